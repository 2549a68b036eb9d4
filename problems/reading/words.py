"""How a heading is compared with the words that a role is known by."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import cached_property, lru_cache

from hybridray.problems.reading.units import split_unit

# Words that do not change what a heading is about: "Due date", "Fecha de entrega", "Order no."
_FILLER = re.compile(
    r"\b(the|of|for|in|at|by|to|per|each|de|del|della|di|da|do|du|des|la|le|el|der|die|das|on|pro"
    r"|no|nr|num|number|numero|nummer|id|code|name|times?|dates?|day|zeit|datum|fecha|tiempo"
    r"|temps|tempo|data|tijd|expected|estimated|est|planned|annual|yearly|net|overall|current)\b"
)
_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_JOINS = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[^\W\d])(?=\d)")
_SIGNS = {"#": " no ", "№": " no ", "n°": " no ", "nº": " no ", "%": " percent ", "/": " / "}
_ACCENTS, _WORD, _DIGITS = map(re.compile, ("[\u0300-\u036f]", r"[^\W_]+|/", r"\d+"))
_MEMBER = re.compile(r"(?:(.*) )?(?:\d+|[a-z]|[ivx]{2,4})")


class Match(IntEnum):
    NONE = 0
    PART = 1  # "Order picking" holds the word "order"
    WHOLE = 2  # "Order no." says nothing else


class Words:
    """Phrases between commas, in lower case and without accents. A * stands for any letters."""

    def __init__(self, phrases: str = "") -> None:
        self.phrases = phrases

    def __or__(self, other: "Words") -> "Words":
        return Words(f"{self.phrases}, {other.phrases}")

    def __contains__(self, heading: str) -> bool:
        return self.match(heading) is Match.WHOLE

    def match(self, heading: str) -> Match:
        return self.score(heading)[0]

    def score(self, heading: str) -> tuple[Match, int]:
        """How well a heading matches, and with how many letters."""
        full, *shorter = _forms(heading)
        found = sum(map(len, self._pattern.findall(full)))
        if not found:
            return Match.NONE, 0
        for form in full, *shorter:
            rest, count = self._pattern.subn("", form)
            if count and not _FILLER.sub("", rest).strip(" /"):
                return Match.WHOLE, found
        return (Match.PART, found) if found > 1 else (Match.NONE, 0)  # a lone letter says nothing

    def places(self, names: list[str]) -> list[int]:
        """Which of many names hold one of the words. Those of a series are looked at once."""
        forms = [_DIGITS.sub("1", name) for name in names]
        holding = {form for form in set(forms) if self._pattern.search(plain(form))}
        return [place for place, form in enumerate(forms) if form in holding]

    def share(self, names: Iterable[str]) -> float:
        """The share of some names that hold one of the words. A few hundred names are enough."""
        some = [name for name, _ in zip(names, range(300), strict=False)]
        return sum(bool(self.match(name)) for name in some) / max(1, len(some))

    def removed_from(self, heading: str) -> str:
        """The other words of a heading."""
        return " ".join(_FILLER.sub("", self._pattern.sub("", _forms(heading)[-1])).split())

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        phrases = {" ".join(phrase.split()) for phrase in self.phrases.split(",")} - {""}
        longest_first = sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
        return re.compile(rf"\b(?:{'|'.join(longest_first).replace('*', '[a-z]*')})s?\b")


class Role(Words):
    """What a row, a column or a table can be, with the words that it is known by."""

    def __init__(self, words: str = "", means: str = "", unused: str = "") -> None:
        """An error offers it by what it `means`. One with no part says why it is `unused`."""
        super().__init__(words)
        self.means, self.unused = means, unused


def best_role(heading: str, roles: Mapping[str, Words]) -> tuple[str | None, Match]:
    """The role whose words cover most of a heading. Of equals, the first."""
    scores = {role: words.score(heading) for role, words in roles.items()}
    role = max(scores, key=scores.__getitem__)
    return (role if scores[role][0] else None), scores[role][0]


def plain(text: str) -> str:
    """Lower-case words without accents or punctuation: "jobID_2" is "job id 2"."""
    text = _JOINS.sub(" ", text[:200]).casefold()
    for sign, word in _SIGNS.items():
        text = text.replace(sign, word)
    return " ".join(_WORD.findall(_ACCENTS.sub("", unicodedata.normalize("NFKD", text))))


def stem(name: str) -> str | None:
    """What a member of a series is called: "machine" for "Machine 2", and "" for "B"."""
    found = _MEMBER.fullmatch(_forms(name)[-1])
    return found and (found[1] or "")


def series(names: list[str]) -> str | None:
    """The stem that two or more, and most, of some names have in common."""
    stems = list(map(stem, names[:300]))
    common = max(sorted({x for x in stems if x is not None}), key=stems.count, default=None)
    return common if stems.count(common) >= max(2, len(stems) / 2) else None


@lru_cache(2**12)
def _forms(heading: str) -> tuple[str, ...]:
    """A heading in full, and without its unit and its brackets."""
    bare = _BRACKETS.sub(" ", split_unit(heading[:200])[0])
    return (plain(heading),) if bare == heading else (plain(heading), plain(bare))
