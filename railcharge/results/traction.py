"""What hauls each train and what its engines burn; and what is assumed of them, loops and crews."""

from collections.abc import Iterator
from statistics import fmean

import pandas as pd

from railcharge.model.energy import TrainEnergy, train_energies
from railcharge.model.money.cash_flow import litres_for
from railcharge.model.plan import Plan
from railcharge.model.records.locomotives import choice_text
from railcharge.model.routes import short_loops
from railcharge.model.runs import hauled_trains
from railcharge.model.scenario import Scenario
from railcharge.model.timetable import trips_per_year
from railcharge.model.traction import has_traction, traction_of
from railcharge.model.trips import build_problem
from railcharge.results.section import Section
from railcharge.results.wording import agreeing, listed

TRACTION = "Traction"
FREE_DIESEL = (
    "The weights put no price on diesel or on locomotives, so engines cost nothing and stand in "
    "for any station. Only a plan for money weighs them."
)


def traction_section(scenario: Scenario, plan: Plan) -> Iterator[Section]:
    if not traction_of(plan):
        return
    rows = [_row(scenario, plan, e) for e in train_energies(scenario, plan) if e.trip.consist]
    lead = "The engines' share is of the work at the wheel. A battery is that of all its units."
    yield Section(TRACTION, lead, pd.DataFrame(rows).dropna(axis="columns", how="all"))


def litres_a_year(scenario: Scenario, plan: Plan) -> float:
    """That the engines of all its trains burn."""
    hauled = (train for train in scenario.trains if train.traction)
    kwh = sum(trips_per_year(scenario, train) * _engine_kwh(plan, train.name) for train in hauled)
    return litres_for(kwh, scenario.economics)


def traction_column(plan: Plan | None) -> dict[str, str]:
    """A cell for its row in a table of plans, if it has any. Trains that differ are named."""
    texts = {name: choice_text(own) for name, own in (traction_of(plan) if plan else {}).items()}
    if len(set(texts.values())) > 1:
        return {TRACTION: "; ".join(f"{train}: {text}" for train, text in texts.items())}
    return {TRACTION: next(iter(texts.values()))} if texts else {}


def hauled_otherwise(before: Plan, after: Plan) -> list[str]:
    """Such as ``Ore with 3 Battery``, for each train whose choice differs. It follows “haul”."""
    was = traction_of(before)
    return [
        f"{train} with {choice_text(choice)}"
        for train, choice in traction_of(after).items()
        if dict(choice) != dict(was.get(train, ()))
    ]


def traction_premises(scenario: Scenario) -> Iterator[str]:
    if has_traction(scenario) and not scenario.in_money:
        used = {name for train in scenario.trains for each in train.traction for name, _ in each}
        if any(unit.engine_kw for unit in scenario.locomotives if unit.name in used):
            yield FREE_DIESEL


def traction_assumptions(scenario: Scenario) -> Iterator[str]:
    """Of a scenario as it was planned."""
    trips = build_problem(scenario).trips if has_traction(scenario) else ()
    consists = [trip.consist for trip in trips if trip.consist]
    if any(consist.battery_kwh for consist in consists):
        yield (
            "A train's battery locomotives drain and charge together, as one battery, and are not "
            "swapped. Each takes a charger, or they share those that there are. Only their power "
            "brakes into the battery or draws on wire."
        )
    if any(consist.engine_kw for consist in consists):
        share, units = scenario.economics.diesel_efficiency, scenario.units
        litres = units(litres_for(1000, scenario.economics), "L")
        yield (
            f"Engines burn {litres:,.0f} for each MWh at the wheel, being {share:.0%} efficient at "
            "any load, and nothing when idle. The plan chooses what they give on each leg; within "
            "it, they work as late as they can."
        )


def operating_assumptions(scenario: Scenario) -> Iterator[str]:
    """Of loops and crews, where any limit is given."""
    for train in hauled_trains(scenario) if any(s.loop_m for s in scenario.stations) else ():
        if short := [f"“{name}”" for name in short_loops(scenario, train)]:
            yield (
                f"“{train.name}” is {scenario.units(train.length_m, 'm'):,.0f} long, so the "
                f"{agreeing(short, 'loop', 'loops')} at {listed(short)} cannot serve it."
            )
    if any(station.loops is not None for station in scenario.stations):
        yield (
            "A train holds one of a station's loops from arriving until it leaves, if it is served "
            "there. Trains that only wait there, or pass, hold none."
            if scenario.settings.period_hours
            else "The number of loops limits a station only once the scenario has a period."
        )
    if any(train.crew_hours is not None for train in scenario.trains):
        depots = [f"“{station.name}”" for station in scenario.stations if station.crew_change]
        where = f"and at {listed(depots)}" if depots else "and nowhere else"
        yield (
            f"Crews change at each trip's ends, {where}. Their hours include all standing between "
            "two changes, and a change takes no time."
        )


def _engine_kwh(plan: Plan, train: str) -> float:
    """The mean over its runs."""
    return fmean(run.stops.engine_kwh.sum() for run in plan.trains if run.name == train)


def _row(scenario: Scenario, plan: Plan, energy: TrainEnergy) -> dict[str, object]:
    train, consist = energy.trip.train, energy.trip.consist
    assert consist
    kwh, work_kwh = _engine_kwh(plan, train.name), sum(leg.traction_kwh for leg in energy.legs)
    litres = litres_for(kwh, scenario.economics)
    return {
        "Train": train.name,
        "Hauled by": choice_text(consist.choice),
        "Today": choice_text(train.traction_today) or None,
        "Battery (kWh)": round(consist.battery_kwh),
        # Engines may also carry the auxiliaries, which do no work at the wheel.
        "Engines' share (%)": min(100.0, 100 * kwh / work_kwh) if work_kwh else 0.0,
        "Diesel, one run (L)": round(litres),
        "Diesel (L a year)": round(litres * trips_per_year(scenario, train)),
    }
