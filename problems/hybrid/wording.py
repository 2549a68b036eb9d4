"""How messages speak of jobs, machines and moments: in the user's names, and in dates."""

import datetime as dt
from collections.abc import Mapping
from typing import Any, NamedTuple

from hybridray.problems.core.calendar import SECONDS, Calendar, spoken, written
from hybridray.problems.core.plain import figure
from hybridray.problems.hybrid.open_time import NEVER


class Wording(NamedTuple):
    labels: Mapping[str, list[str] | None]
    calendar: Calendar | None
    scale: int = 1  # ticks in a unit of time

    def job(self, job: int) -> str:
        return self._name("job", job)

    def machine(self, machine: int) -> str:
        return self._name("machine", machine)

    def stage(self, stage: int) -> str:
        return self._name("stage", stage)

    def span(self, ticks: Any) -> str:
        return spoken(self._duration(ticks)) if self.calendar else figure(ticks / self.scale)

    def moment(self, ticks: Any) -> str:
        if self.calendar and abs(ticks / self.scale * SECONDS[self.calendar.unit]) < 10**10:
            return written(self.calendar.start + self._duration(ticks))
        return figure(ticks / self.scale)

    def closure(self, closed: tuple[int, int]) -> str:
        end = "on" if closed[1] >= NEVER else f"to {self.moment(closed[1])}"
        return f"from {self.moment(closed[0])} {end}"

    def _duration(self, ticks: Any) -> dt.timedelta:
        assert self.calendar
        return dt.timedelta(seconds=float(ticks / self.scale * SECONDS[self.calendar.unit]))

    def _name(self, noun: str, place: int) -> str:
        names = self.labels.get(f"{noun}s")
        return f"{noun} {names[place]!r}" if names else f"{noun} {place}"
