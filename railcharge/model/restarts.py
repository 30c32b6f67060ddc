"""Stops that a plan adds to a run: where a train could not start again, and the energy to do so."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from railcharge.model.names import joined
from railcharge.model.plan import Plan, TrainPlan
from railcharge.model.run_faults import up_to_three_figures
from railcharge.model.runs import Run, runs_of
from railcharge.model.scenario import Scenario
from railcharge.physics.motion import restart_kwh


def stalled_starts(scenario: Scenario) -> dict[str, dict[str, float]]:
    """By train, the places from which it would stall, each with the kW that would do."""
    stalls: dict[str, dict[str, float]] = {}
    for run in runs_of(scenario).values():
        ends = chain.from_iterable(section.places[1:] for section in run.sections)
        for place, leg in zip(ends, run.legs, strict=True):
            if leg.restart_kw:
                own = stalls.setdefault(run.train.name, {})
                own[place] = max(up_to_three_figures(leg.restart_kw), own.get(place, 0.0))
    return stalls


def stall_words(places: Iterable[str]) -> str:
    """To follow the train's name."""
    names = joined([f"“{place}”" for place in places])
    return f"cannot be served on the climb at {names}, as it would stall starting from rest"


def restart_warnings(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """Sites that a train must pass by, and trains whose reserve would not cover a restart."""
    sites = {station.name for station in scenario.stations if station.buildable}
    said = {(each.train, place) for each in plan.shortfalls for place in each.stalls_at}
    for name, places in stalled_starts(scenario).items():
        if lost := {p: kw for p, kw in places.items() if p in sites and (name, p) not in said}:
            yield f"“{name}” {stall_words(lost)}; {max(lost.values()):,.0f} kW would do."
    departures: defaultdict[str, list[TrainPlan]] = defaultdict(list)
    for each in plan.trains:
        departures[each.name].append(each)
    for run in runs_of(scenario).values():
        yield from _beyond_reserve(run, departures[run.train.name], scenario.capacity_share)


def _beyond_reserve(run: Run, departures: Sequence[TrainPlan], share: float) -> Iterator[str]:
    train = run.train
    reserve_kwh = train.reserve * (train.batteries * share * train.battery_kwh)
    restarts: dict[str, float] = {}
    calls = (zip(each.stops[1:], run.legs, run.tonnes[1:], strict=False) for each in departures)
    for stop, leg, tonnes in chain.from_iterable(calls):
        kwh = restart_kwh(tonnes, leg.end_speed_kmh, train.efficiency)
        if (stop.served or stop.delay > 0) and kwh > reserve_kwh:
            restarts[stop.station] = max(kwh, restarts.get(stop.station, 0.0))
    if restarts:
        stops = joined([f"“{name}” ({kwh:,.0f} kWh)" for name, kwh in restarts.items()])
        yield (
            f"“{train.name}” must restart after its unplanned stop at {stops}. That is not "
            f"counted, and is more than its reserve of {reserve_kwh:,.0f} kWh. "
            "Raise the reserve, or give the train a planned wait there."
        )
