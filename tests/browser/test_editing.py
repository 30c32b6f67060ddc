"""An edit changes what was typed, and says what else it changed."""

import pytest
from playwright.sync_api import expect

from railcharge.editing.draft import draft_of
from railcharge.editing.topics import TOPICS, fields_by_topic
from railcharge.files.examples import load_example
from tests.browser import steps
from tests.browser.steps import go_to, open_tab, press_button, see, set_cell
from tests.scenarios import example, stored

INLAND = stored("tests/workspace/inland.json")
KM, COST, WAIT, BATTERY_SIZE, ORIGIN, VIA = 2, 3, 6, 3, 2, 3


@pytest.fixture
def inland(site):
    site.save(INLAND)
    page = site.open("route")
    see(page, "35.95")
    steps.settle(page)
    return page


def waits(scenario):
    return {(leg.train, leg.end): leg.wait_hours for leg in scenario.legs}


def test_a_train_whose_end_is_deleted_is_a_fault_until_it_is_typed_in_again(site, inland):
    steps.delete_row(inland, "stations", 7)
    see(inland, "Trains › Coal › Destination: there is no station “Longreach”")
    see(inland, "Trains › Grain › Origin: there is no station “Longreach”")
    assert site.saved()["Inland"] == INLAND
    steps.add_row(inland, "station", {"Station": "Longreach", "Position (km)": "900"})
    expect(inland.get_by_text("Not in use yet")).to_have_count(0)
    see(inland, "35.95")
    assert waits(site.saved()["Inland"]) == waits(INLAND)


@pytest.mark.parametrize(
    ("role", "name", "entered"),
    [
        ("tab", "Trains", True),
        ("tab", "Trains", False),
        ("radio", "Map", True),
        ("link", "Plan", True),
    ],
)
def test_an_edit_outlasts_a_click_elsewhere_that_comes_at_once(site, inland, role, name, entered):
    box = inland.get_by_role(role, name=name, exact=True).bounding_box()
    steps.select_cell(inland, "stations", 2, COST)
    inland.keyboard.press("7")
    expect(inland.locator(steps.CELL_EDITOR)).to_have_value("7")
    if entered:
        inland.keyboard.press("Enter")
    inland.mouse.click(box["x"] + 20, box["y"] + 10)
    expect(inland.locator('[class*="st-key-stations-0-Site"]')).to_have_count(0)
    steps.settle(inland)
    assert site.saved()["Inland"].stations[2].cost == 7


@pytest.mark.parametrize(
    ("title", "every_field"), [("The paper's example", True), ("Melbourne to Brisbane", False)]
)
def test_each_topic_of_the_editors_fits_a_laptop(site, title, every_field):
    site.save(scenario := load_example(title))
    page = site.open("route")
    if every_field:
        steps.show_all_inputs(page)
    page.set_viewport_size({"width": 1280, "height": 768})
    for table in TOPICS:
        open_tab(page, table.capitalize(), table)
        *topics, _ = fields_by_topic(draft_of(scenario), table, every_field)
        for topic in topics:
            steps.show_columns(page, topic)
            spare_px = page.locator(f'[class*="st-key-{table}-"] .dvn-scroller').evaluate(
                "each => each.clientWidth - each.scrollWidth"
            )
            assert spare_px >= 0, topic


def test_a_block_pasted_into_a_new_rows_open_cell_fills_rows(site, inland):
    steps.click_row(inland, "stations", len(INLAND.stations))
    expect(inland.locator(steps.CELL_EDITOR)).to_be_focused()
    steps.paste(inland, "Ilfracombe\t950\nWinton\t1080\n")
    see(inland, "Added 2 stations")
    added = site.saved()["Inland"].stations[-2:]
    assert [(each.name, each.km) for each in added] == [("Ilfracombe", 950), ("Winton", 1080)]


def test_a_via_is_not_moved_when_its_station_is_deleted(site, inland):
    open_tab(inland, "Trains", "trains")
    steps.show_columns(inland, "Route and times")
    set_cell(inland, "trains", 0, VIA, "dingo")
    see(inland, "Changed Via of Coal from empty to “Dingo”")
    open_tab(inland, "Stations", "stations")
    steps.delete_row(inland, "stations", 2)
    see(inland, "Trains › Coal › Via: there is no station “Dingo”")
    assert site.saved()["Inland"].trains[0].via == ("Dingo",)


def test_waits_outlast_a_new_order_and_a_wrong_origin(site, inland):
    set_cell(inland, "stations", 2, KM, "420")
    press_button(inland, "Sort by km")
    see(inland, "Put the stations in a new order")
    assert site.saved()["Inland"].stations[3].name == "Dingo"
    assert waits(site.saved()["Inland"]) == waits(INLAND)
    open_tab(inland, "Trains", "trains")
    steps.show_columns(inland, "Route and times")
    set_cell(inland, "trains", 0, ORIGIN, "Anakie")
    see(inland, "Set aside, until the train runs there again, 4 planned waits")
    set_cell(inland, "trains", 0, ORIGIN, "Port Alma")
    see(inland, "Brought back 4 planned waits")
    assert waits(site.saved()["Inland"]) == waits(INLAND)


def test_a_branch_leaves_the_main_line_and_its_trains_alone(site, inland):
    steps.add_row(inland, "station", {"Station": "Quarry"})
    open_tab(inland, "Links", None)
    press_button(inland, "Add branches")
    see(inland, "No track leads to Quarry")
    open_tab(inland, "Stations", "stations")
    steps.add_row(inland, "station", {"Station": "Spur", "Position (km)": "300"})
    see(inland, "No track leads to Quarry and Spur")
    saved = site.saved()["Inland"]
    assert [link.km for link in saved.links] == [112.5, 127.5, 145.25, 124.75, 130, 150, 110]
    assert (saved.trains[0].destination, waits(saved)) == ("Longreach", waits(INLAND))
    set_cell(inland, "stations", 2, KM, "250")
    see(inland, "has no effect on the plan: distances are the lengths under Links")


@pytest.mark.parametrize("locale", ["en-GB", "de-DE"])
def test_a_cell_reads_what_a_files_cell_would(site, new_page, locale):
    site.save(INLAND)
    page = site.open("route", tab=new_page(locale=locale))
    see(page, "35.95")
    steps.select_cell(page, "stations", 2, COST)
    steps.paste(page, "18,5\n0,5")
    see(page, "Dingo from 21 to 18.5")
    set_cell(page, "stations", 4, COST, "21,5")
    set_cell(page, "stations", 4, WAIT, "0:30")
    see(page, "from 15 min to 30 min")
    stations = site.saved()["Inland"].stations
    assert ([each.cost for each in stations[2:5]], stations[4].wait_hours) == (
        [18.5, 0.5, 21.5],
        0.5,
    )
    set_cell(page, "stations", 1, COST, "soon")
    see(page, "Stations › Baralaba › Setup cost (million): “soon”")


def test_undo_is_on_every_page_and_outlasts_a_reload(site, inland):
    set_cell(inland, "stations", 2, COST, "7")
    see(inland, "Dingo from 21 to 7")
    go_to(inland, "What grid connection?")
    inland.reload()
    see(inland, "Dingo from 21 to 7")
    press_button(inland, "Undo")
    see(inland, "Undone")
    assert site.saved()["Inland"] == INLAND


def test_adding_a_station_and_the_ranges_are_in_sight_on_a_small_laptop(site):
    site.save(load_example("Australian interstate network"))
    page = site.open("route")
    page.set_viewport_size({"width": 1280, "height": 720})
    see(page, "225.80")
    add = page.get_by_role("button", name="Add a station")
    expect(add).to_be_in_viewport(ratio=1)
    ranges = page.get_by_test_id("stDataFrame").last
    ranges.scroll_into_view_if_needed()
    scroller = ranges.locator(".dvn-scroller")
    expect(ranges.locator("th").last).to_have_text("Carries (kWh)")
    assert scroller.evaluate("box => box.scrollWidth - box.clientWidth") == 0


def test_a_double_click_adds_once(site, inland):
    press_button(inland, "Add a station")
    inland.get_by_role("textbox", name="Station", exact=True).fill("Quarry")
    inland.get_by_role("textbox", name="Position (km)").fill("300")
    # Two presses that the browser does not take for one double click.
    add = inland.get_by_role("button", name="Add", exact=True)
    add.evaluate("button => { button.click(); setTimeout(() => button.click(), 30) }")
    see(inland, "Added the station Quarry")
    expect(inland.get_by_role("textbox", name="Station", exact=True)).to_have_value("")
    inland.keyboard.press("Escape")
    open_tab(inland, "Trains", "trains")
    press_button(inland, "Add a typical train")
    add.dblclick(delay=80)
    see(inland, "Added the train Heavy haul")
    inland.keyboard.press("Escape")
    press_button(inland, "New route")
    inland.get_by_role("button", name="Create route").dblclick(delay=30)
    see(inland, "Route: New route")
    steps.settle(inland)
    saved = site.saved()
    assert sorted(saved) == ["Inland", "New route"]
    assert len(saved["Inland"].stations) == len(INLAND.stations) + 1
    assert len(saved["Inland"].trains) == len(INLAND.trains) + 1


def test_a_value_that_has_no_effect_is_pointed_out(site):
    site.save(example())
    page = site.open("route")
    open_tab(page, "Trains", "trains")
    set_cell(page, "trains", 0, BATTERY_SIZE, "4200")
    see(page, "The new battery size has no effect on the plan")
