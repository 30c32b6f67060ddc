"""The smallest changes that would give an impossible scenario a plan."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Any

from railcharge.analysis.new_sites import new_sites
from railcharge.analysis.trials import (
    Changes,
    severity,
    shortfalls_of,
    typical_cost,
    with_field,
    with_rows,
)
from railcharge.model.consists import as_choice
from railcharge.model.faults import InputError
from railcharge.model.limits import Limit, advice_on, with_limits
from railcharge.model.names import joined, name_key
from railcharge.model.plan import Plan
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.records.locomotives import MAX_CHOICES, MAX_UNITS, Choice, choice_text
from railcharge.model.restarts import stalled_starts
from railcharge.model.routes import Network, short_loops
from railcharge.model.runs import choices_that_run
from railcharge.model.scenario import MAX_BATTERIES, Scenario, Train
from railcharge.model.trips import build_problem
from railcharge.model.validate import validate, with_settings
from railcharge.model.wires import name_between, wire_km, wired_track
from railcharge.solvers.options import Options
from railcharge.solvers.solve import solve
from railcharge.solvers.trains import only_trains

_SECONDS_FOR_LIMITS, _SECONDS_FOR_WORTH = 10, 2
_MOST_ADDED = 6


@dataclass(frozen=True)
class Remedy:
    """``scenario`` has the change made."""

    text: str
    scenario: Scenario


def remedies(scenario: Scenario, plan: Plan, report: Report = report_nothing) -> list[Remedy]:
    """Each one has been tried, and says so if it mends only part."""
    if not plan.shortfalls:
        raised = {Limit(each.field, each.row): each.would_do for each in plan.raised_limits}
        return [
            *_raise_limits(scenario, raised),
            *_change_crews(scenario, raised),
            *_keep_limits_by_longer_loops(scenario),
        ]
    names = {shortfall.train for shortfall in plan.shortfalls}
    stranded = [train for train in scenario.trains if train.name in names]
    searches = (
        _allow_sites,
        _allow_wires,
        _lengthen_loops,
        _open_loops,
        _add_power,
        _add_locomotives,
        _serve_more,
        _charge_beside_swaps,
        _add_batteries,
        _lower_reserve,
        _change_start,
        new_sites,
        _add_wire,
    )
    found = []
    for done, search in enumerate(searches):
        report(Progress("Trying changes", done / len(searches)))
        with contextlib.suppress(TimeoutError):  # what could not be tried is not advised
            for text, changed in search(scenario, stranded):
                partly = " That mends only part of the problem."
                rest = partly if shortfalls_of(changed) else _worth(changed)
                found.append(Remedy(f"{text}.{rest}", changed))
    return found


def _worth(changed: Scenario) -> str:
    """Under money, what a short search says of it."""
    plan = solve(changed, Options(time_limit=_SECONDS_FOR_WORTH)) if changed.in_money else None
    if plan is None or plan.npv is None:
        return ""
    at_least = "" if plan.proven else "at least "
    return f" The NPV is then {at_least}{plan.npv:,.2f} {changed.settings.cost_unit}."


def _raise_limits(scenario: Scenario, raised: Mapping[Limit, float]) -> Iterator[Remedy]:
    """All at once, since each value allows for the others."""
    if raised:
        changed = validate(with_limits(scenario, raised).to_dict(keep_bulk=True))
        advice = advice_on(scenario, raised)
        yield Remedy(f"{advice[0].upper()}{advice[1:]}.{_worth(changed)}", changed)


def _change_crews(scenario: Scenario, raised: Mapping[Limit, float]) -> Iterator[Remedy]:
    """For each train whose crews have too few hours, near the middle of its longest shift."""
    problem, changes = build_problem(scenario), {}
    for trip in (problem.trips[limit.row] for limit in raised if limit.field == "crew_hours"):
        first, last, _ = min(trip.shifts, key=lambda shift: shift.spare_hours)
        hours = trip.booked_hours
        apart = {
            at: abs(2 * hours[at] - hours[first] - hours[last]) for at in range(first + 1, last)
        }
        if apart:
            middle = trip.stops[min(apart, key=apart.__getitem__)]
            changes[problem.name(middle.station)] = {"crew_change": True}
    changed = with_rows(scenario, "stations", changes)
    if changes and solve(changed, Options(time_limit=_SECONDS_FOR_LIMITS, gap=1.0)).found:
        yield Remedy(f"Change crews at {_listed(changes)}.{_worth(changed)}", changed)


def _keep_limits_by_longer_loops(scenario: Scenario) -> Iterator[Remedy]:
    """A train that is too long for the quickest site may be too slow by the others."""
    if not (lengths := _loops_for(scenario, scenario.trains)):
        return
    plan = solve(with_rows(scenario, "stations", lengths), Options(time_limit=_SECONDS_FOR_LIMITS))
    if used := {name: length for name, length in lengths.items() if name in plan.stations}:
        changed = with_rows(scenario, "stations", used)
        yield Remedy(f"{_loops_text(scenario, used)}.{_worth(changed)}", changed)


def _allow_sites(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    typical = typical_cost(scenario)
    # Sites with no cost come first, so that they are the first to be done without.
    closed = sorted((s for s in scenario.stations if not s.buildable), key=lambda s: bool(s.cost))
    changes = {
        s.name: {"status": "candidate", "cost": typical if s.cost is None else s.cost}
        for s in closed
    }
    if needed := _fewest(scenario, changes):
        text = f"Allow a station at {_listed(needed)}"
        if any(station.cost is None and station.name in needed for station in closed):
            text += f", at {typical:g} {scenario.settings.cost_unit} where there is no cost yet"
        yield text, with_rows(scenario, "stations", needed)


def _allow_wires(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    closed = (wire for wire in scenario.wires if not wire.may_stand and wire.cost is not None)
    if needed := _fewest(
        scenario, {wire.name: {"status": "candidate"} for wire in closed}, "wires"
    ):
        yield f"Allow the wire {_listed(needed)}", with_rows(scenario, "wires", needed)


def _add_wire(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    """Only where the scenario's own wires say what a km costs."""
    network = Network(scenario)
    rates = [w.cost / km for w in scenario.wires if w.cost and (km := wire_km(w, network))]
    if not rates:
        return
    taken = {name_key(wire.name) for wire in scenario.wires}
    rows: dict[str, dict[str, Any]] = {}
    seen = set(map(frozenset, wired_track(scenario, network)))
    for start, end in (step for train in stranded for step in pairwise(network.route(train))):
        name = name_between(start, end)
        if frozenset((start, end)) not in seen and name_key(name) not in taken:
            seen.add(frozenset((start, end)))
            cost = round(median(rates) * (network.km(start, end) or 0.0), 2)
            rows[name] = {"name": name, "from": start, "to": end, "cost": cost}
    data = scenario.to_dict(keep_bulk=True)

    def with_wires(names: Iterable[str]) -> Scenario:
        return validate(data | {"wires": [*data["wires"], *map(rows.__getitem__, names)]})

    with contextlib.suppress(InputError):  # too many wires, or one with no clear track
        if needed := _fewest_of(sorted(rows, key=lambda name: -rows[name]["cost"]), with_wires):
            cost = sum(rows[name]["cost"] for name in needed)
            spans = joined([f"from “{rows[n]['from']}” to “{rows[n]['to']}”" for n in needed])
            price = f"{cost:,.2f} {scenario.settings.cost_unit} at your other wires' cost "
            price += scenario.units.words("a km")
            yield f"Add wire {spans}, for {price}", with_wires(needed)


def _lengthen_loops(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    lengths = _loops_for(scenario, stranded)
    if needed := _fewest(scenario, lengths):
        yield _loops_text(scenario, needed), with_rows(scenario, "stations", needed)


def _loops_for(scenario: Scenario, trains: Iterable[Train]) -> Changes:
    """Each loop that is too short for one of them, at the length of the longest."""
    by_length = sorted(trains, key=lambda train: train.length_m)
    return {name: {"loop_m": t.length_m} for t in by_length for name in short_loops(scenario, t)}


def _loops_text(scenario: Scenario, changes: Changes) -> str:
    each = (f"“{n}” to {scenario.units(own['loop_m'], 'm'):,.0f}" for n, own in changes.items())
    return f"Lengthen the loop at {joined(list(each))}"


def _open_loops(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    if needed := _fewest(
        scenario, {s.name: {"loops": 1} for s in scenario.stations if s.loops == 0}
    ):
        yield f"Give {_listed(needed)} a loop", with_rows(scenario, "stations", needed)


def _add_power(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    """So that trains can start again from the sites that they need."""
    alone = only_trains(scenario, [train for train in stranded if not train.traction])
    stalls, powers = stalled_starts(alone), dict[str, float]()
    for short in shortfalls_of(alone) if stalls else ():
        if needs := [stalls[short.train][place] for place in short.stalls_at]:
            powers[short.train] = max(*needs, powers.get(short.train, 0.0))
    if powers:
        changed = with_rows(scenario, "trains", {n: {"power_kw": kw} for n, kw in powers.items()})
        if severity(shortfalls_of(changed)) < severity(shortfalls_of(scenario)) - 1e-6:
            each = [f"“{name}” {kw:,.0f} kW" for name, kw in powers.items()]
            yield f"Give {joined(each)}, to start from rest on the climb", changed


def _charge_beside_swaps(
    scenario: Scenario, stranded: list[Train]
) -> Iterator[tuple[str, Scenario]]:
    changed = with_settings(scenario, charge_while_swapping=True)
    if severity(shortfalls_of(changed)) < severity(shortfalls_of(scenario)) - 1e-6:
        yield "Let some batteries charge while others swap", changed


def _change_start(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    """A train that repeats may need less, since it must get that charge back."""

    def nearest_first(train: Train) -> Iterable[float]:
        least = train.initial_soc if train.turnaround_hours is None else train.reserve
        socs = (percent / 100 for percent in range(1, 101) if percent / 100 > least)
        return sorted(socs, key=lambda soc: abs(soc - train.initial_soc))

    if starts := first_that_works(scenario, stranded, "start_soc", nearest_first):
        each = [f"“{name}” at {change['start_soc']:.0%}" for name, change in starts.items()]
        yield f"Start {joined(each)} charge", with_rows(scenario, "trains", starts)


def _serve_more(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    most = max((1 if train.traction else train.batteries for train in stranded), default=0)
    for field in ("chargers", "spares"):
        changes = {
            station.name: {field: most}
            for station in scenario.stations
            if (count := getattr(station, field)) is not None and count < most
        }
        if needed := _fewest(scenario, changes):
            yield f"Give {_listed(needed)} {most} {field}", with_rows(scenario, "stations", needed)


def _fewest(scenario: Scenario, changes: Changes, table: str = "stations") -> Changes:
    def changed(names: Iterable[str]) -> Scenario:
        return with_rows(scenario, table, {name: changes[name] for name in names})

    return {name: changes[name] for name in _fewest_of(list(changes), changed)}


def _fewest_of(needed: list[str], changed: Callable[[Iterable[str]], Scenario]) -> list[str]:
    """Changes that mend as much as all of them do, and of which none can go."""

    def short_kwh(names: Iterable[str]) -> float:
        return severity(shortfalls_of(changed(names)))

    least = short_kwh(needed) if needed else 0.0
    # Whole runs are tried first, since most stations are far from the trouble.
    size = len(needed)
    while size:
        for run in [needed[first : first + size] for first in range(0, len(needed), size)]:
            rest = [name for name in needed if name not in run]
            if short_kwh(rest) <= least + 1e-6:
                needed = rest
        size //= 2
    return needed


def _add_batteries(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    def more(train: Train) -> Iterable[float]:
        return () if train.traction else range(train.batteries + 1, MAX_BATTERIES + 1)

    if counts := first_that_works(scenario, stranded, "batteries", more):
        each = [f"“{name}” {change['batteries']} batteries" for name, change in counts.items()]
        yield f"Give {joined(each)}", with_rows(scenario, "trains", counts)


def _lower_reserve(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    def lower(train: Train) -> Iterable[float]:
        return [percent / 100 for percent in reversed(range(math.ceil(train.reserve * 100)))]

    if reserves := first_that_works(scenario, stranded, "reserve", lower):
        each = [f"“{name}” to {change['reserve']:.0%}" for name, change in reserves.items()]
        yield f"Lower the reserve of {joined(each)}", with_rows(scenario, "trains", reserves)


def first_that_works(
    scenario: Scenario,
    trains: list[Train],
    field: str,
    values: Callable[[Train], Iterable[float]],
    change: Callable[[Scenario, Train, str, float], Scenario] = with_field,
) -> dict[str, dict[str, float]]:
    found = {}
    for train in trains:
        for value in values(train):
            if not shortfalls_of(change(only_trains(scenario, [train]), train, field, value)):
                found[train.name] = {field: value}
                break
    return found


def _listed(names: Mapping[str, object]) -> str:
    return joined([f"“{name}”" for name in names])


def _add_locomotives(scenario: Scenario, stranded: list[Train]) -> Iterator[tuple[str, Scenario]]:
    """For each kind in the locomotives table. It gives each train one more choice."""
    hauled = [train for train in stranded if 0 < len(train.traction) < MAX_CHOICES]
    for unit in scenario.locomotives if hauled else ():
        found = [(t, choice) for t in hauled if (choice := _first_to_work(scenario, t, unit.name))]
        if found:
            changes = {t.name: {"traction": [*map(dict, (*t.traction, own))]} for t, own in found}
            each = [f"“{train.name}” with {choice_text(choice)}" for train, choice in found]
            yield f"Haul {joined(each)}", with_rows(scenario, "trains", changes)


def _first_to_work(scenario: Scenario, train: Train, unit: str) -> Choice | None:
    """Of its choices with units added, the smallest consist that gets it through."""
    larger = dict.fromkeys(
        as_choice(counts | {unit: count})
        for counts in map(dict, train.traction)
        for more in range(1, _MOST_ADDED + 1)
        if (count := counts.get(unit, 0) + more) <= MAX_UNITS
    )
    for choice in sorted(larger, key=lambda choice: sum(count for _, count in choice)):
        alone = only_trains(scenario, [own := train.model_copy(update={"traction": (choice,)})])
        if choices_that_run(alone, own) and not shortfalls_of(alone):
            return choice
    return None
