"""What one charger or spare more, or one fewer, would do at a station."""

from dataclasses import dataclass, replace
from typing import Literal

from railcharge.model.ledger import Asset, AssetKind, Ledger
from railcharge.model.money.cash_flow import Operation, present_cost, prices_of
from railcharge.model.money.operation import site_of, valued
from railcharge.model.plan import Plan, SiteEquipment
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.scenario import Scenario, Station
from railcharge.model.sharing import Pool
from railcharge.model.timetable import grid_units, unit_price
from railcharge.model.traction import as_planned
from railcharge.model.trips import build_problem
from railcharge.model.wires import all_wires
from railcharge.solvers.general.rules import needs_general_model
from railcharge.solvers.options import Clock
from railcharge.solvers.session import Session
from railcharge.solvers.timetable.restocking import Restocking

_SECONDS_A_CHANGE = 5


@dataclass(frozen=True)
class UnitChange:
    """The differences are from the plan as it is. ``cost`` is the unit's own, in millions.

    ``battery_kwh`` is a spare's whole size.
    """

    noun: str
    battery_kwh: float | None
    more: int
    result: Literal["planned", "no_room", "no_way"]
    cost: float = 0.0
    delay_hours: float = 0.0
    objective: float = 0.0


class _Refitting:
    """As ``Restocking``, by a new solve: for engines, crews and loops, which it knows nothing of.

    Of a scenario as it was planned. Spares of every size are held to one limit.
    """

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self._scenario, self._plan = scenario, plan
        self._stocks = {each.station: each for each in plan.equipment}
        self.pools: list[Pool] = []
        rows = {station.name: row for row, station in enumerate(scenario.stations)}
        for name, account in Ledger(scenario, plan).accounts.items():
            sizes = account.draws.battery_kwh[account.draws.swapped].tolist()
            self.pools += (Pool(rows[name], kwh) for kwh in (None, *sizes[:1]))

    def count(self, pool: Pool) -> int:
        stock = self._stock(self._scenario.stations[pool.station])
        return stock.spares if pool.battery_kwh else stock.chargers

    def has_room(self, pool: Pool) -> bool:
        stock = self._stock(station := self._scenario.stations[pool.station])
        limit = station.spares if pool.battery_kwh else station.chargers
        has_power = stock.chargers + stock.spares < grid_units(station)
        return has_power and (limit is None or self.count(pool) < limit)

    def plan_with(self, pool: Pool, more: int, clock: Clock) -> Plan | None:
        """The pool is taken as paid for, so that trains use it wherever that helps."""
        scenario, plan = self._scenario, self._plan

        def held(row: int, station: Station) -> Station:
            stock = self._stock(station)
            fields = {"chargers": stock.chargers, "spares": stock.spares}
            if row == pool.station:
                fields |= {f"{pool.noun}s": self.count(pool) + more, f"{pool.noun}_cost": 0}
            return station.model_copy(update=fields) if station.name in self._stocks else station

        stations = tuple(held(row, station) for row, station in enumerate(scenario.stations))
        found = Session(scenario.model_copy(update={"stations": stations})).solve(
            fixed={s.name: s.name in plan.stations for s in stations if s.buildable},
            fixed_wires={w.name: w.name in plan.wires for w in all_wires(scenario) if w.may_stand},
            time_limit=clock.left_seconds,
        )
        if not found.found:
            return None
        return valued(scenario, found) if plan.in_money else found

    def _stock(self, station: Station) -> SiteEquipment:
        return self._stocks.get(station.name, SiteEquipment(station.name))


def unit_changes(
    scenario: Scenario, plan: Plan, station: str, report: Report = report_nothing
) -> list[UnitChange]:
    """The runs that pass the station are booked again; no other equipment is bought."""
    problem = build_problem(scenario := as_planned(scenario, plan))
    restocking: Restocking | _Refitting
    if needs_general_model(scenario):
        every = (restocking := _Refitting(scenario, plan)).pools
    else:
        every = [*(restocking := Restocking(problem, plan)).instance.pools]
    pools = [pool for pool in every if problem.name(pool.station) == station]
    steps = [(pool, more) for pool in pools for more in (-1, 1) if restocking.count(pool) >= -more]
    changes = []
    for done, (pool, more) in enumerate(steps):
        report(Progress(f"Change {done + 1} of {len(steps)}", done / len(steps)))
        changes.append(_change(scenario, restocking, plan, pool, more))
    return changes


def _change(
    scenario: Scenario, restocking: Restocking | _Refitting, plan: Plan, pool: Pool, more: int
) -> UnitChange:
    what = pool.noun, pool.battery_kwh and pool.battery_kwh / scenario.capacity_share, more
    if more > 0 and not restocking.has_room(pool):
        return UnitChange(*what, "no_room")
    if not (other := restocking.plan_with(pool, more, Clock(_SECONDS_A_CHANGE))):
        return UnitChange(*what, "no_way")
    cost = more * unit_price(scenario, scenario.stations[pool.station], pool.battery_kwh)
    delay_hours = (other.delay_hours or 0.0) - (plan.delay_hours or 0.0)
    if not plan.in_money:
        objective = plan.cost_weight * cost + plan.delay_weight * delay_hours
        return UnitChange(*what, "planned", cost, delay_hours, objective)
    name = scenario.stations[pool.station].name
    before, after = (_units(Ledger(scenario, each), name, what[1]) for each in (plan, other))
    # The other plan pays only for the units that it uses, and for those that its origin needs.
    if (idle := before.units + more - after.units) < 0:
        return UnitChange(*what, "no_way")
    unused = before._replace(units=idle, price=abs(cost))
    account = Ledger(scenario, plan).accounts[name]
    # Where the plan chooses its connection, an idle unit adds nothing to that.
    unused = unused._replace(kw=0.0) if account.power else unused
    site = site_of(account._replace(equipment=[unused], power=None), {})
    of_idle = present_cost(prices_of(scenario), Operation(sites=(replace(site, cost=0.0),)))
    objective = (other.objective or 0.0) + of_idle - (plan.objective or 0.0)
    return UnitChange(*what, "planned", cost, delay_hours, objective)


def _units(ledger: Ledger, station: str, battery_kwh: float | None) -> Asset:
    kind: AssetKind = "charger" if battery_kwh is None else "spare"
    own = (
        a for a in ledger.bought if (a.kind, a.site, a.battery_kwh) == (kind, station, battery_kwh)
    )
    return next(own, Asset(kind, station, 0.0, units=0))
