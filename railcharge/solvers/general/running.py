"""A run's energy from leg to leg: batteries, engines and wire. Charge is what is missing."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from railcharge.model.battery import NO_SHORTFALL, Drain
from railcharge.model.money.cash_flow import Operation, TrainYear
from railcharge.model.trips import Leg, Trip
from railcharge.solvers.general.model import Model, RunVariables
from railcharge.solvers.general.serving import add_stop
from railcharge.solvers.general.under_wire import add_wires_charge
from railcharge.solvers.sums import ZERO, Sum, total

# Braking that could fill this share of a consist's battery begins a part of its leg.
_LONG_DESCENT = 0.5
_ENGINE_MWH = Operation((TrainYear(engine_kwh=1000.0),))
_FARTHEST_LEGS = 150  # that a rule on range looks ahead


def add_running(model: Model, run: RunVariables) -> None:
    """Legs with nothing to decide are summed up into one."""
    trip, last = run.trip, len(run.trip.stops) - 1
    missing = [(1 - soc) * run.running for soc in trip.start_socs]
    unserved, pending = np.array([[1 - soc for soc in trip.start_socs]]), Drain()
    for at, visit in enumerate(trip.stops[1:], start=1):
        leg, serves = visit.leg, visit.serves and visit.station in model.stage.sites
        wired = _wired(model, run, leg)
        unserved = Drain.of(leg.stretches).run(unserved, trip.usable)[0]
        if wired or (leg.engines and any(leg.engines.room)):
            missing = _add_drain(model, run, missing, pending)
            missing, pending = _add_leg(model, run, at, missing, wired), Drain()
        else:
            pending = pending.then(Drain.of(leg.stretches))
        if serves or at == last:
            missing, pending = _add_drain(model, run, missing, pending), Drain()
        if serves:
            missing = add_stop(model, run, at, missing, unserved[0].tolist())
    run.used_up = total(missing) - trip.start_missing * run.running
    if trip.repeats:
        model.at_most(run.used_up)


def add_engines(model: Model, run: RunVariables) -> None:
    """What they burn."""
    for at, visit in enumerate(run.trip.stops):
        if engines := visit.leg.engines:
            relief = run.relief.get(at, ZERO)
            kwh = engines.least_kwh * run.running + engines.kwh_a_battery * relief
            model.buy(_ENGINE_MWH, kwh * (run.times / 1000))
            model.avoided.gaining(relief, 10)


def add_stops_in_range(model: Model, run: RunVariables) -> None:
    """A train is served somewhere on each stretch that is too long for it.

    The other rules say so too, but only once the sites are whole.
    """
    trip, stops = run.trip.one_cycle(), run.trip.one_cycle().stops
    best = [_at_best(trip, visit.leg) for visit in stops]
    for start in [0, *run.calls]:
        missing, helps = 0.0 if start else trip.start_missing, list[Sum]()
        for at in range(start + 1, min(len(stops), start + _FARTHEST_LEGS)):
            if (wire := stops[at].leg.wire) and wire.optional:
                helps.append(model.stage.wires.get(wire.row, ZERO))
            if best[at].most_missing(missing) > trip.capacity + NO_SHORTFALL:
                model.at_most(run.running, total(helps))
                break
            missing = best[at].missing_after(missing)
            helps += [run.calls[at].served] if at in run.calls else []


def _at_best(trip: Trip, leg: Leg) -> Drain:
    if leg.wire and not leg.wire.optional:
        return leg.drain(trip.train.batteries)
    return Drain.of(leg.at_full_power().stretches)


def _wired(model: Model, run: RunVariables, leg: Leg) -> Sum:
    """Whether the train runs, and wire stands above this leg."""
    if not leg.wire or leg.wire.row not in model.stage.wires:
        return ZERO
    if not leg.wire.optional:
        return run.running
    wired, stands = model.amount(1), model.stage.wires[leg.wire.row]
    model.needs(run, ("wire", len(run.wired)), wired, stands)
    model.at_most(wired, run.running)
    model.at_most(run.running + stands - model.one, wired)
    return wired


def _add_leg(model: Model, run: RunVariables, at: int, missing: list[Sum], wired: Sum) -> list[Sum]:
    leg, bare = run.trip.stops[at].leg, run.running - wired
    reliefs, room = list[Sum](), leg.engines.room if leg.engines else (0.0,) * len(leg.stretches)
    for part in _parts(model, run, at):
        stretches, most = leg.stretches[part], sum(room[part])
        reliefs.append(relief := model.amount(most) if most else ZERO)
        model.at_most(relief, most * bare)
        least = Drain.of(leg.at_full_power().stretches[part])
        braking = sum(energy for energy in stretches if energy < 0)
        under_wire = wired, braking
        missing = _add_drain(model, run, missing, Drain.of(stretches), (relief, least), under_wire)
    run.relief[at], run.arriving[at] = total(reliefs), total(missing)
    if not wired:
        return missing
    spared = model.amount(sum(room)) if any(room) else ZERO
    model.at_most(spared, sum(room) * wired)
    run.relief[at] += spared
    gains = [add_wires_charge(model, run, at, own, wired) for own in missing]
    run.wired[at] = Drain.of(leg.stretches).gross * wired - spared + total(gains)
    return [own - gain for own, gain in zip(missing, gains, strict=True)]


def _parts(model: Model, run: RunVariables, at: int) -> Iterator[slice]:
    """Where along a leg the engines work matters only if braking may fill the battery between."""
    leg = run.trip.stops[at].leg
    cuts = [0, len(leg.stretches)]
    if leg.engines and any(leg.engines.room):
        top, level, highest = 0, 0.0, 0.0
        for count, energy in enumerate(leg.stretches, start=1):
            if (level := level + energy) >= highest:
                top, highest = count, level
            elif highest - level > _LONG_DESCENT * run.trip.capacity and energy < 0:
                cuts += [top, count]
                top, highest = count, level
        if (run.train, at) in model.lessons.whole_legs:
            cuts += range(len(leg.stretches))
    return (slice(*ends) for ends in pairwise(sorted(set(cuts))))


def _add_drain(
    model: Model,
    run: RunVariables,
    leaving: list[Sum],
    drain: Drain,
    engines: tuple[Sum, Drain] | None = None,
    under_wire: tuple[Sum, float] = (ZERO, 0.0),
) -> list[Sum]:
    """``Drain`` gives the rule. With all that ``engines`` can give it is the second of the pair."""
    (relief, least), (wired, braking) = engines or (ZERO, drain), under_wire
    if drain == Drain():
        return leaving
    trip, bare = run.trip, run.running - wired
    arriving = [model.amount(trip.usable) for _ in leaving]
    for each in arriving:
        model.at_most(each, trip.usable * run.running)
    before, after, full = total(leaving), total(arriving), trip.capacity * run.running
    brakes = drain.gross > drain.net
    model.at_most(before + drain.net * bare + braking * wired - relief, after, equal=not brakes)
    if brakes:
        for own, spared in [(drain, relief), *[(least, ZERO)] * bool(relief)]:
            model.at_most(own.floor * bare - spared, after)
            model.at_most(before + own.peak * bare - spared, full)
            if own.deepest > trip.capacity:
                model.at_most((own.deepest - trip.capacity - NO_SHORTFALL) * bare, spared)
    _add_order(model, run, leaving, arriving, drain, bare)
    return arriving


def _add_order(
    model: Model,
    run: RunVariables,
    leaving: list[Sum],
    arriving: list[Sum],
    drain: Drain,
    bare: Sum,
) -> None:
    """Batteries drain from the front. What the first few miss is the least of three."""
    trip = run.trip
    for few in range(1, len(arriving)):
        first, empty = total(arriving[:few]), few * trip.usable * run.running
        drained = total(leaving[:few]) + drain.gross * bare
        model.at_most(first, drained)
        cases = [(empty, few * trip.usable)]
        if drain.gross < few * trip.usable or bare != run.running:
            # After a net descent they may miss less than they set out with.
            cases.append((drained, drain.gross - min(0.0, drain.net)))
        if drain.gross > drain.net:
            cases.append((total(arriving), trip.capacity))
        chosen = [model.choice() for _ in cases[1:]]
        chosen.insert(0, run.running - total(chosen))
        model.at_most(ZERO, chosen[0])
        for (least, slack), choice in zip(cases, chosen, strict=True):
            model.at_most(least - slack * (run.running - choice), first)
        if drain.gross == drain.net:
            model.at_most(min(drain.gross, few * trip.usable) * bare, first)
            model.at_most(total(leaving[:few]), first)
