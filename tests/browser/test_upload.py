"""An upload can be checked and mended before it is opened."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.steps import choose, go_to, press_button, see

CORRIDOR = sorted((Path(__file__).parent / "corridor").glob("*.csv"))

SHEET = """Stations
Site,km
Ort,Miles out,Budget $k,Layover minutes,Status
Port,0,,,Existing
Ridge,250,21500,30,Proposed
Mine,500,,,Existing
"""


def test_a_planner_says_what_the_header_columns_and_units_are(site):
    page = site.open("route")
    press_button(page, "Upload")
    file = {"name": "coast.csv", "mimeType": "text/csv", "buffer": SHEET.encode()}
    page.locator("input[type=file]").set_input_files(file)
    see(page, "This cannot be used yet")

    choose(page, "Header row", "Row 3")
    for header, field in [
        ("Ort", "Station"),
        ("Miles out", "Position"),
        ("Budget $k", "Setup cost"),
        ("Layover minutes", "Planned wait"),
        ("Status", "Leave it out"),
    ]:
        control = page.get_by_test_id("stSelectbox").filter(has_text=f"“{header}”").first
        control.get_by_role("combobox").click()
        control.get_by_role("combobox").fill(field)
        page.get_by_role("option", name=field, exact=True).click()
    see(page, "The line is 500.0 mi long")
    rows = page.get_by_role("dialog").get_by_test_id("stTable")
    expect(rows.get_by_role("columnheader")).to_have_text(
        ["Station", "Position (mi)", "Setup cost (million)", "Planned wait (h)"]
    )
    expect(rows.locator("tbody tr").nth(1).locator("td")).to_have_text(
        ["Ridge", "250", "21.5", "0.5"]
    )

    choose(page, "Unit of “Miles out”", "in km")
    see(page, "The line is 500.0 km long")
    press_button(page, "Open as a new scenario")
    see(page, "Route: coast")


def test_a_corridors_own_files_give_a_plan_and_keep_their_waits_under_new_trains(site):
    def waits(scenario):
        return {(leg.train, leg.end): round(leg.wait_hours * 60) for leg in scenario.legs}

    page = site.open("route")
    press_button(page, "Upload")
    page.locator("input[type=file]").set_input_files(CORRIDOR)
    see(page, "with 4 trains and 10 planned waits")
    see(page, "Inferred")
    press_button(page, "Open as a new scenario")
    see(page, "Route: corridor-locations")
    go_to(page, "Plan")
    expect(page.get_by_text(re.compile(r"Build \d stations")).first).to_be_visible()
    before = site.saved()["corridor-locations"]
    assert (len(waits(before)), waits(before)["2MB4", "Junee"]) == (10, 45)

    go_to(page, "Route")
    press_button(page, "Replace a table")
    trains = CORRIDOR[1].read_bytes().replace(b"19:30,80,3", b"19:30,80,5")
    file = {"name": "more-tenders.csv", "mimeType": "text/csv", "buffer": trains}
    page.locator("input[type=file]").set_input_files(file)
    see(page, "Changed Batteries of 2MB4 from 3 to 5")
    see(page, "10 planned waits")
    press_button(page, "Use it in this scenario")
    see(page, "Last edit")
    after = site.saved()["corridor-locations"]
    assert [train.batteries for train in after.trains] == [5, 3, 4, 2]
    assert (waits(after), after.stations) == (waits(before), before.stations)
    press_button(page, "Undo")
    see(page, "Undone")
    assert site.saved()["corridor-locations"] == before
