"""A repeating timetable: each train's departures, what equipment costs, and how times read."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from railcharge.model.faults import Fault
from railcharge.model.money.cash_flow import prices_of
from railcharge.model.plan import Plan, TrainPlan
from railcharge.model.scenario import MAX_RUNS, Scenario, Station, Train

DAY_HOURS, WEEK_HOURS, DAYS_A_YEAR = 24, 168, 365
HOURS_A_YEAR = DAY_HOURS * DAYS_A_YEAR
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
PRICES = ("charger_cost", "spare_cost")


def departures(train: Train, period_hours: float) -> tuple[float, ...]:
    return train.timetable or (train.depart_hour % period_hours,)


def buys_equipment(scenario: Scenario) -> bool:
    """Whether chargers and spares are paid for apart from their station."""
    return scenario.in_money or scenario.settings.period_hours is not None


def unit_price(scenario: Scenario, station: Station, battery_kwh: float | None) -> float:
    """In millions: of a charger, or of a spare that holds this much.

    Under weights and with no period, a station's cost covers them. Under money, a spare with no
    price costs its battery.
    """
    if not buys_equipment(scenario):
        return 0.0
    name = "charger_cost" if battery_kwh is None else "spare_cost"
    for record in station, scenario.settings:
        if (price := getattr(record, name)) is not None:
            return float(price)
    whole_kwh = (battery_kwh or 0.0) / scenario.capacity_share
    return whole_kwh * prices_of(scenario).battery_cost_per_kwh / 1e6 if scenario.in_money else 0.0


def trips_per_year(scenario: Scenario, train: Train) -> float:
    if train.trips_per_year is not None:
        return train.trips_per_year
    if period := scenario.settings.period_hours:
        return train.runs * len(departures(train, period)) * HOURS_A_YEAR / period
    return DAYS_A_YEAR * train.runs


def times_a_year(scenario: Scenario, train: Train) -> float:
    """How often each of the train's runs comes."""
    period = scenario.settings.period_hours
    return trips_per_year(scenario, train) / (len(departures(train, period)) if period else 1)


def grid_units(station: Station) -> float:
    """Under weights: how many chargers and spares together the grid connection can feed."""
    if station.grid_kw is None or station.charger_kw is None:
        return math.inf
    return math.floor(station.grid_kw / station.charger_kw + 1e-9)


def divides(hours: float, period_hours: float) -> bool:
    times = period_hours / hours
    return times > 0.5 and abs(times - round(times)) < 1e-9


def hours_and_minutes(minutes: int) -> str:
    """``04:10``."""
    return "{:02}:{:02}".format(*divmod(minutes, 60))


def clock_text(hour: float, period_hours: float) -> str:
    """An hour's place in the period: ``Tue 04:10``, or ``04:10`` where every day is the same."""
    minutes = round(hour % period_hours * 60)
    day, minute = divmod(0 if minutes >= period_hours * 60 else minutes, DAY_HOURS * 60)
    time = hours_and_minutes(minute)
    if not divides(WEEK_HOURS, period_hours):
        return time if period_hours <= DAY_HOURS else f"day {day + 1} {time}"
    week = f"week {day // 7 + 1} " if period_hours > WEEK_HOURS else ""
    return f"{week}{DAYS[day % 7]} {time}"


def run_name(run: Train | TrainPlan, period_hours: float | None) -> str:
    """For a message: the train's name in quotes, with its departure where it has several."""
    if period_hours is None or run.depart_hour is None:
        return f"“{run.name}”"
    return f"“{run.name}” of {clock_text(run.depart_hour, period_hours)}"


def run_label(run: TrainPlan, period_hours: float | None) -> str:
    """For a chart or a list: ``Ore, Tue 04:10``."""
    if period_hours is None or run.depart_hour is None:
        return run.name
    return f"{run.name}, {clock_text(run.depart_hour, period_hours)}"


def with_run_labels(plan: Plan) -> Plan:
    """For showing: each run under a name of its own."""
    if plan.period_hours is None:
        return plan
    seen: Counter[str] = Counter()
    runs = []
    for run in plan.trains:
        seen[label := run_label(run, plan.period_hours)] += 1
        runs.append(replace(run, name=f"{label} ({seen[label]})" if seen[label] > 1 else label))
    return replace(plan, trains=runs)


def timetable_faults(scenario: Scenario) -> Iterator[Fault]:
    if (period := scenario.settings.period_hours) is None:
        return
    runs = sum(len(departures(train, period)) for train in scenario.trains)
    if runs > MAX_RUNS:
        message = f"{runs:,} runs a period are more than the limit of {MAX_RUNS:,}"
        yield Fault(f"{message}; plan a shorter period, or a part of the network", "trains")
    for row, train in enumerate(scenario.trains):
        if train.runs > 1:
            message = (
                f"“{train.name}” has {train.runs:g} runs, but with a period each needs its time; "
                "give the departures in timetable (such as “daily 06:00, 18:00”) and empty runs"
            )
            yield Fault(message, "trains", row, "runs")
        if late := [hour for hour in train.timetable if hour >= period]:
            message = f"“{train.name}” leaves at hour {late[0]:g}, but the period is {period:g} h"
            yield Fault(f"{message}; count from hour 0 of the period", "trains", row, "timetable")
    for row, station in enumerate(() if scenario.in_money else scenario.stations):
        if station.grid_kw is not None and station.charger_kw is None:
            message = f"“{station.name}” has grid_kw, so it needs charger_kw: one charger's power"
            yield Fault(message, "stations", row, "charger_kw")


def timetable_warnings(scenario: Scenario) -> Iterator[Fault]:
    """Fields that have no effect where they stand, and departures that look like slips."""
    if (period := scenario.settings.period_hours) is not None:
        hours = (hour for train in scenario.trains for hour in departures(train, period))
        if period >= 2 * DAY_HOURS and max(hours) < DAY_HOURS:
            message = (
                f"every run leaves on the first day of the {period:g} h; "
                "for other days too, write departures as “daily 06:00” or “Mon-Fri 06:00”"
            )
            yield Fault(message, "trains", 0, "timetable")
        for row, train in enumerate(scenario.trains):
            if len(set(train.timetable)) < len(train.timetable):
                message = f"“{train.name}” leaves twice at one time; each counts as a run"
                yield Fault(message, "trains", row, "timetable")
        return
    message = "has no effect without period_hours in the settings, such as 24 or 168"
    prices = () if scenario.in_money else PRICES
    for name in prices:
        if getattr(scenario.settings, name) is not None:
            yield Fault(message, "settings", None, name)
    for name in ("loops",) if scenario.in_money else (*prices, "grid_kw", "loops"):
        given = [r for r, each in enumerate(scenario.stations) if getattr(each, name) is not None]
        yield from (Fault(message, "stations", row, name) for row in given[:1])
    given = [row for row, train in enumerate(scenario.trains) if train.timetable]
    yield from (Fault(message, "trains", row, "timetable") for row in given[:1])
