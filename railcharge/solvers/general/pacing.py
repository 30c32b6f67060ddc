"""When, and how fast, each charge runs within its stand."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from railcharge.model.columns import Floats
from railcharge.model.decisions import Decisions, Service
from railcharge.model.ledger import Ledger
from railcharge.model.power.load import Pulses
from railcharge.model.power.prices import Offer
from railcharge.model.replay import replay, walk
from railcharge.model.sharing import Pool
from railcharge.model.timetable import HOURS_A_YEAR, times_a_year
from railcharge.model.trips import Problem, Trip
from railcharge.solvers.calendars import Calendar, exact
from railcharge.solvers.general.booking import held_hours
from railcharge.solvers.general.charges import (
    Charge,
    at_power,
    charges_of,
    over_the_stand,
    within_power,
)
from railcharge.solvers.options import Clock
from railcharge.solvers.postprocess import replayed_cost

# How much the price counts beside a flat load, in each try.
_PRICE_WEIGHTS = 0.0, 3.0, 300.0
_OVERLOAD_WEIGHT = 1e6
_BINS_AN_HOUR, _MOST_BINS, _SWEEPS = 12, 2016, 4
_SLOWER_REFILLS = np.geomspace(1, 30, 12).tolist()

Services = dict[tuple[int, int], Service]  # by run and stop


class _Stand(NamedTuple):
    run: int
    at: int
    trip: Trip
    service: Service
    charges: dict[int, Charge]
    arrive: float
    hours: float

    def pool(self, battery: int) -> Pool:
        size = self.trip.train.battery_kwh if battery in self.service.swapped else None
        return Pool(self.trip.stops[self.at].station, size)


def paced(problem: Problem, decisions: Decisions, clock: Clock) -> tuple[float, Decisions]:
    """Each site's load in the shape that costs least, with the plan's cost."""
    by_site = defaultdict[int, list[_Stand]](list)
    for stand in _stands(problem, decisions):
        by_site[stand.trip.stops[stand.at].station].append(stand)
    plan, breaches = replay(problem, decisions)
    ledger = Ledger(problem.scenario, plan)
    offers = (ledger.power_at(problem.name(row)).offer for row in by_site)
    shapes = [list(_shapes(problem, *own)) for own in zip(offers, by_site.values(), strict=True)]
    # The flattest comes first, and for all sites at once, as no other may be valid.
    flattest = {key: service for own in shapes if own for key, service in own[0].items()}
    best = math.inf if breaches else plan.objective or 0.0, decisions
    for services in [flattest, *(each for own in shapes for each in own[1:])]:
        other = _with(best[1], services)
        if other != best[1] and (cost := replayed_cost(problem, other)) < best[0] - 1e-9:
            best = cost, other
        if clock.expired:
            break
    return best


def _stands(problem: Problem, decisions: Decisions) -> Iterator[_Stand]:
    for run, (trip, schedule) in enumerate(zip(problem.runs, decisions.schedules, strict=True)):
        trip, hour = trip.under(decisions.wires), trip.train.depart_hour
        for at, (socs, _, _) in enumerate(walk(trip, schedule, decisions.engine_kwh.get(run, {}))):
            visit, service = trip.stops[at], schedule.get(at, Service())
            hour, hours = hour + visit.leg.hours, service.standing_hours(visit)
            if charges := charges_of(trip, at, service, socs):
                own = replace(service, stand_hours=hours)
                yield _Stand(run, at, trip, own, charges, hour, hours)
            hour += hours


def _with(decisions: Decisions, services: Services) -> Decisions:
    schedules = (
        {at: services.get((run, at), service) for at, service in schedule.items()}
        for run, schedule in enumerate(decisions.schedules)
    )
    return replace(decisions, schedules=tuple(schedules))


def _shapes(problem: Problem, offer: Offer, stands: Sequence[_Stand]) -> Iterator[Services]:
    peak_kw = sum(charge.peak_kw for stand in stands for charge in stand.charges.values())
    efficiency, varies = problem.scenario.economics.charger_efficiency, len(offer.steps) > 1
    if not (offer.connection or varies or peak_kw > (offer.grid_kw - offer.steady_kw) * efficiency):
        return
    most_kw = (
        (offer.most_kw - offer.steady_kw) * efficiency if offer.storage_kwh is None else math.inf
    )
    if period := problem.period_hours:
        load = _SiteLoad(stands, offer, period, most_kw)
        yield from map(load.settled, _PRICE_WEIGHTS if varies else _PRICE_WEIGHTS[:1])
    else:
        yield _with_slow_refills(problem, [_gentle(stand, most_kw) for stand in stands])


def _gentle(stand: _Stand, most_kw: float) -> _Stand:
    """Visits never meet, so one that takes too much for its grid simply stands longer."""
    service = within_power(stand.service, stand.charges, most_kw, len(stand.charges))
    hours = max(stand.hours, service.busy_hours(stand.trip.stops[stand.at]))
    service = over_the_stand(replace(service, stand_hours=hours), stand.charges, hours)
    return stand._replace(service=service, hours=hours)


def _with_slow_refills(problem: Problem, stands: Sequence[_Stand]) -> Services:
    """As slow as the spares that a pool needs anyway allow, over a year."""
    services = {(stand.run, stand.at): stand.service for stand in stands}
    pools = defaultdict[Pool, list[tuple[_Stand, int, float]]](list)
    for stand in stands:
        for n in stand.charges.keys() & stand.service.swapped:
            pools[stand.pool(n)].append(
                (stand, n, times_a_year(problem.scenario, stand.trip.train))
            )
    for refills in pools.values():
        swapping = sum(times * s.charges[n].has.swap_hours for s, n, times in refills)
        hours = [s.charges[n].hours(s.service.kw.get(n, math.inf)) for s, n, _ in refills]
        refilling = sum(own * times for own, (_, _, times) in zip(hours, refills, strict=True))
        busy = math.ceil((swapping + refilling) / HOURS_A_YEAR)
        spares = max(busy, *(len(stand.service.swapped) for stand, _, _ in refills))
        slower = max(1.0, (spares * HOURS_A_YEAR * (1 - 1e-6) - swapping) / max(refilling, 1e-3))
        for own, (stand, n, _) in zip(hours, refills, strict=True):
            key, charge = (stand.run, stand.at), stand.charges[n]
            services[key] = at_power(services[key], n, charge, charge.kw_within(slower * own))
    return services


class _Timings(NamedTuple):
    """In which one battery could be served, the present one first."""

    stand: _Stand
    battery: int
    starts: list[float]  # after the arrival
    kws: list[float]
    held_hours: list[float]
    loads: Floats  # each way's most power in each bin of the period
    bills: Floats

    def use(self, way: int) -> tuple[float, float, int]:
        start = exact(self.stand.arrive + self.starts[way])
        return start, held_hours(self.held_hours[way]), self.stand.service.chargers or 1


class _SiteLoad:
    """Each battery in turn takes its best way beside the others, on no more units than now."""

    def __init__(
        self, stands: Sequence[_Stand], offer: Offer, period: float, most_kw: float
    ) -> None:
        self.stands, self.offer, self.period, self.most_kw = stands, offer, period, most_kw
        self.bins = min(_MOST_BINS, math.ceil(period * _BINS_AN_HOUR))
        self.every = [self._ways(stand, n) for stand in stands for n in stand.charges]

    def settled(self, price_weight: float) -> Services:
        chosen, pools = [0] * len(self.every), defaultdict[Pool, Calendar](self._calendar)
        for ways in self.every:
            pools[ways.stand.pool(ways.battery)].book(*ways.use(0))
        units = {pool: max(calendar.held) for pool, calendar in pools.items()}
        load = sum((ways.loads[0] for ways in self.every), np.zeros(self.bins))
        flat = max(1e-9, (load**3).sum())
        spread = max(1e-9, sum(np.ptp(ways.bills) for ways in self.every))
        for _ in range(_SWEEPS):
            for at, ways in enumerate(self.every):
                calendar = pools[pool := ways.stand.pool(ways.battery)]
                start, hours, taken = ways.use(chosen[at])
                calendar.book(start, hours, -taken)
                loads = load - ways.loads[chosen[at]] + ways.loads
                costs = (loads**3).sum(axis=1) / flat + price_weight * ways.bills / spread
                costs += _OVERLOAD_WEIGHT * np.maximum(loads - self.most_kw, 0).mean(axis=1)
                chosen[at] = next(
                    way
                    for way in costs.argsort(kind="stable").tolist()
                    if way == chosen[at] or calendar.wait(*ways.use(way), units[pool]) == 0
                )
                calendar.book(*ways.use(chosen[at]))
                load = loads[chosen[at]]
        return self._services(chosen)

    def _calendar(self) -> Calendar:
        return Calendar(self.period)

    def _services(self, chosen: Sequence[int]) -> Services:
        services = {(stand.run, stand.at): stand.service for stand in self.stands}
        for ways, way in zip(self.every, chosen, strict=True):
            key, n = (ways.stand.run, ways.stand.at), ways.battery
            if way:
                own = at_power(services[key], n, ways.stand.charges[n], ways.kws[way])
                services[key] = replace(own, starts={**own.starts, n: ways.starts[way]})
        return services

    def _ways(self, stand: _Stand, n: int) -> _Timings:
        charge, is_refill = stand.charges[n], n in stand.service.swapped
        now = (
            stand.service.starts.get(n, 0.0),
            min(stand.service.kw.get(n, math.inf), charge.peak_kw),
        )
        spans = self._refills(stand, n) if is_refill else self._charges(stand, charge)
        each = [now, *((start, charge.kw_within(hours)) for start, hours in spans)]
        starts, kws = (list(column) for column in zip(*each, strict=True))
        hours = np.array([*map(charge.hours, kws)])
        decays, taper_socs = np.array([*map(charge.curve, kws)]).T
        lead = charge.has.swap_hours if is_refill else charge.has.connect_hours / 2
        flat_hours = np.clip((charge.missing - 1 + taper_socs) / decays, 0, hours)
        begins = (stand.arrive + np.array(starts) + lead) % self.period
        pulses = Pulses(begins, hours, np.array(kws), flat_hours, decays / (1 - taper_socs))
        held = hours + (lead if is_refill else 2 * lead)
        bills = charge.kwh * pulses.mean_prices(self.offer.steps, self.period)
        return _Timings(stand, n, starts, kws, held.tolist(), self._loads(pulses), bills)

    def _loads(self, pulses: Pulses) -> Floats:
        width, ends = self.period / self.bins, pulses.start + pulses.hours
        begins = width * np.arange(self.bins * math.ceil(ends.max() / self.period + 1e-9))[:, None]
        touched = (begins + width > pulses.start + 1e-6) & (begins < ends - 1e-6)
        loads: Floats = (
            (pulses.kw_at(begins) * touched).T.reshape(len(pulses), -1, self.bins).sum(1)
        )
        return loads

    def _charges(self, stand: _Stand, charge: Charge) -> Iterator[tuple[float, float]]:
        """From start to end: of the stand, of its quarters, of a price, or of another's stand."""
        connect, least = charge.has.connect_hours, charge.hours(charge.peak_kw)
        last, first = stand.hours - connect, stand.arrive + connect / 2
        others = (hour for s in self.stands for hour in (s.arrive, s.arrive + s.hours - connect))
        marks = {(hour - first) % self.period for hour in self.offer.hours}
        marks |= {(hour - stand.arrive) % self.period for hour in others}
        marks = {*sorted(marks)[:8], *(last * quarter / 4 for quarter in range(5))}
        marks |= {mark + least for mark in marks} | {mark - least for mark in marks}
        within = sorted(mark for mark in marks if 0 <= mark <= last)
        apart = [*within[:1], *(b for a, b in pairwise(within) if b - a > 1e-6)]
        return ((a, b - a) for a, b in combinations(apart, 2) if b - a >= least - 1e-9)

    def _refills(self, stand: _Stand, n: int) -> Iterator[tuple[float, float]]:
        """Ever slower, or just in time for a later swap."""
        charge, start = stand.charges[n], stand.service.starts.get(n, 0.0)
        least = charge.hours(charge.peak_kw)
        swaps = (
            s.arrive + s.service.starts.get(b, 0) for s in self.stands for b in s.service.swapped
        )
        gaps = {self.period - (stand.arrive + start - hour) % self.period for hour in swaps}
        in_time = sorted(gap - charge.has.swap_hours - 1e-5 for gap in gaps)[:8]
        every = {*in_time, *(least * slower for slower in _SLOWER_REFILLS)}
        return (
            (start, hours) for hours in sorted(every) if least <= hours <= max(least, self.period)
        )
