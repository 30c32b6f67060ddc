"""Which scenario?"""

from collections.abc import Mapping, Sequence

import streamlit as st

from railcharge.analysis.comparison import input_differences
from railcharge.charts.what_if import comparison_map, train_delays
from railcharge.files.summary import certainty
from railcharge.model.scenario import Scenario
from railcharge.results.comparison import (
    ComparedPlan,
    comparison_sentence,
    comparison_table,
    unpaid_sites_caution,
    what_does_not_compare,
)
from railcharge.results.wording import listed
from railcharge.ui import state
from railcharge.ui.background import show_status
from railcharge.ui.charts import chart_width_px, show_chart
from railcharge.ui.choosing import one_of, some_of
from railcharge.ui.results import answer, lead_to, show_table
from railcharge.ui.text import plain
from railcharge.workspace.document import Document
from railcharge.workspace.plans import Solved, current

_MOST_COMPARED = 6


def show_comparison() -> None:
    documents, labels = state.workspace().documents(), state.workspace().labels()
    if len(documents) < 2:
        answer("There is only one scenario so far.")
        lead_to("route", "Duplicate it on Route, and change the copy")
        return
    lead = st.container()
    label = "Scenarios, starting with the one to compare against"
    ids = some_of(label, labels, _first_pair(documents, state.document()))
    with lead:
        if not 2 <= len(ids) <= _MOST_COMPARED:
            answer(f"Choose two to {_MOST_COMPARED} scenarios.")
            return
        plans = {
            each: solved for each in ids if (solved := _plan_of(documents[each], labels[each]))
        }
    if len(plans) < len(ids):
        return
    entries = {each: ComparedPlan(labels[each], s.scenario, s.plan) for each, s in plans.items()}
    other = ids[1] if len(ids) == 2 else one_of("On the map", {i: labels[i] for i in ids[1:]})
    unfinished = [labels[each] for each in ids if documents[each].unfinished]
    with lead:
        named = listed([f"{solved.name} for “{labels[each]}”" for each, solved in plans.items()])
        st.caption(plain(f"This page examines {named}."))
        complete = all(solved.final for solved in plans.values())
        answer(comparison_sentence(entries[ids[0]], entries[other]), complete)
        for each in ids[1:]:
            if caution := unpaid_sites_caution(entries[ids[0]], entries[each]):
                st.warning(plain(caution))
        for entry in (entry for entry in entries.values() if entry.plan.status != "optimal"):
            st.caption(plain(f"{entry.name}: {certainty(entry.plan, entry.unit)}"))
    if entries[ids[0]].plan.found and entries[other].plan.found:
        _show_map(entries[ids[0]], entries[other])
    _show_figures(entries, complete)
    _show_inputs(list(entries.values()), unfinished)


def _first_pair(documents: Mapping[str, Document], open_one: Document) -> list[str]:
    """An original, then its copy. Failing that, the one that shares the most stations."""
    others = [each for each in documents.values() if each.id != open_one.id]
    if open_one.copied_from in documents:
        return [str(open_one.copied_from), open_one.id]
    if copies := [each for each in others if each.copied_from == open_one.id]:
        return [open_one.id, copies[-1].id]
    here = {station.name for station in open_one.scenario.stations}
    nearest = max(others, key=lambda each: sum(s.name in here for s in each.scenario.stations))
    return [nearest.id, open_one.id]


def _plan_of(document: Document, label: str) -> Solved | None:
    """The plan that its own Plan page shows."""
    found = current(state.workspace().results, document)
    if found.solve and not found.solve[1].complete:
        asked, result = found.solve
        st.caption(plain(f"Solving “{label}”"))
        show_status(f"plan of {document.id}", result, asked.start, "Solve again")
    return found.solved


def _show_map(base: ComparedPlan, other: ComparedPlan) -> None:
    """Drawn on whichever route holds more of the stations that matter."""
    built = {*base.plan.stations, *other.plan.stations}

    def absent(route: Scenario) -> list[str]:
        return sorted(built - {station.name for station in route.stations})

    route = min(other.scenario, base.scenario, key=lambda each: len(absent(each)))
    figure = comparison_map(route, base.plan, other.plan, chart_width_px("comparison map"))
    show_chart(figure, "comparison map")
    if off_the_map := absent(route):
        st.caption(plain(f"Not on this route, so not on the map: {listed(off_the_map)}."))


def _show_figures(entries: Mapping[str, ComparedPlan], complete: bool) -> None:
    ids, each = list(entries), list(entries.values())
    st.caption(plain(f"Δ is the difference from {each[0].name}. {what_does_not_compare(each)}"))
    show_table(comparison_table(each).dropna(axis=1, how="all"), "comparison", complete=complete)
    st.caption("Click a bar to open that scenario's plan.")
    figure = train_delays({entry.name: entry.plan for entry in each})
    for place in show_chart(figure, "delays", pick=" ".join(ids)):
        state.open_saved(ids[place])
        state.go_to("plan")


def _show_inputs(entries: Sequence[ComparedPlan], unfinished: Sequence[str]) -> None:
    differences = input_differences(
        {entry.name: entry.scenario for entry in entries}, state.units()
    )
    inputs = "valid inputs" if unfinished else "inputs"
    answer(f"What differs in the {inputs}" if len(differences) else f"The {inputs} are the same")
    if unfinished:
        st.warning(
            plain(f"Unfinished edits on the Route page are left out of {listed(unfinished)}.")
        )
    if len(differences):
        show_table(differences, "input-differences")
