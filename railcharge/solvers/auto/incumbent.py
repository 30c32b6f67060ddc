"""The best answer and the best bound so far."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import NamedTuple

from railcharge.model.decisions import (
    Decisions,
    Schedule,
    is_timely,
    schedule_delay_hours,
    used_stations,
)
from railcharge.model.judge import Sense, judge
from railcharge.model.trips import Problem
from railcharge.solvers.auto.blocks import (
    AssetKey,
    Block,
    asset_costs,
    asset_of,
    assets_of,
    rows_of,
)
from railcharge.solvers.auto.formulation import Fleet
from railcharge.solvers.feasibility import indispensable_stations
from railcharge.solvers.options import FalseBoundError
from railcharge.solvers.pricing.interface import Priced, Unit
from railcharge.solvers.pricing.units import units_used

_log = logging.getLogger(__name__)


class Incumbent:
    """The search is over once the bound is within ``gap`` of the cost, or reaches ``ceiling``.

    A search for the ``most`` of something takes its negative as the cost. If that is a gain to
    be taken ``off`` some cost, the gap is a share of what is left.
    """

    def __init__(
        self,
        gap: float,
        ceiling: float = math.inf,
        sense: Sense = "least",
        off: float | None = None,
    ) -> None:
        self.gap, self.ceiling, self._sense, self._off = gap, ceiling, sense, off or 0.0
        self.cost, self.bound, self.answers = math.inf, -math.inf, 0

    @property
    def cutoff(self) -> float:
        """A bound this high ends the search. The margin allows for rounding on either side."""
        if self.cost == math.inf:
            return self.ceiling
        size = max(abs(self._off + self.cost), self._sense == "most")
        return min(self.ceiling, self.cost - max(0.99 * self.gap, 1e-12) * size)

    @property
    def settled(self) -> bool:
        return self.bound >= self.cutoff

    def prove(self, bound: float) -> None:
        """Take a lower bound on every answer. Raises ``FalseBoundError`` if one refutes it."""
        self.bound = max(self.bound, bound)
        self.test(self.bound, self.cost)

    def test(self, bound: float, cost: float) -> None:
        sign = 1 if self._sense == "least" else -1
        if bound > cost and (defect := judge(sign * cost, sign * bound, self._sense).defect):
            raise FalseBoundError(defect)


class MoneyTerms(NamedTuple):
    """What the objective in money adds to a problem's costs of sites, wire and delay.

    ``fleets`` has the price of a set, by the row of its trip. No plan's present cost, which is its
    ``value``, is less than ``fixed`` and all these prices make it.
    """

    units: Mapping[AssetKey, float] = {}
    certain: Set[AssetKey] = frozenset()  # those of the units that origins need in any case
    fleets: Mapping[int, tuple[float, Fleet]] = {}
    fixed: float = 0.0
    value: Callable[[Decisions], float] | None = None
    bound: float = -math.inf  # that is proven already


class BestPlan(Incumbent):
    """``costs`` are weighted, and 0 for the ``certain`` assets, which are in ``sunk_cost``."""

    def __init__(
        self,
        problem: Problem,
        gap: float,
        ceiling: float = math.inf,
        money: MoneyTerms | None = None,
    ) -> None:
        super().__init__(gap, ceiling)
        self.problem, self.money = problem, (money := money or MoneyTerms())
        self.weighted = {a: problem.cost_weight * cost for a, cost in asset_costs(problem).items()}
        self.weighted |= money.units
        stations = problem.required | indispensable_stations(problem)
        self.certain = assets_of(stations, problem.certain_wires) | frozenset(money.certain)
        self.sunk_cost = money.fixed + sum(price * f.fewest for price, f in money.fleets.values())
        self.sunk_cost += sum(self.weighted[asset] for asset in sorted(self.certain))
        self.bound = max(self.sunk_cost, money.bound)
        self.costs = self.weighted | dict.fromkeys(self.certain, 0.0)
        self.decisions: Decisions | None = None
        self.design, self._valued = self.certain, set[object]()

    def hour_cost(self, block: Block) -> float:
        return self.problem.delay_weight * block.runs

    def delay_cost(self, block: Block, hours: float) -> float:
        """With the whole sets that it adds."""
        price, fleet = self.money.fleets.get(block.rows[0], (0.0, Fleet(0)))
        return hours * self.hour_cost(block) + price * (fleet.sets(hours) - fleet.fewest)

    def likely_hour_cost(self, block: Block) -> float:
        """With the part of a set that the hour keeps busy."""
        price, fleet = self.money.fleets.get(block.rows[0], (0.0, Fleet(0)))
        return self.hour_cost(block) + price * fleet.busy_an_hour

    def offer(self, schedules: Sequence[Schedule], wires: Iterable[int]) -> float:
        """Keep these schedules, one a trip, if they are the best so far. Returns their cost."""
        problem, trips = self.problem, self.problem.trips
        built, wires = used_stations(trips, schedules), problem.certain_wires.union(wires)
        decisions = Decisions(built, tuple(schedules), wires)
        delays = list(map(schedule_delay_hours, trips, schedules))
        units = Counter(assets_of(built, wires)) | self._units(decisions)
        cost = self.sunk_cost + sum(self.costs[asset] * units[asset] for asset in sorted(units))
        each = zip(trips, delays, strict=True)
        cost += problem.delay_weight * sum(trip.train.runs * hours for trip, hours in each)
        for row, (price, fleet) in self.money.fleets.items():
            cost += price * (fleet.sets(delays[row]) - fleet.fewest)
        if not all(map(is_timely, trips, schedules)):
            return math.inf
        if self.money.value and cost < self.cost:
            if (key := (cost, *map(frozenset, schedules))) in self._valued:
                return math.inf
            self._valued.add(key)
            cost = self.money.value(decisions)
        if cost < self.cost:
            _log.info("Plan of %.4f on %d stations; bound %.4f", cost, len(built), self.bound)
            self.decisions, self.cost, self.design = decisions, cost, self.certain.union(+units)
            self.answers += 1
        return cost

    def _units(self, decisions: Decisions) -> Counter[AssetKey]:
        units, loads = Counter[AssetKey](), defaultdict[AssetKey, float](float)
        for trip, schedule in zip(self.problem.trips, decisions.schedules, strict=True):
            if self.money.value:
                used, busy = units_used(trip.under(decisions.wires), schedule)
                units |= Counter({asset_of(trip, unit) for unit in used})
                for at, load in busy.items():
                    loads[asset_of(trip, Unit(at, True, 0))] += load
        held = Counter(asset.pool for asset in units)
        return units + Counter({p: math.ceil(n - 1e-9) - held[p] for p, n in loads.items()})

    def offer_blocks(self, blocks: Sequence[Block], each: Sequence[Priced]) -> float:
        """The same, from each block's way. The cost is infinite if a block has no schedules."""
        if not all(found.schedules for found in each):
            return math.inf
        pairs = list(zip(blocks, each, strict=True))
        by_row = {r: s for b, found in pairs for r, s in zip(b.rows, found.schedules, strict=True)}
        wires = (rows_of(block.used(found), "wires") for block, found in pairs if found.wires)
        return self.offer([by_row[row] for row in sorted(by_row)], frozenset().union(*wires))
