"""The sums: what trains and sites cost and save in each year, against diesel, in millions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railcharge.model.columns import Floats
from railcharge.model.money.outlook import Prices
from railcharge.model.scenario import Economics, Scenario

MILLION = 1e6
DIESEL_KWH_PER_LITRE = 10.0
# The lines of a cash flow. Only capital comes out of a stage's budget.
CAPITAL = (
    "Stations",
    "Wire",
    "Chargers and spares",
    "Grid upgrades",
    "Storage",
    "Batteries",
    "Conversion",
    "Locomotives",
    "Grant",
)
RENEWAL = ("Batteries bought again", "Battery life left")
YEARLY = ("Diesel saved", "Carbon", "Electricity", "Demand", "Upkeep", "Delay")
_SITE_AMOUNTS = (
    *("cost", "equipment_cost", "upgrade_cost"),
    *("demand_kw", "demand_premium", "storage_kwh", "storage_kw"),
)


def litres_for(wheel_kwh: float, prices: Economics) -> float:
    return wheel_kwh / (DIESEL_KWH_PER_LITRE * prices.diesel_efficiency)


@dataclass(frozen=True)
class TrainYear:
    """A train's fleet and its year's work, in quantities that no price changes.

    Its diesel is ``burn_litres`` where it has a fuel burn of its own, and otherwise follows from
    ``traction_kwh``. ``taken_kwh`` is what reaches the train, after the chargers' losses.
    A conversion that costs less than nothing counts only ``credited_sets``, if they are given.
    So does ``credit_per_set``, the price of the diesel locomotives that it does without.
    Its own engines still give ``engine_kwh`` at the wheel. Sites' storage loses ``lost_kwh`` of
    what is bought for it. ``electricity_premium`` is what its sites' and hours' prices add to the
    economics' in year 0, in whole currency and before the chargers' losses. It may be below 0.
    """

    name: str = ""
    trips: float = 0.0
    sets: int = 0
    kwh_per_set: float = 0.0
    conversion_per_set: float = 0.0
    burn_litres: float = 0.0
    traction_kwh: float = 0.0
    taken_kwh: float = 0.0
    delay_hours: float = 0.0
    credited_sets: int | None = None
    locomotives_per_set: float = 0.0
    credit_per_set: float = 0.0
    engine_kwh: float = 0.0
    lost_kwh: float = 0.0
    electricity_premium: float = 0.0

    @property
    def sets_today(self) -> int:
        return self.sets if self.credited_sets is None else self.credited_sets

    @property
    def locomotives_cost(self) -> float:
        """Beyond those of today."""
        return self.sets * self.locomotives_per_set - self.sets_today * self.credit_per_set

    @property
    def converted_sets(self) -> int:
        """Those that pay for a conversion, or are credited with it."""
        return self.sets_today if self.conversion_per_set < 0 else self.sets


class Spare(NamedTuple):
    """A spare battery. ``cost`` is what was paid for it and for its charger."""

    kwh: float
    cost: float

    def battery_cost(self, prices: Economics) -> float:
        """What it is renewed and credited at: never more than was paid."""
        cost: float = np.minimum(self.cost, self.kwh * prices.battery_cost_per_kwh / MILLION)
        return cost


@dataclass(frozen=True)
class Site:
    """A station or a wire that stands. ``users`` has each train's share of its use.

    ``demand_premium`` is what its own demand charge adds to the economics', in whole currency.
    """

    name: str = ""
    is_wire: bool = False
    cost: float = 0.0
    equipment_cost: float = 0.0
    demand_kw: float = 0.0
    spares: tuple[Spare, ...] = ()
    users: Mapping[str, float] = field(default_factory=dict, hash=False)
    demand_premium: float = 0.0
    upgrade_cost: float = 0.0
    storage_kwh: float = 0.0
    storage_kw: float = 0.0

    @property
    def setup_cost(self) -> float:
        return self.cost + self.equipment_cost + self.upgrade_cost

    def storage_battery_cost(self, prices: Economics) -> float:
        price = prices.storage_cost_per_kwh
        return 0.0 if price is None or not self.storage_kwh else self.storage_kwh * price / MILLION

    def storage_cost(self, prices: Economics) -> float:
        """With its inverter, which is not renewed."""
        inverter = self.storage_kw * prices.storage_cost_per_kw / MILLION
        return self.storage_battery_cost(prices) + inverter

    @property
    def key(self) -> tuple[str, bool]:
        """A wire may have a station's name."""
        return self.name, self.is_wire

    def part(self, share: float) -> "Site":
        amounts = {name: share * getattr(self, name) for name in _SITE_AMOUNTS}
        spares = tuple(Spare(share * kwh, share * cost) for kwh, cost in self.spares)
        return replace(self, spares=spares, **amounts)


@dataclass(frozen=True)
class Operation:
    """All that has been bought by some year, and the work that it does in each year after.

    Its sums are at the prices of one year.
    """

    trains: tuple[TrainYear, ...] = ()
    sites: tuple[Site, ...] = ()

    def diesel_litres(self, prices: Economics) -> float:
        """That are saved."""
        today = sum((t.burn_litres + litres_for(t.traction_kwh, prices) for t in self.trains), 0.0)
        return today - self.litres_burnt(prices)

    def litres_burnt(self, prices: Economics) -> float:
        return litres_for(sum((train.engine_kwh for train in self.trains), 0.0), prices)

    def electricity_kwh(self, prices: Economics) -> float:
        taken_kwh = sum(train.taken_kwh for train in self.trains) / prices.charger_efficiency
        return taken_kwh + sum(train.lost_kwh for train in self.trains)

    def electricity_bill(self, prices: Economics) -> float:
        """For a year, in whole currency."""
        premium = sum(t.electricity_premium for t in self.trains) / prices.charger_efficiency
        plain = self.electricity_kwh(prices) * prices.electricity_per_kwh
        return plain + premium * prices.index("electricity_per_kwh")

    def demand_bill(self, prices: Economics) -> float:
        premium = sum(site.demand_premium for site in self.sites)
        plain = sum(site.demand_kw for site in self.sites) * prices.demand_per_kw_year
        return plain + premium * prices.index("demand_per_kw_year")

    def diesel_co2_tonnes(self, prices: Economics) -> float:
        """Of the diesel that is saved."""
        return self.diesel_litres(prices) * prices.diesel_co2_kg_per_litre / 1000

    def engine_co2_tonnes(self, prices: Economics) -> float:
        return self.litres_burnt(prices) * prices.diesel_co2_kg_per_litre / 1000

    def grid_co2_tonnes(self, prices: Economics) -> float:
        return self.electricity_kwh(prices) * prices.grid_co2_kg_per_kwh / 1000

    def co2_tonnes_saved(self, prices: Economics) -> float:
        return self.diesel_co2_tonnes(prices) - self.grid_co2_tonnes(prices)

    def capital(self, prices: Economics) -> dict[str, float]:
        """A grant is below 0. It is a share of what is paid, and so of no credit."""
        conversions = [train.converted_sets * train.conversion_per_set for train in self.trains]
        locomotives = [train.locomotives_cost for train in self.trains]
        fleet_kwh = sum(train.sets * train.kwh_per_set for train in self.trains)
        costs = (
            sum(site.cost for site in self.sites if not site.is_wire),
            sum(site.cost for site in self.sites if site.is_wire),
            sum(site.equipment_cost for site in self.sites),
            sum(site.upgrade_cost for site in self.sites),
            sum(site.storage_cost(prices) for site in self.sites),
            fleet_kwh * prices.battery_cost_per_kwh / MILLION,
        )
        paid = sum(costs) + sum(cost for cost in (*conversions, *locomotives) if cost > 0)
        amounts = (*costs, sum(conversions), sum(locomotives), -prices.grant * paid)
        return {line: amount + 0.0 for line, amount in zip(CAPITAL, amounts, strict=True)}

    def batteries_cost(self, prices: Economics) -> float:
        """Of every battery that wears out: the trains', the spares and the sites' storage."""
        spares = sum(spare.battery_cost(prices) for site in self.sites for spare in site.spares)
        storage = sum(site.storage_battery_cost(prices) for site in self.sites)
        return self.capital(prices)["Batteries"] + spares + storage

    def yearly(self, prices: Economics) -> dict[str, float]:
        """Savings are positive, and costs negative."""
        setup_cost = sum(site.setup_cost for site in self.sites)
        amounts = (
            self.diesel_litres(prices) * prices.diesel_per_litre,
            self.co2_tonnes_saved(prices) * prices.carbon_per_tonne,
            -self.electricity_bill(prices),
            -self.demand_bill(prices),
            -setup_cost * MILLION * prices.upkeep,
            -sum(train.delay_hours for train in self.trains) * prices.delay_cost_per_hour,
        )
        return {line: amount / MILLION for line, amount in zip(YEARLY, amounts, strict=True)}

    def shares(self) -> dict[str | None, "Operation"]:
        """Each train with its share of the sites that it uses. ``None`` has those none uses."""
        parts: dict[str | None, Operation] = {}
        for train in self.trains:
            used = (s.part(s.users[train.name]) for s in self.sites if train.name in s.users)
            parts[train.name] = Operation((train,), tuple(used))
        if unused := tuple(site for site in self.sites if not site.users):
            parts[None] = Operation(sites=unused)
        return parts


@dataclass(frozen=True)
class CashFlow:
    """``phases`` are years in order, each with the operation that stands once it is built.

    A phase pays for what it adds in its own year, and works from the next.
    """

    prices: Prices
    phases: Sequence[tuple[int, Operation]]

    @cached_property
    def lines(self) -> dict[str, Floats]:
        """Each line, for year 0 to the last."""
        return self._lines(self._years, self._by_year)

    @cached_property
    def net(self) -> Floats:
        return sum(self.lines.values(), np.zeros(self.prices.years + 1))

    @cached_property
    def npv(self) -> float:
        return self.present_value(self.net)

    @property
    def npv_without_grant(self) -> float:
        return replace(self, prices=self.prices.model_copy(update={"grant": 0.0})).npv

    @property
    def spent(self) -> list[float]:
        """Out of each phase's budget: after the grant, at the prices of its year."""
        return [0.0 - float(sum(self.lines[n][year] for n in CAPITAL)) for year, _ in self.phases]

    @cached_property
    def co2_tonnes_saved(self) -> float:
        """Over all the years."""
        return float(self.each_year(Operation.co2_tonnes_saved).sum())

    @property
    def payback_year(self) -> int | None:
        """The first year from which the undiscounted sum stays at 0 or more."""
        behind = np.flatnonzero(np.cumsum(self.net) < -1e-9)
        year = int(behind[-1]) + 1 if len(behind) else 0
        return year if year <= self.prices.years else None

    def present_value(self, amounts: Floats) -> float:
        return float(amounts @ discount_factors(self.prices))

    def each_year(self, figure: Callable[[Operation, Economics], float]) -> Floats:
        """A figure of the operation at work, for year 0 to the last."""
        yearly = np.zeros(self.prices.years + 1)
        for year, operation in self.phases:
            yearly = np.where(self._years > year, figure(operation, self._by_year), yearly)
        return yearly

    def npvs_at(self, instead: Mapping[str, Floats]) -> Floats:
        """The NPV at each of many sets of prices for year 0. Their outlook moves with them."""
        years = np.arange(np.max(instead.get("years", self.prices.years)) + 1.0)
        prices = self.prices.by_year(years, instead)
        net = sum(self._lines(years, prices).values(), np.zeros(len(years)))
        npvs: Floats = (net * (1 + prices.discount_rate) ** -years).sum(axis=-1)
        return npvs + np.zeros(max(map(len, instead.values()), default=1))

    @cached_property
    def _years(self) -> Floats:
        return np.arange(self.prices.years + 1.0)

    @cached_property
    def _by_year(self) -> Economics:
        return self.prices.by_year(self._years)

    def _lines(self, years: Floats, prices: Economics) -> dict[str, Floats]:
        """Any price may be an array, with the years last; see ``Prices.by_year``."""
        lines = {line: np.zeros(len(years)) for line in (*CAPITAL, *RENEWAL, *YEARLY)}
        before = Operation()
        for year, operation in self.phases:
            had, is_built = before.capital(prices), years == year
            for line, cost in operation.capital(prices).items():
                lines[line] = lines[line] - is_built * (cost - had[line])
            works = (years > year) & (years <= prices.years)
            for line, amount in operation.yearly(prices).items():
                lines[line] = np.where(works, amount + 0.0, lines[line])
            added = operation.batteries_cost(prices) - before.batteries_cost(prices)
            for line, amounts in zip(RENEWAL, _renewal(added, year, years, prices), strict=True):
                lines[line] = lines[line] + amounts
            before = operation
        return lines


def _renewal(cost: float, first: int, years: Floats, prices: Economics) -> tuple[Floats, Floats]:
    """Its two lines, for batteries first bought in year ``first`` that ``cost`` so much in each."""
    life, last = prices.battery_life_years, prices.years
    bought = cost * ((years >= first) & (years < last) & ((years - first) % life == 0))
    left = np.maximum(years + life - last, 0) / life
    # Or buying batteries with a grant would earn money.
    left = np.minimum(left, 1 - prices.grant * (years == first))
    return -bought * (years > first), (years == last) * (bought * left).sum(axis=-1, keepdims=True)


def prices_of(scenario: Scenario) -> Prices:
    """All that a cash flow needs to know of a scenario."""
    return Prices.of(scenario.economics, scenario.outlook)


def discount_factors(prices: Economics) -> Floats:
    return (1 + prices.discount_rate) ** -np.arange(prices.years + 1.0)


def npv(prices: Prices, operation: Operation) -> float:
    """Of buying it all in year 0."""
    return CashFlow(prices, [(0, operation)]).npv


def present_cost(prices: Prices, operation: Operation) -> float:
    """Of the same, with no diesel set against it."""
    trains = tuple(replace(t, burn_litres=0.0, traction_kwh=0.0) for t in operation.trains)
    return 0.0 - npv(prices, replace(operation, trains=trains))
