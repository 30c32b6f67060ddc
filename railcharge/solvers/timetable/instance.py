"""A timetable as its search sees it: pools of equipment by number, and like runs in groups."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import NamedTuple

from railcharge.model.sharing import Pool, most_at_once
from railcharge.model.timetable import grid_units, unit_price
from railcharge.model.trips import Problem, Trip
from railcharge.solvers.auto.blocks import AssetKey
from railcharge.solvers.auto.context import KeptDesign
from railcharge.solvers.auto.incumbent import MoneyTerms

# What is free or uncounted still counts this share of a typical cost, so that ties go to the least.
_TIE_BREAK = 1e-7


@dataclass(frozen=True, eq=False)
class RunGroup:
    """Runs that differ only in when they leave. ``weight`` is the cost of an hour's delay to one.

    ``pools`` has the numbers of the chargers' and the spares' pool at each stop that can serve.
    """

    trip: Trip
    weight: float
    runs: list[int]
    pools: dict[int, tuple[int, int]]


class Design(NamedTuple):
    """How many units each pool has, and the rows of the wires that stand."""

    counts: tuple[int, ...]
    wires: frozenset[int]


class Instance:
    """Every cost here is weighted and above 0, and leaves out the ``fixed_cost``."""

    def __init__(self, problem: Problem, money: MoneyTerms | None = None) -> None:
        assert problem.period_hours is not None
        self.problem, self.period, self.money = problem, problem.period_hours, money or MoneyTerms()
        # Chargers that origins need, whatever the runs do, are among the fixed costs.
        self.paid_for = Counter(a.row for a in self.money.certain if a.table == "chargers")
        self.fixed_cost = self.money.fixed + sum(self.money.units[a] for a in self.money.certain)
        self.fixed_cost += sum(price * fleet.fewest for price, fleet in self.money.fleets.values())
        self._fleets = list(self._runs_of_fleets())
        self.pools: list[Pool] = []
        self.pools_at: dict[int, list[int]] = {}
        typical = median_low([*filter(None, problem.costs.values())] or [0.0])
        self.scale = max(problem.cost_weight * typical, problem.delay_weight) or 1.0
        self.tie_break = _TIE_BREAK * self.scale
        self.groups = self._group_runs()
        by_run = {run: group for group in self.groups for run in group.runs}
        self.group_of = [by_run[run] for run in range(len(by_run))]
        self.prices = [self.price(pool) or self.tie_break for pool in self.pools]
        self.users: list[list[RunGroup]] = [[] for _ in self.pools]
        for group in self.groups:
            for pool in {pool for pair in group.pools.values() for pool in pair}:
                self.users[pool].append(group)
        # How many units one visit would like at once.
        self.widths = [max(k.trip.train.batteries for k in groups) for groups in self.users]

    @property
    def runs_by_urgency(self) -> list[int]:
        """Those with the tightest limits on delay first."""
        return sorted(
            range(len(self.group_of)), key=lambda run: self.group_of[run].trip.most_delay[0]
        )

    def true_price(self, pool: Pool) -> float:
        """Of one unit. No bound may count one at an origin, where some are paid for already."""
        return 0.0 if pool.battery_kwh is None and self.paid_for[pool.station] else self.price(pool)

    def price(self, pool: Pool) -> float:
        (row, kwh), scenario = pool, self.problem.scenario
        if self.money.value:
            return self.money.units.get(
                AssetKey("spares" if kwh else "chargers", row, 1, kwh or 0), 0
            )
        return self.problem.cost_weight * unit_price(scenario, scenario.stations[row], kwh)

    def fleet_cost(self, delay_hours: Callable[[int], float]) -> float:
        """Of the sets beyond the fewest, given each run's delay."""
        cost = 0.0
        for price, fewest, spells in self._fleets:
            busy = [(hour, hours + delay_hours(run)) for run, hour, hours in spells]
            cost += price * max(0, most_at_once(busy, self.period) - fewest)
        return cost

    def room(self, pool: int, counts: Sequence[int] | Mapping[int, int] = ()) -> float:
        """The most units that a pool may have, beside the station's others if those are given."""
        row, kwh = self.pools[pool]
        station = self.problem.scenario.stations[row]
        others = {each: counts[each] for each in self.pools_at[row] if counts and each != pool}
        limit = station.chargers if kwh is None else station.spares
        room = math.inf if limit is None else limit
        if kwh is not None:
            room -= sum(n for each, n in others.items() if self.pools[each].battery_kwh)
        return max(0, min(room, grid_units(station) - sum(others.values())))

    def stations(self, counts: Sequence[int]) -> set[int]:
        return {pool.station for pool, count in zip(self.pools, counts, strict=True) if count}

    def setup_cost(self, counts: Sequence[int], wires: Iterable[int]) -> float:
        problem = self.problem
        built = [problem.costs[row] for row in self.stations(counts) | problem.required]
        built += [problem.wire_costs[row] for row in wires]
        equipment = sum(price * count for price, count in zip(self.prices, counts, strict=True))
        for row, free in self.paid_for.items():
            for chargers in self.pools_at.get(row, ())[:1]:
                equipment -= (self.prices[chargers] - self.tie_break) * min(free, counts[chargers])
        return problem.cost_weight * sum(built) + self.tie_break * len(built) + equipment

    def kept(self, design: Design) -> KeptDesign:
        return KeptDesign(dict(zip(self.pools, design.counts, strict=True)), design.wires)

    def restored(self, kept: KeptDesign) -> Design:
        """Less whatever can no longer be built."""
        wires = kept.wires.intersection(self.problem.wire_costs) | self.problem.certain_wires
        counts = [0] * len(self.pools)
        for number, pool in enumerate(self.pools):
            counts[number] = int(min(kept.counts.get(pool, 0), self.room(number, counts)))
        return Design(tuple(counts), wires)

    def _runs_of_fleets(self) -> Iterator[tuple[float, int, list[tuple[int, float, float]]]]:
        """Where delay can take more sets: their price, the fewest, and each run with its spell."""
        runs = defaultdict(list)
        for run, trip in enumerate(self.problem.runs):
            runs[trip.train.name].append((run, trip.train.depart_hour))
        for row, (price, fleet) in self.money.fleets.items():
            trip = self.problem.trips[row]
            if price and trip.train.sets is None:
                hours = trip.planned_hours
                yield price, fleet.fewest, [(*each, hours) for each in runs[trip.train.name]]

    def _group_runs(self) -> list[RunGroup]:
        groups: dict[object, RunGroup] = {}
        of_train: dict[str, RunGroup] = {}
        for run, trip in enumerate(self.problem.runs):
            train = trip.train
            if train.name not in of_train:
                batteries = *trip.start_socs, train.battery_kwh, train.reserve
                key = trip.stops, batteries, train.runs, trip.repeats, trip.max_delay_hours
                if key not in groups:
                    pools = {at: self._pools_for(trip, at) for at in trip.serving}
                    weight = self.problem.delay_weight * train.runs or self.tie_break / 1000
                    groups[key] = RunGroup(trip, weight, [], pools)
                of_train[train.name] = groups[key]
            of_train[train.name].runs.append(run)
        return list(groups.values())

    def _pools_for(self, trip: Trip, at: int) -> tuple[int, int]:
        row = trip.stops[at].station
        return self._number(Pool(row)), self._number(Pool(row, trip.train.battery_kwh))

    def _number(self, pool: Pool) -> int:
        here = self.pools_at.setdefault(pool.station, [])
        for number in here:
            if self.pools[number] == pool:
                return number
        here.append(len(self.pools))
        self.pools.append(pool)
        return here[-1]
