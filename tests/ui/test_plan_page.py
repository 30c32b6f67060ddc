import re
import threading

import pytest
from streamlit.testing.v1 import AppTest

from railcharge.files.examples import APP_ROOT, EXAMPLES, load_example
from railcharge.model.validate import validate
from railcharge.ui.plan import current
from railcharge.ui.text import plain


def opened(scenario=None):
    app = AppTest.from_file(APP_ROOT / "app.py", default_timeout=60).run()
    if scenario:
        app.session_state["session"].open_new(scenario)
        app.run()
    assert not app.exception
    return app


def settled(app):
    """The page once its background work has ended."""
    for task in app.session_state["background tasks"].values():
        assert task.job is None or task.job.wait(60)
    assert not app.run().exception
    return app


def as_read(markdown):
    return re.sub(r"\\(.)", r"\1", markdown).replace("\u2060", "")


def said(elements):
    return " ".join(as_read(each.value) for each in elements)


def figures(app):
    return {metric.label: as_read(metric.value) for metric in app.metric}


def downloads(app):
    return {button.proto.label for button in app.get("download_button")}


def with_a_gap():
    """The train carries 700 km, and the only site is 800 km out unless Halfway is allowed."""
    stations = [
        {"name": "Port", "km": 0},
        {"name": "Halfway", "km": 400, "cost": 10, "status": "excluded"},
        {"name": "Far", "km": 800, "cost": 20},
        {"name": "Mine", "km": 900},
    ]
    return validate({"name": "Gap", "stations": stations})


def test_it_opens_on_the_papers_example_solved():
    app = settled(opened())
    assert figures(app) == {
        "Stations built": "3 of 4",
        "Setup cost": "73.19 M$",
        "Delay": "7.11 h",  # (94.5243 - 73.19) / 3
        "Objective": "94.52",
    }
    assert "Station 1, Station 2 and Station 4" in said(app.subheader)
    assert "Proven optimal" in said(app.markdown)
    assert "do not compete" in said(app.caption)
    assert {"Workbook (XLSX)", "Timetable (CSV)", "Plan (JSON)"} < downloads(app)


@pytest.mark.parametrize("page", ["plan", "route"])
def test_a_page_works_as_the_first_thing_opened(page):
    app = AppTest.from_file(APP_ROOT / "app.py", default_timeout=60)
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception
    assert app.title[0].value.startswith(page.title())


def test_a_new_weight_is_saved_and_solved_with_no_button():
    app = settled(opened().number_input(key="delay_weight").set_value(5).run())
    assert figures(app)["Objective"] == "108.75"
    assert opened().number_input(key="delay_weight").value == 5


def test_both_weights_cannot_be_zero():
    app = opened().number_input(key="delay_weight").set_value(0).run()
    app.number_input(key="cost_weight").set_value(0).run()
    assert "not changed" in said(app.error)
    assert app.number_input(key="cost_weight").value == 1


def test_another_example_is_one_click_away():
    title = list(EXAMPLES)[1]
    app = settled(opened().button(key=f"example {title}").click().run())
    sites = sum(station.cost is not None for station in load_example(title).stations)
    assert figures(app)["Stations built"].endswith(f" of {sites}")
    assert "Map layer (GeoJSON)" in downloads(app)


def test_auto_falls_back_to_the_background_by_itself(monkeypatch):
    busy = threading.Lock()
    busy.acquire()
    monkeypatch.setattr(current, "_one_at_a_time", busy)
    monkeypatch.setattr(current, "_QUICK_SECONDS", 0.01)
    app = opened()
    assert app.button(key="cancel plan")
    assert figures(settled(app))["Objective"] == "94.52"


def test_the_papers_algorithms_wait_for_a_button_and_show_their_rounds():
    app = settled(opened()).selectbox(key="algorithm").select("fa").run()
    assert "Out of date" in said(app.warning)
    settled(app.button(key="start plan").click().run())
    assert figures(app)["Setup cost"] == "80.74 M$"
    assert "How the stations were picked" in said(app.subheader)
    assert not app.warning

    app.number_input(key="delay_weight").set_value(5).run()
    assert "the inputs have changed" in said(app.warning)
    assert figures(app)["Setup cost"] == "80.74 M$"


def test_a_required_site_is_priced_against_a_free_choice():
    # Nothing is needed within 700 km, so the whole cost of the site is extra.
    stations = [{"name": "A", "km": 0}, {"name": "B", "km": 50, "cost": 7}, {"name": "C", "km": 99}]
    app = opened(validate({"stations": stations}))
    settled(app.multiselect(key="required").select("B").run())
    assert "add 7.00 to the objective" in said(app.info)

    settled(app.multiselect(key="excluded").select("B").run())
    assert app.multiselect(key="required").value == []
    assert "cost nothing" in said(app.info)


def test_no_plan_possible_shows_the_shortfall_and_a_remedy_to_apply():
    app = settled(settled(opened(with_a_gap())))
    assert "No plan is possible" in said(app.subheader)
    # 800 km at 30 kWh/km, against three batteries of 7,000 kWh.
    assert app.dataframe[0].value.iloc[0].tolist()[1:] == pytest.approx(
        ["Port", "Far", 24_000, 21_000, 3_000]
    )
    assert downloads(app) == {"Inputs (XLSX)", "Inputs (JSON)"}
    remedy = next(each for each in app.button if each.label == "Apply" and not each.disabled)
    assert "Objective" in figures(settled(remedy.click().run()))


def test_trains_that_together_exceed_a_station_are_flagged():
    # Two trains reach B empty at the same hour, and each takes all three of its spares.
    site = {"name": "B", "km": 700, "cost": 1, "chargers": 0, "spares": 3}
    stations = [{"name": "A", "km": 0}, site, {"name": "C", "km": 1400}]
    app = settled(
        opened(validate({"stations": stations, "trains": [{"name": "X"}, {"name": "Y"}]}))
    )
    assert "Overloaded" in str(app.main)


def test_sessions_do_not_share_results():
    first, second = settled(opened()), settled(opened())
    first.selectbox(key="algorithm").select("pla").run()
    assert figures(second.run())["Objective"] == "94.52"
    assert not second.warning


@pytest.mark.parametrize("name", ["<b>x</b>", "[a](b)", "$5 and $6", "**x** :red[y]"])
def test_names_stay_text(name):
    stations = [
        {"name": "A", "km": 0},
        {"name": name, "km": 500, "cost": 1},
        {"name": "C", "km": 999},
    ]
    headline = settled(opened(validate({"stations": stations}))).subheader[0].value
    assert name in as_read(headline)
    assert not re.search(r"(?<!\\)[<\[$*]", headline)


@pytest.mark.parametrize("text", [":smile:", ":material/home:", "a -> b", "www.a.org", "a@b.org"])
def test_shorthand_that_survives_escaping_is_broken_invisibly(text):
    assert text not in plain(text).replace("\\", "")
    assert as_read(plain(text)) == text
