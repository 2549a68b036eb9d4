"""Chooses among the problems' readers, and lets the chosen one read."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from hybridray.problems.core.catalog import declarations
from hybridray.problems.core.errors import InputError, unknown
from hybridray.problems.core.problem import Problem
from hybridray.problems.core.text import Text
from hybridray.problems.reading.account import Doubt, Meaning, brief
from hybridray.problems.reading.context import Reading
from hybridray.problems.reading.options import Options, flag
from hybridray.problems.reading.reader import Claim, Reader

Found = TypeVar("Found")
Step = Callable[[Reader, Reading], Found]
_FOR_ANY_TABLE = ("use", "ignore", "decimal", "blank", "score")


class Choice:
    def __init__(self, named: str | None, options: Options, source: str) -> None:
        """An option that only some problems have narrows the choice, as naming one does."""
        self.named, self.options, self.source = named, options, source
        self.all: dict[str, Reader] = {k: x.reader for k, x in declarations().items() if x.reader}
        if named is not None and named not in self.all:
            raise unknown("problem", named, self.all)
        self.readers = {named: self.all[named]} if named else self.all

    def from_text(self, text: Text) -> tuple[list[Problem], Reading]:
        """By the one reader that succeeds, on the file or else on what is under its title."""
        reading = Reading(self.options, bool(self.named))
        try:
            return self._parsed(text, reading)
        except Doubt:
            if not text.title_lines:
                raise
        for line in text.title_lines:
            reading.ignored[f'"{brief(text.lines[line], 70)}"'] = "a title"
        return self._parsed(text.without(text.title_lines), reading)

    def from_tables(self, reading: Reading) -> tuple[Problem, Reading]:
        """By the reader with the strongest claim."""
        if not reading.grids:
            raise Doubt("holds no table")
        claims = {kind: each.claim(reading.fork(each.roles)) for kind, each in self.readers.items()}
        suited = [kind for kind in claims if self._suits(kind, claims[kind])] or list(claims)
        best = max(claims[kind] for kind in suited)
        strongest = [kind for kind in suited if claims[kind] == best]
        if len(strongest) > 1 and best == Claim.NONE:
            raise self._no_layout({}) if reading.tables else Doubt("no numbers follow the header")
        if len(strongest) > 1:
            raise self._several(strongest)
        try:
            return self._built(strongest[0], reading)
        except Doubt as doubt:
            for kind in suited:
                if Claim.NONE < claims[kind] < best < Claim.CLEAR:
                    with suppress(Doubt):
                        self._built(kind, reading)
                        doubt.meanings.append(self._meaning(kind))
            raise

    def amended(self, instance: Problem, reading: Reading | None = None) -> tuple[Problem, Reading]:
        """An instance that came from no table, with the options applied."""

        def amend(reader: Reader, reading: Reading) -> Problem:
            amended = reader.amend(instance, reading).named(instance.name)
            return self._finished(reader, amended, reading)

        return self._attempt(instance.kind, reading or Reading(self.options), amend)

    def _suits(self, kind: str, claim: float) -> bool:
        """Whether it knows the options and the roles that are given, and may be meant."""
        roles, reader = {role for _, role in self.options.use} - {"data", "header"}, self.all[kind]
        meant = claim or self.named or not declarations()[kind].only_when_named
        return bool(meant) and not self._foreign(reader) and roles <= reader.roles.keys()

    def _built(self, kind: str, reading: Reading) -> tuple[Problem, Reading]:
        return self._attempt(kind, reading, lambda x, own: self._finished(x, x.build(own), own))

    def _finished(self, reader: Reader, instance: Problem, reading: Reading) -> Problem:
        reading.finish()
        reading.problem = f"{reader.title or instance.kind}: {reader.outline(instance)}"
        return instance

    def _parsed(self, text: Text, reading: Reading) -> tuple[list[Problem], Reading]:
        found, errors = {}, {}
        kinds = [kind for kind, each in self.readers.items() if self.named or each.resembles(text)]
        for kind in [kind for kind in kinds if not self._foreign(self.all[kind])] or kinds:
            try:
                found[kind] = self._attempt(kind, reading, lambda each, own: each.parse(text, own))
            except Doubt as error:
                errors[kind] = error
        found = {kind: each for kind, each in found.items() if not each[1].is_guess} or found
        if len(found) == 1:
            return found.popitem()[1]
        if found:
            raise self._several(list(found))
        plain = {kind: error for kind, error in errors.items() if error.is_telling}
        errors = plain or errors
        raise errors.popitem()[1] if len(errors) == 1 else self._no_layout(errors)

    def _attempt(self, kind: str, reading: Reading, step: Step[Found]) -> tuple[Found, Reading]:
        """Any error leaves as a `Doubt`, with the account of how far this reader got."""
        reader = self.all.get(kind, Reader())
        reading = reading.fork(reader.roles)
        try:
            for option in self._foreign(reader):
                takers = " or ".join(k for k, each in self.all.items() if option in each.options)
                raise InputError(f"{flag(option)} applies only with --problem {takers}")
            return step(reader, reading), reading
        except InputError as error:
            doubt = error if isinstance(error, Doubt) else Doubt(str(error))
            doubt.account = reading
            raise doubt from None

    def _foreign(self, reader: Reader) -> list[str]:
        """The given options that this reader does not take."""
        return [x for x in self.options.given if x not in (*_FOR_ANY_TABLE, *reader.options)]

    def _meaning(self, kind: str) -> Meaning:
        return Meaning(f"it is a {self.all[kind].title or kind}", problem=kind)

    def _several(self, kinds: list[str]) -> Doubt:
        cause = f"can be read as {' or '.join(kinds)}: say which with --problem"
        return Doubt(cause, *map(self._meaning, kinds))

    def _no_layout(self, errors: dict[str, Doubt]) -> Doubt:
        reasons = "".join(f"\n  as {kind}: {error.cause}" for kind, error in errors.items())
        cause = f"{self.source}: fits no layout of {', '.join(self.all)}"
        return Doubt(f"{cause}. Name one with --problem{reasons}")
