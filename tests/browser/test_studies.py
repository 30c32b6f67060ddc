"""The example studies, each from its spreadsheet to its report."""

import html
import re

import pytest
from playwright.sync_api import expect

from railcharge.files.examples import EXAMPLES
from tests.browser import steps
from tests.browser.steps import choose, download, go_to, press_button, see, settle
from tests.scenarios import fixed_study

pytestmark = pytest.mark.slow
_LONGEST_SEARCH_MS = 240_000  # “Why not here?” makes a plan for money for each site
_NOTE_WHAT_DOWNLOADS_SAY = """() => {
  window.said = [];
  new MutationObserver(() => document.querySelectorAll(".stDownloadButton").forEach(
    each => said.push(getComputedStyle(each, "::after").content)
  )).observe(document.body, {subtree: true, attributeFilter: ["disabled"]});
}"""


def upload(site, title):
    page = site.open("route")
    press_button(page, "Upload")
    page.locator("input[type=file]").set_input_files(EXAMPLES[title])
    press_button(page, "Open as a new scenario")
    see(page, f"Route: {title}")
    return page


def answer(page, pattern):
    """The page's leading sentence, once its work has ended."""
    heading = page.get_by_role("heading", level=3).first
    expect(heading).to_have_text(re.compile(f"^{pattern}"), timeout=_LONGEST_SEARCH_MS)
    expect(page.get_by_role("button", name="Cancel")).to_have_count(0)
    settle(page)
    return heading.inner_text().replace("\u2060", "")


def plan(page, *, timetabled=False):
    go_to(page, "Plan")
    sentence = answer(page, "Build ")
    for chart in ("map", "period" if timetabled else "timeline"):
        expect(steps.chart(page, chart)).to_be_in_viewport(ratio=0.1)
    return sentence


def figure(page, label):
    metric = page.get_by_test_id("stMetric").filter(has_text=label).first
    return float(metric.get_by_test_id("stMetricValue").inner_text().split()[0].replace(",", ""))


def text_of(report):
    return html.unescape(report.read_text(encoding="utf-8"))


def plan_report(page, folder):
    press_button(page, "Download")
    return text_of(download(page, "Report to print", folder))


def test_the_pilbara_shuttle_gets_a_mixed_consist_and_storage_on_a_weak_grid(site, tmp_path):
    page = upload(site, "Pilbara ore shuttle")
    sentence = plan(page, timetabled=True)
    assert "(Port Hedland and Newman)" in sentence and "2 Diesel + 2 Battery 14.5 MWh" in sentence
    largest_mw = figure(page, "Largest connection")
    page.evaluate(_NOTE_WHAT_DOWNLOADS_SAY)
    report = plan_report(page, tmp_path)
    assert any("Making the file" in words for words in page.evaluate("said"))
    assert "The best option beats diesel" in report and "Storage (MWh)" in report
    assert "At Newman, ask the network" in report and "At most (kW)" in report
    assert "run more slowly" in report.split("<body>")[1].split("<section")[0]
    page.keyboard.press("Escape")
    go_to(page, "What grid connection?")
    answer(page, f"Port Hedland needs the largest connection: {largest_mw:.1f} MW")
    choose(page, "The supply at", "Newman")
    see(page, "stands behind the meter")


def test_queensland_weighs_wire_against_stations(site, tmp_path):
    page = upload(site, "Queensland coast")
    assert plan(page).startswith("Build 1 wire (Mackay island)")
    first, last = (page.get_by_role("button", name=name).first for name in ("Upload", "Download"))
    assert abs(first.bounding_box()["y"] - last.bounding_box()["y"]) < 10  # on one row
    go_to(page, "Why not here?")
    assert "too short for a train" in answer(page, ".*The nearest miss is St Lawrence")
    for wire in ("Marlborough extension", "St Lawrence extension", "Mackay island"):
        cells = page.get_by_role("gridcell", name=f"{wire} (wire)", include_hidden=True)
        expect(cells.first).to_be_attached()
    go_to(page, "Which way forward?")
    best = answer(page, "The best option beats diesel")
    go_to(page, "Plan")
    report = plan_report(page, tmp_path)
    assert best in report and "All the wire" in report


def test_melbourne_to_brisbane_is_set_against_diesel_and_staged(site, tmp_path):
    page = upload(site, "Melbourne to Brisbane")
    assert "3 Battery 7 MWh + 2 Tender" in plan(page, timetabled=True)
    go_to(page, "Does it beat diesel?")
    answer(page, "Batteries beat diesel")
    go_to(page, "What to build first?")
    sentence = answer(page, "Convert .*, starting in year 0.* beats diesel.* to other traction")
    assert figure(page, "Spent") <= 20 + 60 + 70  # the three budgets
    assert sentence in text_of(download(page, "Report", tmp_path))
    go_to(page, "Plan")
    assert sentence in plan_report(page, tmp_path)


def test_hibbing_to_allouez_is_reported_in_us_units_with_its_credit(site, tmp_path):
    page = upload(site, "Hibbing to Allouez")
    sentence = plan(page)
    assert "(Hibbing and Allouez)" in sentence and "with 4 Battery 7 MWh" in sentence
    see(page, "ALTRIOS")
    report = plan_report(page, tmp_path)
    for words in ("The best option beats diesel", "short tons", "Length (mi)", "from ALTRIOS"):
        assert words in report


def test_a_near_miss_is_on_the_plan_and_in_its_report(site, tmp_path):
    site.save(fixed_study("queensland-coast"))
    page = site.open()
    answer(page, "Build ")
    see(page, "“Marlborough” is built to give 3 trains only")
    assert "A near miss" in plan_report(page, tmp_path)
