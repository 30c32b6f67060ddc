"""Every page opens by its own link. CI runs this file against the installed wheel too."""

import re
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from railcharge.ui.contents import PAGES
from tests.browser import steps
from tests.browser.steps import choose, go_to, open_example, see, settle
from tests.scenarios import example

# The first is a redirect, which a server that has just started runs without app.py.
ANSWERS = {
    "trade_off": "with 4 stations for 29.02 M$ more",
    "site_load": "needs the largest connection",
    "plan": "Build 3 stations (Station 1, Station 2 and Station 4) for 73.19 M$",
    "route": "Build 3 stations",
    "sites": "The nearest miss is Station 3",
    "sensitivity": "No plan possible at 4,200 kWh",
    "resilience": "a failure strands a train",
    "compare": "There is only one scenario so far",
    "algorithms": "Run all four",
    "study": "Run the study",
}


@pytest.mark.slow
def test_each_page_opens_by_its_link_and_leads_with_its_answer(server, page):
    url = server.start()
    for name, answer in ANSWERS.items():
        page.goto(f"{url}/{name}")
        see(page, answer)
        settle(page)
        expect(page.locator(".st-key-pages").locator("a")).to_have_count(len(PAGES))


def test_an_old_link_keeps_its_query_and_back_returns_to_a_tab(site):
    wanted = site.save(example().model_copy(update={"name": "Alpha"}))
    site.save(example().model_copy(update={"name": "Zulu"}))
    page = site.open(f"late_trains?scenario={wanted}&from=mail")
    expect(page).to_have_title("What if trains run late? · Alpha")
    expect(page).to_have_url(re.compile(r"/resilience\?.*view="))
    link = urlsplit(page.url)
    query = {"scenario": [wanted], "from": ["mail"], "view": ["late_trains"]}
    assert (link.path, parse_qs(link.query)) == ("/resilience", query)
    page.get_by_role("link", name="What if a station fails?").click()
    see(page, "a failure strands a train")
    page.go_back()
    see(page, "only in a timetable that repeats")


def test_the_examples_map_and_theme_are_there(site):
    page = site.open()
    see(page, "Proven optimal")
    download = page.get_by_role("button", name="Download").first
    expect(download).to_have_css("background-color", "rgb(0, 122, 90)")
    open_example(page, "Sydney to Perth")
    see(page, "Build 6 stations")
    route_map = steps.chart(page, "map")
    expect(route_map.get_by_text("Kalgoorlie")).to_be_visible()
    expect(route_map.locator("path.js-fill")).to_have_count(1)


def test_the_sidebar_names_the_open_scenario_on_every_page(site):
    for name in ("Alpha", "Zulu"):
        site.save(example().model_copy(update={"name": name}))
    page = site.open("route")
    see(page, "Route: Zulu")
    for title in ("Plan", "What grid connection?", "Route"):
        go_to(page, title)
        expect(page.get_by_role("combobox", name="Scenario")).to_have_value("Zulu")
    choose(page, "Scenario", "Alpha")
    see(page, "Route: Alpha")
