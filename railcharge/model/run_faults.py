"""Faults in the profile, and trains that cannot be run over it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railcharge.model.faults import Fault
from railcharge.model.routes import Network
from railcharge.model.runs import RoutePart, Run, Runs, runs_of
from railcharge.model.scenario import Scenario
from railcharge.model.track import track_of
from railcharge.model.traction import on_diesel
from railcharge.model.units import TRACTION_KW, Units
from railcharge.physics.motion import StallError

# A run takes memory by its own length, and time by that of all of them.
MAX_RUN_KM = 100_000
MAX_TOTAL_KM = 5_000_000


def profile_faults(scenario: Scenario) -> Iterator[Fault]:
    """Points that lie on no piece of track, or have half a position."""
    profile = scenario.profile
    if not profile:
        return
    track = track_of(scenario)
    if not track.has_km:
        message = "needs the track's km; give them for the stations or the links"
        yield Fault(scenario.units.words(message), "profile")
    for row in np.flatnonzero(np.isnan(profile.numbers("lat")) != np.isnan(profile.numbers("lon"))):
        yield Fault("has only one of lat and lon; give both or neither", "profile", int(row), "lat")
    if track.is_line and not profile.has("to"):
        return
    for (start, end), rows in track.link_rows.items():
        if not (start and end):
            message = "is empty; name both ends of the link that each point lies on"
        elif track.length_m(start, end) is None:
            message = f"no link joins “{start}” straight to “{end}”; name two neighbours"
        elif track.link_rows.get((end, start), rows)[0] < rows[0]:
            message = f"is measured from “{start}” here but from “{end}” above; keep to one end"
        else:
            continue
        yield Fault(message, "profile", int(rows[0]), "to" if start else "from")


def run_faults(scenario: Scenario) -> Iterator[Fault]:
    """A mass for a train that has none, runs too long to work out, and stalls."""
    yield from _masses_without_tonnes(scenario)
    found = runs_of(scenario)
    stalls = (fault for row, run in found.items() for fault in _stall(row, run, scenario.units))
    yield from list(_too_long(found, scenario.units)) or list(stalls) or _stalls_today(scenario)


def _stalls_today(scenario: Scenario) -> Iterator[Fault]:
    for row, run in runs_of(scenario).items():
        if (train := scenario.trains[row]).traction:
            diesel, route = on_diesel(scenario, train, run.train), Network(scenario).route(train)
            field = "traction_today" if train.traction_today else "power_kw"
            if today := Runs(scenario).of(diesel, route):
                yield from (replace(f, field=field) for f in _stall(row, today, scenario.units))


def _masses_without_tonnes(scenario: Scenario) -> Iterator[Fault]:
    without = {train.name for train in scenario.trains if train.tonnes is None}
    without -= {train.name for train in scenario.trains if train.traction and train.trailing_tonnes}
    tonnes = scenario.units.words("tonnes")
    for row, train in enumerate(scenario.trains):
        if train.return_tonnes and train.name in without:
            message = f"“{train.name}” has a mass for the way back only; give its {tonnes} too"
            yield Fault(message, "trains", row, "tonnes")
    for row, leg in enumerate(scenario.legs):
        if leg.tonnes and leg.train in without:
            message = f"“{leg.train}” has no {tonnes} of its own; give them in the trains table"
            yield Fault(message, "legs", row, "tonnes")


def _too_long(runs: dict[int, Run], units: Units) -> Iterator[Fault]:
    total_km = 0.0
    for row, run in runs.items():
        km = sum(_leg_ends_m(run, section)[-1] for section in run.sections) / 1000
        total_km += km
        if km > MAX_RUN_KM:
            message = (
                f"“{run.train.name}” runs {units(km, 'km'):,.0f}, and the limit for a train with "
                f"{units.words('tonnes')} is {units['km'].number(MAX_RUN_KM):,.0f}; were the "
                f"{units.words('km')} meant as {units['m'].symbol}?"
            )
            yield Fault(message, "trains", row, "tonnes")
    if total_km > MAX_TOTAL_KM:
        message = (
            f"those with {units.words('tonnes')} run {units(total_km, 'km'):,.0f}, over the limit "
            f"of {units['km'].number(MAX_TOTAL_KM):,.0f}"
        )
        yield Fault(message, "trains")


def _stall(row: int, run: Run, units: Units) -> Iterator[Fault]:
    """The first stall, with the power that gets the train past all of them."""
    stalls = []
    for section in dict.fromkeys(run.sections):
        try:
            run.legs_of(section)
        except StallError as stall:
            stalls.append((section, stall))
    if not stalls:
        return
    section, first = stalls[0]
    ends_m = _leg_ends_m(run, section)
    leg = min(int(np.searchsorted(ends_m, first.at_m, "right")), len(ends_m) - 1)
    beyond_m = first.at_m - (ends_m[leg - 1] if leg else 0)
    place = run.track.place(section.places[leg], section.places[leg + 1], beyond_m, units)
    default = "" if run.train.power_kw else " (the default)"
    needed = units(max(stall.power_kw for _, stall in stalls), TRACTION_KW)
    message = (
        f"“{run.train.name}” stalls at {place}, with {units(section.tonnes[leg], 't'):,.0f} and "
        f"{units(run.dynamics.power_kw, TRACTION_KW):,.0f}{default}; "
        f"{up_to_three_figures(needed.number):,.0f} {needed.symbol} would do"
    )
    yield Fault(message, "trains", row, "traction" if run.consist else "power_kw")


def _leg_ends_m(run: Run, section: RoutePart) -> list[float]:
    lengths = [run.track.length_m(*ends) or 0.0 for ends in pairwise(section.places)]
    return list(np.cumsum(lengths))


def up_to_three_figures(power_kw: float) -> float:
    unit: float = 10.0 ** max(0, math.floor(math.log10(power_kw)) - 2)
    return (power_kw // unit + 1) * unit
