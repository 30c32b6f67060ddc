"""The dashboard in US units."""

import json

import pytest
from pytest import approx

from railcharge.editing.changes import changes
from railcharge.editing.draft import describe, draft_of, editor_text, finish, shown_columns
from railcharge.editing.tables import Edits, edit_table, set_cells
from railcharge.model.faults import InputError
from railcharge.solvers.options import Options
from railcharge.ui.contents import VIEWS
from railcharge.workspace.keys import key_of
from railcharge.workspace.plans import Solve
from tests.ui.apps import as_read, document, fill, find, opened, press, run, settled
from tests.units.scenarios import MILE, assert_none_metric, chart_text, range_line

_TEXTS = ("body", "label", "help", "placeholder", "columns", "options")


def page_text(app):
    """Its words, labels, help, tables and charts."""
    texts = []
    for element in app.main:
        proto = getattr(element, "proto", None)
        if element.type == "plotly_chart":
            texts.append(chart_text(json.loads(proto.spec)))
        elif element.type in ("dataframe", "table"):
            config = json.loads(getattr(proto, "columns", "") or "{}")
            titles = [config.get(name, {}).get("label") or name for name in element.value]
            texts += [*titles, chart_text(config), *map(str, element.value.to_numpy().flat)]
        elif element.type != "html":
            texts += (str(getattr(proto, name, "")) for name in _TEXTS)
    return as_read("\n".join(texts))


def show(app, tab):
    app.session_state[app.session_state["tab"].controls["editor"].key] = tab
    return run(app)


@pytest.mark.parametrize("page", sorted(set(VIEWS) - {"study", "route"}))
def test_no_page_has_a_metric_figure(page):
    assert_none_metric(page_text(settled(opened(page, range_line()))))


def test_no_editor_has_a_metric_figure():
    app = settled(opened("route", range_line()))
    run(find(app.toggle, "All inputs").set_value(True))
    assert "Position (mi)" in page_text(app)
    for tab in [each.label for each in app.tabs]:
        assert_none_metric(page_text(show(app, tab)))


def test_the_setting_changes_what_is_typed_and_nothing_that_is_held():
    app = show(settled(opened("route", range_line("metric"))), "Settings")
    run(find(app.selectbox, "Units").set_value("us"))
    assert document(app).scenario == range_line()
    fill(show(app, "Economics"), "Diesel price (per gal)", "3.785411784")
    assert document(app).scenario.economics.diesel_per_litre == 1


def test_a_new_route_is_typed_in_the_open_scenarios_units():
    app = press(opened("route", range_line()), "New route")
    press(fill(fill(app, "Length (mi)", 300), "A site every (mi)", 100), "Create route")
    scenario = document(app).scenario
    assert scenario.settings.units == "us"
    assert [each.km / MILE for each in scenario.stations] == approx([0, 100, 200, 300])


def test_an_edit_and_its_fault_are_told_as_they_were_typed():
    draft = draft_of(range_line())
    edited = set_cells(draft, "stations", {"Mine": {"km": "120"}})
    assert finish(edited).stations[-1].km == 193.12128
    assert changes(draft, edited) == ["Changed Position (mi) of Mine from 100 to 120."]
    with pytest.raises(InputError) as caught:
        finish(short := set_cells(draft, "trains", {"Local": {"length_m": "2"}}))
    assert describe(caught.value.faults[0], short) == (
        "Trains › Local › Length (ft): “2” should be greater than or equal to 3.28084 ft"
    )


def test_a_range_is_typed_and_shown_in_the_unit_of_its_price():
    cells = {"low": "1.892705892", "high": "2 per L"}
    draft = edit_table(draft_of(range_line()), "ranges", Edits({0: cells}))
    (held,) = finish(draft).ranges
    assert (held.low, held.high) == (0.5, 2)
    assert editor_text(draft["ranges"][0], shown_columns(draft, "ranges")["high"]) == (
        "7.570823568 per gal"
    )


def test_changing_units_solves_nothing_again():
    calls = (Solve(None, None, range_line(units), Options()).call for units in ("us", "metric"))
    assert len(set(map(key_of, calls))) == 1
