"""Each site's supply at the meter: over the period, by the half hour, and with one MW more."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from railcharge.analysis.pace import HURRIED_SECONDS
from railcharge.analysis.trials import with_rows
from railcharge.model.ledger import Account, Ledger
from railcharge.model.money.operation import valued
from railcharge.model.plan import Plan
from railcharge.model.power.supply import SitePower
from railcharge.model.progress import Progress, Report, report_nothing
from railcharge.model.scenario import Scenario
from railcharge.solvers.options import Options
from railcharge.solvers.solve import solve

_HALF_HOUR, _ONE_MW_KW = 0.5, 1000.0
_CHART_POINTS = 300


@dataclass(frozen=True)
class MoreGrid:
    """What one MW more of ``grid_kw``, at no cost, takes off the present cost, in millions.

    ``same_schedule`` only buys the supply again. ``replanned`` is the better of that and a search,
    and ``at_most`` is what that search's bound allows.
    """

    station: str
    same_schedule: float
    replanned: float
    at_most: float | None


def one_more_mw(
    scenario: Scenario, plan: Plan, station: str, report: Report = report_nothing
) -> MoreGrid:
    """At a station that has a ``grid_kw``."""
    report(Progress(f"Planning with one MW more at {station}", 0.0))
    grid_kw = next(each.grid_kw or 0.0 for each in scenario.stations if each.name == station)
    stronger = with_rows(scenario, "stations", {station: {"grid_kw": grid_kw + _ONE_MW_KW}})
    now = plan.objective or 0.0
    same = max(0.0, now - (valued(stronger, replace(plan, supply=None)).objective or 0.0))
    other = solve(stronger, Options(time_limit=HURRIED_SECONDS))
    replanned = same if other.objective is None else max(same, now - other.objective)
    at_most = None if other.bound is None else max(replanned, now - other.bound)
    return MoreGrid(station, same, replanned, at_most)


def is_held_back(account: Account) -> bool:
    """Whether a site takes all that its grid gives today."""
    grid_kw = account.station.grid_kw
    return grid_kw is not None and account.peak_kw >= grid_kw * (1 - 1e-4)


def supply_over_time(ledger: Ledger, station: str) -> pd.DataFrame:
    """With a period: a row for each short spell, with its mean powers."""
    power = ledger.power_at(station)
    return _spells(power, np.linspace(0, power.load.span_hours, _CHART_POINTS).tolist())


def half_hourly(ledger: Ledger, station: str) -> pd.DataFrame:
    """The same by the half hour. ``stored_kwh`` is at its end, and ``grid_peak_kw`` within it."""
    power = ledger.power_at(station)
    starts = _HALF_HOUR * np.arange(math.ceil(power.load.span_hours / _HALF_HOUR - 1e-9))
    spells = _spells(power, starts.tolist())
    half = ((spells["hour"] + spells["hours"] / 2) // _HALF_HOUR * _HALF_HOUR).rename("hour")
    means = spells.drop(columns=["hour", "hours", "stored_kwh", "grid_peak_kw"])
    each = spells.groupby(half)
    frame = means.mul(spells["hours"], axis=0).groupby(half).sum().div(each["hours"].sum(), axis=0)
    ends = {"stored_kwh": each["stored_kwh"].last(), "grid_peak_kw": each["grid_peak_kw"].max()}
    return frame.assign(hours=each["hours"].sum(), **ends).reset_index()


def _spells(power: SitePower, hours: list[float]) -> pd.DataFrame:
    """Where the storage works, the grid is steady for the length of one of the supply's slices."""
    whole, steady_kw = power.slices, power.offer.steady_kw
    cut = power.load.slices([*whole.start, *hours])
    within = whole.start.searchsorted(cut.start + cut.hours / 2) - 1
    chargers_kw, net_kwh = cut.kwh / cut.hours, power.filled_kwh - power.given_kwh
    works = (abs(net_kwh) > 1e-6)[within]
    grid_kw = np.where(works, ((whole.kwh + net_kwh) / whole.hours)[within], chargers_kw)
    stored = power.stored_kwh
    ends = whole.start + whole.hours
    return pd.DataFrame(
        {
            "hour": cut.start,
            "hours": cut.hours,
            "chargers_kw": chargers_kw,
            "origin_kw": steady_kw,
            "grid_kw": grid_kw + steady_kw,
            "grid_peak_kw": np.where(works, grid_kw, cut.first_kw) + steady_kw,
            "storage_kw": chargers_kw - grid_kw,  # below 0 while it fills
            "stored_kwh": np.interp(cut.start + cut.hours, [0, *ends], [stored[-1], *stored]),
            "price": power.prices[within],
        }
    )
