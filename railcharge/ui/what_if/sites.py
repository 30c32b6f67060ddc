"""Why not here?"""

import math
from functools import partial

import pandas as pd
import streamlit as st

from railcharge.analysis.sites import SiteValue, site_values
from railcharge.model.scenario import Scenario
from railcharge.ui.background import growing_result_of
from railcharge.ui.results import answer, answer_no_plan, listed, show_table, warn_if_unproven


def show_sites(scenario: Scenario) -> None:
    found, complete = growing_result_of("sites", partial(site_values, scenario))
    if not found:
        return
    best, values = found
    if not best.found:
        answer_no_plan(best)
        return
    if best.stations:
        answer(_sentence(values, scenario.settings.cost_unit), complete)
    else:
        answer("No station needs to be built.")
    st.caption(
        f"Each row solves the scenario again with that one site's fate reversed, against the best "
        f"objective of {best.objective:,.2f}. Require or exclude a site on the Plan page."
    )
    warn_if_unproven(all(value.proven for value in values))
    if values:
        show_table(_table(values, scenario.settings.cost_unit), "sites")


def _sentence(values: list[SiteValue], cost_unit: str) -> str:
    vital = [value.station for value in values if value.built and value.extra == math.inf]
    passed_over = [
        v for v in values if not v.built and v.status == "candidate" and v.extra is not None
    ]
    parts = [f"No plan can do without {listed(vital)}."] if vital else []
    if passed_over:
        nearest = min(passed_over, key=lambda value: value.extra or 0.0)
        text = f"The nearest miss is {nearest.station}: building it adds {nearest.extra:,.2f}"
        if (price := nearest.break_even_cost or 0.0) > 0:
            text += f", and it would be chosen below {price:,.2f} {cost_unit}"
        parts.append(f"{text}.")
    return " ".join(parts) or "Every site that may be built is in the best plan."


def _table(values: list[SiteValue], cost_unit: str) -> pd.DataFrame:
    def finite(number: float | None) -> float:
        return number if number is not None and math.isfinite(number) else math.nan

    return pd.DataFrame(
        {
            "Site": value.station,
            "Now": _fate(value),
            f"Cost ({cost_unit})": value.cost,
            "Reversing it adds": finite(value.extra),
            f"Chosen below ({cost_unit})": finite(value.break_even_cost),
            "If reversed": _consequence(value),
        }
        for value in values
    )


def _fate(value: SiteValue) -> str:
    if value.status != "candidate":
        return value.status.capitalize()
    return "Built" if value.built else "Not built"


def _consequence(value: SiteValue) -> str:
    if value.extra is None:
        return "No plan found (unproven)"
    if value.extra == math.inf:
        return "No plan is possible: needed at any price"
    changes = [f"build {', '.join(value.gained)}"] if value.gained else []
    changes += [f"drop {', '.join(value.lost)}"] if value.lost else []
    text = "; ".join(changes) or "the other stations stay"
    return f"{text[0].upper()}{text[1:]}{'' if value.proven else ' (unproven)'}"
