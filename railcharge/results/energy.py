"""Energy from the track: its tables, its chart, and what the runs behind them rest on."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from railcharge.charts.along_line import along_line_chart
from railcharge.model.energy import Direction, by_direction, train_energies
from railcharge.model.plan import Plan
from railcharge.model.runs import DRAG_M2_PER_METRE, POWER_KW_PER_TONNE, Run, hauled_trains, runs_of
from railcharge.model.scenario import Scenario
from railcharge.model.tables import COLUMNS
from railcharge.model.track_warnings import has_heights, trains_off_the_profile
from railcharge.model.traction import has_traction
from railcharge.model.units import TRACTION_KW, DisplayUnit, Units
from railcharge.physics.motion import BRAKING
from railcharge.results.section import Section
from railcharge.results.wording import agreeing, figure_span, listed

_ENERGY_LEAD = (
    "For one run, at the battery. Net is what was drawn, less the braking that was recovered; "
    "gtk is gross tonne-km."
)
_ENGINES = "From engines (kWh)"
_AT_THE_WHEEL = ["Traction (kWh)", "Braking (kWh)"]
_FIGURES = "speed_kmh", "length_m", "rolling_n_per_tonne", "efficiency", "regeneration"


def has_runs(scenario: Scenario) -> bool:
    return any(train.tonnes for train in hauled_trains(scenario))


def energy_table(scenario: Scenario, plan: Plan | None) -> Iterator[Section]:
    """Beside a plan, only where some train is run over the track."""
    if plan is None or has_runs(scenario):
        ways = (way for energy in train_energies(scenario, plan) for way in by_direction(energy))
        engines = " What engines give is at the wheel." * has_traction(scenario)
        lead = f"{scenario.units.words(_ENERGY_LEAD)}{engines} {_charging(scenario, plan)}".strip()
        yield Section("Energy", lead, _frame(ways, scenario).drop(columns=_AT_THE_WHEEL))


def energy_by_leg(scenario: Scenario, plan: Plan | None) -> Iterator[Section]:
    if plan is None or has_runs(scenario):
        energies = train_energies(scenario, plan)
        legs = (Direction(each.trip.train.name, [leg]) for each in energies for leg in each.legs)
        yield Section(
            "Energy by leg", "Traction and braking are at the wheel.", _frame(legs, scenario)
        )


def along_the_line(scenario: Scenario, plan: Plan | None) -> Iterator[Section]:
    lead = along_line_lead(scenario, plan)
    for energy in train_energies(scenario, plan) if has_runs(scenario) else ():
        if energy.run:
            chart = partial(
                along_line_chart, energy.run, energy.legs, plan.stations if plan else ()
            )
            yield Section("Along the line", lead, figure=chart, subtitle=energy.trip.train.name)


def along_line_lead(scenario: Scenario, plan: Plan | None) -> str:
    lead = "State of charge is of all the train's batteries together."
    return f"{lead} {_charging(scenario, plan)}".strip()


def _charging(scenario: Scenario, plan: Plan | None) -> str:
    """What the state of charge rests on where no plan says."""
    if plan and plan.found:
        return ""
    if plan:
        charged, engines = "is taken to leave every allowed site full", "all that they can"
    else:
        charged = "leaves full and is not charged on the way"
        engines = "only what its batteries have too little power for"
    hauled = f" It has its first choice of traction that runs, and any engines give {engines}."
    return f"Each train {charged}.{hauled * has_traction(scenario)}"


def _frame(ways: Iterator[Direction], scenario: Scenario) -> pd.DataFrame:
    frame = pd.DataFrame(_row(way, scenario.units["t"]) for way in ways)
    frame = frame.dropna(axis="columns", how="all")
    return frame if has_traction(scenario) else frame.drop(columns=_ENGINES)


def _row(way: Direction, ton: DisplayUnit) -> dict[str, object]:
    first, last, km, gross = way.legs[0], way.legs[-1], way.total("km"), way.gross_tonne_km
    return {
        "Train": way.train,
        "From": first.start,
        "To": last.end,
        "Length (km)": None if first.km is None else km,
        "Mass (t)": ton.whole(gross / km) if gross else first.tonnes,
        "Running (h)": way.total("hours"),
        "Net (kWh)": round(way.net_kwh),
        "Net (kWh per 1,000 gtk)": 1000 * way.net_kwh / gross if gross else None,
        "Recovered (kWh)": round(way.recovered_kwh),
        "Lost to a full battery (kWh)": round(way.total("lost_kwh")),
        "Traction (kWh)": round(way.total("traction_kwh")),
        "Braking (kWh)": round(way.total("braking_kwh")),
        _ENGINES: round(way.total("engine_kwh")),
    }


def energy_sections(scenario: Scenario) -> list[Section]:
    """With no plan, as ``railcharge energy`` shows and saves it."""
    premises, assumptions = list(run_premises(scenario)), list(run_assumptions(scenario))
    return [
        *([Section("Bear in mind", lines=premises, caution=True)] if premises else []),
        *energy_table(scenario, None),
        *along_the_line(scenario, None),
        *energy_by_leg(scenario, None),
        *([Section("Assumptions", lines=assumptions)] if assumptions else []),
    ]


def run_premises(scenario: Scenario) -> Iterator[str]:
    """What the energies must not be read without."""
    runs, units = runs_of(scenario).values(), scenario.units
    if weak := [run for run in runs if run.train.power_kw is None]:
        powers = listed(
            [f"“{run.train.name}” {units(run.dynamics.power_kw, TRACTION_KW):,.0f}" for run in weak]
        )
        yield (
            f"No power was given, so it is {units(POWER_KW_PER_TONNE, 'kW/t'):.3g}: {powers}. "
            "That is too little for steep lines and too much for heavy haul."
        )
    if runs and not has_heights(scenario):
        yield "No elevations were given, so the track is taken as level."
    if names := [f"“{name}”" for name in trains_off_the_profile(scenario)]:
        yield f"{listed(names)} {agreeing(names, 'has', 'have')} " + units.words(
            "no tonnes, so the track's heights and limits do not count: energy comes from kWh a km "
            "or from the legs table."
        )


def run_assumptions(scenario: Scenario) -> Iterator[str]:
    if not (runs := list(runs_of(scenario).values())):
        return
    units = scenario.units
    yield units.words(
        "A train with tonnes pulls at full power up to the limit, and brakes at "
        f"{BRAKING:g} m/s². Curves, wind, coasting and signals are not modelled."
    )
    yield (
        "It is at rest at its ends, where it turns back and where it has a planned wait. "
        "The time and energy of stopping anywhere else and restarting are not counted."
    )
    if defaults := list(_defaults(runs, units)):
        lead = units.words("Typed or left empty, these are usual for trains with tonnes")
        yield f"{lead}: {'; '.join(defaults)}."


def _defaults(runs: list[Run], units: Units) -> Iterator[str]:
    for field in (*_FIGURES, "drag_area_m2"):
        column = COLUMNS["trains"][field].shown_in(units)
        names = [f"“{r.train.name}”" for r in runs if getattr(r.train, field) == column.default]
        if not names:
            continue
        if column.default is None:
            figure = f"{units(DRAG_M2_PER_METRE, 'm²/m'):.3g} of length"
        else:
            figure = figure_span([column.number(column.default)], column.unit.removeprefix("share"))
        whose = "" if len(names) == len(runs) else f" for {listed(names)}"
        yield f"{column.label.lower()} {figure}{whose}"
