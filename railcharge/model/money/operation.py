"""From a plan to a year of it (trips, sets, fuel, electricity and power), and its present cost."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from railcharge.model.battery import run_stretch
from railcharge.model.columns import Floats, Indices
from railcharge.model.consists import Consist
from railcharge.model.energy import TrainEnergy, train_energies
from railcharge.model.ledger import Account, Ledger
from railcharge.model.money.cash_flow import (
    Operation,
    Site,
    Spare,
    TrainYear,
    npv,
    present_cost,
    prices_of,
)
from railcharge.model.plan import Plan, SiteEquipment, SiteSupply, TrainPlan
from railcharge.model.power.prices import demand_premium
from railcharge.model.runs import hauled_trains, runs_of
from railcharge.model.scenario import LegRow, Scenario, Train
from railcharge.model.sharing import Span, most_at_once
from railcharge.model.timetable import HOURS_A_YEAR, departures, trips_per_year, unit_price
from railcharge.model.traction import has_traction, on_diesel
from railcharge.model.trips import Trip, build_problem, charge_decay
from railcharge.model.wires import all_wires


def valued(scenario: Scenario, plan: Plan) -> Plan:
    """With the origins and equipment that its ledger adds. It claims no bound."""
    return valued_from(Ledger(scenario, replace(plan, objective_kind="money")))


def valued_from(ledger: Ledger) -> Plan:
    prices, operation = prices_of(ledger.scenario), operation_from(ledger)
    return replace(
        ledger.plan,
        status="feasible",
        bound=None,
        objective=present_cost(prices, operation),
        npv=npv(prices, operation),
        setup_cost=sum((asset.cost for asset in ledger.bought), 0.0),
        stations=list(ledger.accounts),
        equipment=[
            SiteEquipment(name, account.units("charger"), account.units("spare"))
            for name, account in ledger.accounts.items()
        ],
        supply=[SiteSupply(name, *account.supply) for name, account in ledger.accounts.items()],
    )


def operation_of(scenario: Scenario, plan: Plan) -> Operation:
    """Of a plan that was found, with the origins and the equipment that it lacks."""
    return operation_from(ledger_in_money(scenario, plan))


def ledger_in_money(scenario: Scenario, plan: Plan) -> Ledger:
    """A plan that was made under weights counts on all of each battery."""
    if not plan.in_money and scenario.economics.end_of_life_capacity < 1:
        whole = scenario.economics.model_copy(update={"end_of_life_capacity": 1.0})
        scenario = scenario.model_copy(update={"economics": whole})
    return Ledger(scenario.under("money"), replace(plan, objective_kind="money"))


def operation_from(ledger: Ledger) -> Operation:
    scenario = ledger.scenario
    runs: defaultdict[str, list[TrainPlan]] = defaultdict(list)
    taken_kwh: defaultdict[str, list[float]] = defaultdict(list)
    for run, kwh in zip(ledger.plan.trains, ledger.taken_kwh.tolist(), strict=True):
        runs[run.name].append(run)
        taken_kwh[run.name].append(max(0.0, kwh))
    sites = tuple(_sites(ledger))
    lost_kwh, premium = _beyond_the_plain_bill(ledger, sites)

    def as_planned(train: Train, year: TrainYear) -> TrainYear:
        departs = (run.stops.depart[[0, -1]].tolist() for run in runs[train.name])
        return replace(
            year,
            sets=sets_needed(scenario, train, [(first, last - first) for first, last in departs]),
            taken_kwh=year.trips * fmean(taken_kwh[train.name]),
            lost_kwh=lost_kwh[train.name],
            electricity_premium=premium[train.name],
            delay_hours=year.trips * fmean(run.delay_hours for run in runs[train.name]),
            engine_kwh=year.trips * fmean(run.stops.engine_kwh.sum() for run in runs[train.name]),
        )

    return Operation(tuple(map(as_planned, scenario.trains, years_at_best(scenario))), sites)


def _beyond_the_plain_bill(
    ledger: Ledger, sites: Sequence[Site]
) -> tuple[Mapping[str, float], Mapping[str, float]]:
    """Each train's ``lost_kwh`` and ``electricity_premium``. A site's users share its storage."""
    lost_kwh, premium = defaultdict[str, float](float), defaultdict[str, float](float)
    if not ledger.has_site_power:
        return lost_kwh, premium
    prices = prices_of(ledger.scenario)
    dearer = (ledger.paid - ledger.taken_kwh * prices.electricity_per_kwh) * ledger.times_a_year
    for run, amount in zip(ledger.plan.trains, dearer.tolist(), strict=True):
        premium[run.name] += amount
    for site in sites:
        if site.storage_kwh and (power := ledger.accounts[site.name].power):
            shifted = power.more_kwh @ (power.prices - prices.electricity_per_kwh)
            for name, share in site.users.items():
                lost_kwh[name] += share * float(power.more_kwh.sum())
                premium[name] += share * float(shifted) * prices.charger_efficiency
    return lost_kwh, premium


def years_at_best(scenario: Scenario) -> list[TrainYear]:
    """Each train's with no delay and the least electricity, and the diesel that it replaces."""
    trips, years = build_problem(scenario).trips, []
    for train, trip, diesel in zip(scenario.trains, trips, _on_diesel(scenario), strict=True):
        count, (litres, traction_kwh) = trips_per_year(scenario, train), _diesel_of(diesel)
        sets = sets_needed(scenario, train, spells_of(scenario, trip))
        consist, today = trip.consist, Consist.of(scenario, train.traction_today)
        sets_today = sets_needed(scenario, train, spells_of(scenario, diesel.trip))
        years.append(
            TrainYear(
                train.name,
                count,
                sets,
                kwh_per_set=consist.battery_kwh if consist else train.batteries * train.battery_kwh,
                conversion_per_set=train.conversion_cost,
                burn_litres=count * litres,
                traction_kwh=count * traction_kwh,
                taken_kwh=count * _least_taken_kwh(trip),
                credited_sets=min(sets, sets_today) if consist else sets,
                locomotives_per_set=consist.cost if consist else 0.0,
                credit_per_set=today.cost if consist else 0.0,
            )
        )
    return years


def spells_of(scenario: Scenario, trip: Trip, delay_hours: float = 0.0) -> list[Span]:
    """When each of its runs sets out, and for how long it keeps a set."""
    period, hours = scenario.settings.period_hours, trip.planned_hours + delay_hours
    return [(hour, hours) for hour in (departures(trip.train, period) if period else [0.0])]


def sets_needed(scenario: Scenario, train: Train, spells: Sequence[Span]) -> int:
    """As given, or else as many as are under way at once, or as its trips keep busy."""
    if train.sets is not None:
        return train.sets
    if period := scenario.settings.period_hours:
        return most_at_once(spells, period)
    return math.ceil(trips_per_year(scenario, train) * spells[0][1] / HOURS_A_YEAR - 1e-9)


def with_mass(record: Train | LegRow, more_tonnes: float) -> dict[str, float]:
    """Those of its masses that it gives, each changed by so much."""
    masses = {name: getattr(record, name, None) for name in ("tonnes", "return_tonnes")}
    return {name: max(1.0, mass + more_tonnes) for name, mass in masses.items() if mass}


def one_unit(scenario: Scenario, row: int, battery_kwh: float, *, spare: bool) -> Site:
    """What a charger or a spare for such a battery adds at a station, with its rating as demand."""
    station = scenario.stations[row]
    price = unit_price(scenario, station, battery_kwh if spare else None)
    spares = (Spare(battery_kwh / scenario.capacity_share, price),) if spare else ()
    rating_kw = battery_kwh * charge_decay(station, scenario.settings, battery_kwh)
    meter_kw = rating_kw / scenario.economics.charger_efficiency
    return Site(equipment_cost=price, demand_kw=meter_kw, spares=spares)


def site_of(account: Account, users: Mapping[str, float]) -> Site:
    sized = ((asset.battery_kwh, asset) for asset in account.equipment if asset.battery_kwh)
    return Site(
        account.station.name,
        cost=account.station.cost or 0.0,
        equipment_cost=account.equipment_cost,
        demand_kw=account.peak_kw,
        demand_premium=account.peak_kw * account.demand_premium,
        upgrade_cost=account.upgrade.cost,
        storage_kwh=account.supply.storage_kwh,
        storage_kw=account.supply.storage_kw,
        spares=tuple(Spare(kwh, asset.price) for kwh, asset in sized for _ in range(asset.units)),
        users=users,
    )


def _on_diesel(scenario: Scenario) -> list[TrainEnergy]:
    """The same trains with the same power, but not hauling their batteries."""
    if has_traction(scenario):
        pairs = zip(scenario.trains, hauled_trains(scenario), strict=True)
        diesels = (on_diesel(scenario, t, hauled) if t.traction else t for t, hauled in pairs)
        scenario = scenario.model_copy(update={"trains": tuple(diesels)})
    carried = {t.name: t.batteries * t.battery_tonnes for t in scenario.trains if t.battery_tonnes}
    if not carried:
        return train_energies(scenario)
    power_kw = {run.train.name: run.dynamics.power_kw for run in runs_of(scenario).values()}
    trains = tuple(
        t.model_copy(update={**with_mass(t, -carried[t.name]), "power_kw": power_kw.get(t.name)})
        if t.name in carried
        else t
        for t in scenario.trains
    )
    legs = (g.model_copy(update=with_mass(g, -carried.get(g.train, 0.0))) for g in scenario.legs)
    return train_energies(scenario.model_copy(update={"trains": trains, "legs": tuple(legs)}))


def _diesel_of(energy: TrainEnergy) -> tuple[float, float]:
    """One trip's litres by the train's own fuel burn, or else its traction at the wheel."""
    train, legs = energy.trip.train, energy.legs
    if train.diesel_litres_per_km is not None:
        return train.diesel_litres_per_km * sum(leg.km or 0.0 for leg in legs), 0.0
    if train.diesel_litres_per_1000_gtk is not None:
        gross_tonne_km = sum((leg.tonnes or 0.0) * (leg.km or 0.0) for leg in legs)
        return train.diesel_litres_per_1000_gtk * gross_tonne_km / 1000, 0.0
    return 0.0, sum(leg.traction_kwh for leg in legs)


def _least_taken_kwh(trip: Trip) -> float:
    """No plan takes less electricity: a train that is never served has most room for braking."""
    socs, taken = trip.start_socs, 0.0
    for energy in (energy for visit in trip.stops for energy in visit.leg.stretches):
        socs, left_over = run_stretch(socs, energy, trip.train.reserve)
        taken += energy if energy > 0 else energy - left_over
    return max(0.0, taken) * trip.train.battery_kwh


def _sites(ledger: Ledger) -> Iterator[Site]:
    """Trains share a station by the energy that they take in a year, and a wire by their hours."""
    scenario = ledger.scenario
    rows = {train.name: row for row, train in enumerate(scenario.trains)}
    train_of = np.array([rows[run.name] for run in ledger.plan.trains])

    def shares(runs: Indices, amounts: Floats, more: dict[str, float]) -> dict[str, float]:
        yearly = np.bincount(train_of[runs], amounts * ledger.times_a_year[runs], len(rows))
        own = {name: yearly.item(row) + more.get(name, 0.0) for name, row in rows.items()}
        total = sum(own.values())
        return {name: amount / total for name, amount in own.items() if amount > 0}

    for account in ledger.accounts.values():
        draws, origin = account.draws, account.origin
        yield site_of(account, shares(draws.run, draws.kwh, origin.kwh if origin else {}))
    for row, under in ledger.by_wire.items():
        wire, users = all_wires(scenario)[row], shares(under.run, under.hours, {})
        kw = ledger.wire_peak_kw(row) if ledger.has_site_power else 0.0
        yield Site(
            wire.name,
            is_wire=True,
            cost=wire.setup_cost,
            demand_kw=kw,
            users=users,
            demand_premium=kw * demand_premium(scenario, wire),
        )
