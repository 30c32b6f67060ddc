"""From a solution to each run's schedule, on the true curve and stretch by stretch."""

from collections.abc import Set
from dataclasses import replace
from typing import NamedTuple

from railcharge.model.battery import NO_SHORTFALL, RESIDUE, hours_to_charge
from railcharge.model.decisions import Schedule, Service
from railcharge.model.power.prices import has_site_power
from railcharge.model.trips import Leg
from railcharge.solvers.general.charges import charges_of, within_power
from railcharge.solvers.general.model import CallVariables, Model, RunVariables
from railcharge.solvers.sums import Values

_NEGLIGIBLE = 1e-7
_STRAY_DELAY_HOURS = 1e-3
# How much longer a charge may take than the solution gave it, and how much fuller than the
# solution's the batteries are kept, for the solver's tolerances.
_TRIES = (
    *((0.0, 0.0), (0.0, 2e-7), (0.01, 0.0), (0.01, 2e-7), (0.01, 2e-4), (0.03, 2e-3)),
    *((0.1, 0.01), (0.5, 0.03), (1e3, 0.0), (1e3, 2e-7), (1e3, 2e-5)),
)


class RunSchedule(NamedTuple):
    """A run's services and engines by stop, and when it would like to leave each stop."""

    schedule: Schedule
    engine_kwh: dict[int, float]
    leaves_late: dict[int, float]


def worked(model: Model, run: RunVariables, values: Values, wires: Set[int]) -> RunSchedule | None:
    """``None`` if the train does not get through.

    A rounded solution may lose a second or two for next to no gain, so it first does without.
    """
    stray = {x for own in run.delays.values() for x in own if 0 < values[x] < _STRAY_DELAY_HOURS}
    if stray:
        values = [0.0 if x in stray else value for x, value in enumerate(values)]
    tries = (_worked(model, run, values, wires, *each) for each in _TRIES)
    return next(filter(None, tries), None)


def _worked(
    model: Model,
    run: RunVariables,
    values: Values,
    wires: Set[int],
    more_hours: float,
    margin: float,
) -> RunSchedule | None:
    trip, found = run.trip.under(wires), RunSchedule({}, {}, {})
    socs, train = trip.start_socs, trip.train
    for at, visit in enumerate(trip.stops):
        leg = visit.leg
        if leg.engines and at in run.relief:
            found.engine_kwh[at] = _engine_kwh(model, run, at, leg, socs[0], values, margin)
            leg = leg.with_engines_at(found.engine_kwh[at], socs, train)
        socs, short = leg.run(socs, train)
        if short >= NO_SHORTFALL / 2:
            return None
        if at in run.calls and (own := _service(run.calls[at], socs, values, more_hours, margin)):
            if has_site_power(model.scenario):
                own = _on_its_supply(model, run.calls[at], own, socs, values)
            found.schedule[at], socs = own, own.apply(socs, visit, train.battery_kwh)
        if at in run.delays:
            found.leaves_late[at] = run.late(at + 1).at(values)
    repeats = sum(socs) > sum(trip.start_socs) - NO_SHORTFALL / 2
    return found if repeats or not trip.repeats else None


def _engine_kwh(
    model: Model, run: RunVariables, at: int, leg: Leg, soc: float, values: Values, margin: float
) -> float:
    """As little as lets the train arrive as full as the solution has it."""
    assert leg.engines
    engines, planned = leg.engines, max(0.0, run.relief[at].at(values))
    if leg.wire:
        return engines.kwh(min(planned, sum(engines.room)) * (planned > _NEGLIGIBLE))
    arriving = max(0.0, run.arriving[at].at(values) - margin)
    relief = sum(engines.needed(leg.stretches, 1 - soc, run.trip.capacity, arriving))
    if relief > planned + 1e-5 and len(leg.stretches) > 1:
        model.lessons.whole_legs.add((run.train, at))
    return engines.kwh(relief * (relief > 1e-12))


def _on_its_supply(
    model: Model, call: CallVariables, service: Service, socs: list[float], values: Values
) -> Service:
    """Within the site's grid, and standing for as long as the solution has it charge gently."""
    site = next(s.sites for s in model.stages if call.run in s.runs)[call.visit.station]
    if site.most_kw is not None:
        charges = charges_of(call.run.trip, call.at, service, socs)
        chargers = round(site.pools[None].units.at(values)) if model.period else len(socs)
        service = within_power(service, charges, site.most_kw.at(values), max(1, chargers))
    if model.period or (stand := call.stand.at(values)) < service.standing_hours(call.visit) + 1e-7:
        return service
    return replace(service, stand_hours=stand)


def _service(
    call: CallVariables, socs: list[float], values: Values, more_hours: float, margin: float
) -> Service | None:
    has, hours, swapped, starts = call.visit.equipment, {}, [], {}
    is_timed, stand_hours = call.run.train.problem.period_hours, call.stand.at(values)
    taken = [n + 1 for n, share in enumerate(call.on_chargers) if share.at(values) > 0.5]
    chargers = taken[0] if taken and has.decays else None
    for battery, (work, soc) in enumerate(zip(call.works, socs, strict=True)):
        if work.swapped.at(values) > 0.5 and soc < 1:
            swapped.append(battery)
        elif work.charged.at(values) > 0.5 and work.charge.at(values) > _NEGLIGIBLE:
            left = max(RESIDUE, work.leaving.at(values) - margin)
            own = hours_to_charge(1 - soc, left, *has.curve(chargers))
            longest = stand_hours - has.connect_hours - work.start.at(values)
            longest = min(longest, work.hours.at(values)) if is_timed else longest
            if (own := min(own, longest + more_hours)) <= 0:
                continue
            hours[battery] = own
        else:
            continue
        starts[battery] = max(0.0, work.start.at(values))
    timed = starts if is_timed else {}
    return Service(hours, tuple(swapped), None, timed, chargers) if starts else None
