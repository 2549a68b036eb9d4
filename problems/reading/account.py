"""What was read, ignored and assumed, and the error for what cannot be told."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from hybridray.problems.core.errors import InputError

MOST_MEANINGS = 4


@dataclass
class Account:
    problem: str = ""  # in one line: "flow shop: 6 jobs × 3 machines (Cut, Weld, Paint)"
    read: dict[str, str] = field(default_factory=dict)  # for each role, what has it
    ignored: dict[str, str] = field(default_factory=dict)  # for each part, why
    assumed: list[str] = field(default_factory=list)

    def assume(self, *assumptions: str) -> None:
        self.assumed = list(dict.fromkeys([*self.assumed, *assumptions]))

    def short(self) -> str:
        ignored = f"; ignored: {some(map(brief, self.ignored), 8)}" if self.ignored else ""
        return self.problem + ignored

    def lines(self, most: int | None = None) -> list[str]:
        """The long form, with at most so many lines of each sort."""
        sorts = {
            "read": [f"{role}: {what}" for role, what in self.read.items()],
            "ignored": [f"{brief(what, 70)}: {why}" for what, why in self.ignored.items()],
            "assumed": self.assumed,
        }
        lines = []
        for sort, entries in sorts.items():
            shown = entries[:most]
            shown += [f"and {len(entries) - len(shown):,} more"] * (len(shown) < len(entries))
            lines += [f"{'' if k else sort:9}{entry}" for k, entry in enumerate(shown)]
        return lines


class Meaning:
    """One thing that a source could mean, and the options of `read` that say so."""

    def __init__(self, text: str, **options: Any) -> None:
        self.text, self.options = text, options


class Doubt(InputError):
    """A source that cannot be read without a word from the user. The likeliest meaning is first."""

    is_telling = False  # it says what the file is, so other problems' complaints do not matter

    def __init__(self, cause: str, *meanings: Meaning) -> None:
        super().__init__(cause)
        self.cause, self.meanings, self.account = cause, list(meanings[:MOST_MEANINGS]), Account()

    def __str__(self) -> str:
        return self.explain(lambda options: ", ".join(f"{k}={v!r}" for k, v in options.items()))

    def explain(self, spell: Callable[[dict[str, Any]], str]) -> str:
        """The cause, each meaning with its options as `spell` writes them, and the account."""
        lines = [self.cause]
        for meaning in self.meanings[:MOST_MEANINGS]:
            lines += [f"  {meaning.text}:", f"    {spell(meaning.options)}"]
        if so_far := self.account.lines(most=6):
            lines += ["So far:", *(f"  {line}" for line in so_far)]
        return "\n".join(lines)


def choices(option: str, texts: dict[Any, str]) -> list[Meaning]:
    """A meaning for each value of an option."""
    return [Meaning(text, **{option: value}) for value, text in texts.items()]


def telling(cause: str, *meanings: Meaning) -> Doubt:
    doubt = Doubt(cause, *meanings)
    doubt.is_telling = True
    return doubt


def some(names: Iterable[str], most: int = 6) -> str:
    names = list(names)
    more = f" and {len(names) - most + 1:,} more" if len(names) > most else ""
    return ", ".join(names[: most - 1] if more else names) + more


def brief(text: str, most: int = 30) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 3]}..."


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"
