"""How a plan's hours read: on the clock where a departure or a period was given, else as hours."""

import math
from dataclasses import dataclass

from railcharge.model.scenario import Scenario
from railcharge.model.timetable import DAY_HOURS, clock_text, hours_and_minutes

DAY_MINUTES = 60 * DAY_HOURS


def minutes(hour: float) -> int:
    """Every time that is shown is rounded here, so that no two sheets differ by a minute."""
    return round(hour * 60)


def is_whole_minutes(hours: float) -> bool:
    return 0 < hours < 1e6 and math.isclose(hours * 60, minutes(hours), rel_tol=1e-8)


def duration_text(hours: float) -> str:
    """An input as it was likely typed: ``5 min`` or ``1 h 20 min``, but ``0.57 h``."""
    return _minutes_text(minutes(hours)) if is_whole_minutes(hours) else f"{hours:g} h"


def _minutes_text(count: int) -> str:
    whole, rest = divmod(count, 60)
    if not whole:
        return f"{rest} min"
    return f"{whole:,} h {rest} min" if rest else f"{whole:,} h"


@dataclass(frozen=True, slots=True)
class ClockTime:
    """``minutes`` count from midnight before the first day.

    The day is named ``before`` the time, as in ``Tue 01:39``, or ``after`` it, as in ``01:39 +1``.
    """

    minutes: int
    before: str = ""
    after: str = ""

    @property
    def time_of_day(self) -> str:
        return hours_and_minutes(self.minutes % DAY_MINUTES)

    def __str__(self) -> str:
        return f"{self.before}{self.time_of_day}{self.after}"


@dataclass(frozen=True)
class Times:
    """A scenario's way to show its times. Hour 0 is midnight."""

    on_clock: bool = False
    period_hours: float | None = None

    @staticmethod
    def of(scenario: Scenario) -> "Times":
        period = scenario.settings.period_hours
        departs = any(train.depart_hour for train in scenario.trains)
        return Times(period is not None or departs, period)

    @property
    def names_days(self) -> bool:
        """Whether the period is of several whole days, which come round again."""
        period = self.period_hours or 0.0
        return period > DAY_HOURS and period % DAY_HOURS == 0

    @property
    def unit(self) -> str:
        """For a heading."""
        return "" if self.on_clock else " (h)"

    def cell(self, hour: float, earlier_hours: float = 0.0) -> ClockTime | float:
        """For a table. ``earlier_hours`` are whole periods to take off."""
        if not self.on_clock:
            return hour
        count = minutes(hour) - minutes(earlier_hours)
        if self.period_hours and self.names_days:
            return ClockTime(count, clock_text(count / 60, self.period_hours)[: -len("00:00")])
        day = count // DAY_MINUTES
        return ClockTime(count, after=f" {day:+}" if day else "")

    def text(self, hour: float) -> str:
        return str(self.cell(hour)) if self.on_clock else f"{hour:,.2f}"

    def moment(self, hour: float) -> str:
        """For a sentence: ``01:39 +1``, or ``hour 25.65``."""
        return self.text(hour) if self.on_clock else f"hour {self.text(hour)}"

    def duration(self, hours: float) -> str:
        return _minutes_text(minutes(hours)) if self.on_clock else f"{hours:,.2f} h"
