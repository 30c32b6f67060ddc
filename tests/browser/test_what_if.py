"""A point opens as itself, and what was chosen or worked out outlives a reload."""

import json
import re

from playwright.sync_api import expect
from pytest import approx

import railcharge
from railcharge.analysis.sites import with_status
from railcharge.editing.draft import draft_of
from railcharge.model.validate import with_settings
from railcharge.workspace.workspace import Workspace
from tests.browser import steps
from tests.browser.legibility import overprinted
from tests.browser.steps import choose, download, go_to, press_button, see, settle
from tests.scenarios import ROOT, example, line
from tests.waiting import until

# Swapping at one site gets through. C is best only at delay weights from 0.99 to 1.01.
NARROW = line(
    [2, 0.1, 0.1, 2],
    {
        name: {"cost": cost, "swap_hours": hours, "chargers": 0}
        for name, cost, hours in (("B", 1000, 3), ("C", 1000.99, 2), ("D", 1002, 1))
    },
).model_copy(update={"name": "Narrow"})


def click_point(page, chart, place):
    settle(page)
    steps.chart(page, chart).locator(".trace").first.locator(".point").nth(place).click(force=True)


def test_a_corner_opens_as_itself_whatever_plan_is_set_to_and_can_be_kept(site):
    site.save(NARROW)
    space = Workspace(site.folder)
    space.set_options(space.last_used(), algorithm="fa", gap=0.5)
    page = site.open("trade_off")
    see(page, "No plan has less delay")
    click_point(page, "corners", 1)
    see(page, "Build 1 station (C) for 1,000.99 M$, with 2.00 h")
    page.reload()
    see(page, "Build 1 station (C)")
    go_to(page, "What if a station fails?")
    see(page, "This page examines the trade-off's plan at 1,000.99 M$")
    see(page, "Losing C strands 1 train")
    assert site.saved() == {"Narrow": NARROW}
    press_button(page, "Keep as a copy")
    expect(page.get_by_role("combobox", name="Scenario")).to_have_value(re.compile("Narrow, trade"))
    original, copy = (scenario for _, scenario in sorted(site.saved().items()))
    assert (original, railcharge.solve(copy, gap=0).stations) == (NARROW, ["C"])


def test_a_sensitivity_point_opens_as_its_scenario_in_real_units(site, tmp_path):
    site.save(line([1.5, 1.5]))
    page = site.open("sensitivity")
    see(page, "at 4,200 kWh, and 0.00 at 9,800 kWh")
    table = download(page, "Download table", tmp_path)
    assert table.name == "untitled-sensitivity.csv"
    objective = float(table.read_text().splitlines()[1].split('"')[2].split(",")[4])
    click_point(page, "setup_cost", 0)
    see(page, "You are looking at the plan with battery size at 4,200 kWh")
    settle(page)
    press_button(page, "Download")
    plan = json.loads(download(page, "Plan (JSON)", tmp_path).read_text())
    page.keyboard.press("Escape")
    press_button(page, "Keep as a copy")
    expect(page.get_by_role("combobox", name="Scenario")).to_have_value(re.compile("4,200 kWh"))
    (copy,) = (each for name, each in site.saved().items() if name != "Untitled")
    assert copy.trains[0].battery_kwh == 4200
    assert plan["objective"] == objective == approx(railcharge.solve(copy).objective)

    go_to(page, "What if inputs change?")
    choose(page, "Input", "Batteries a train")
    see(page, "No plan possible at 1 and 2")
    page.get_by_role("slider").first.press("ArrowRight")
    see(page, "No plan possible at 2.")
    settle(page)
    page.reload()
    see(page, "No plan possible at 2.")


def test_a_copy_is_compared_with_its_original_and_only_in_what_compares(site):
    space = Workspace(site.folder)
    space.add(with_status(example(), {"Station 3": "required"}).model_copy(update={"name": "A"}))
    original = space.add(example().model_copy(update={"name": "Original"}))
    space.change(space.duplicate(original), with_settings(original.scenario, cost_unit="M¥"))
    broken = draft_of(original.scenario) | {"trains": [{"name": "Train 1", "batteries": -1}]}
    space.apply(space.duplicate(original), lambda draft: draft | broken | {"name": "Unfinished"})
    page = site.open("compare")
    see(page, "Against “Original”, “Unfinished” builds the same stations")
    see(page, "The valid inputs are the same")
    see(page, "Unfinished edits on the Route page are left out of Unfinished")
    choose(page, "Scenarios, starting", "Original (2)")
    see(page, "Costs and objectives in different currencies are not subtracted")
    page.reload()
    see(page, "Costs and objectives in different currencies are not subtracted")


def test_a_study_with_its_own_time_limit_is_listed_after_a_change_of_page_and_a_reload(site):
    page = site.open("study")
    see(page, "Run the study")
    for tag in ("15", "pla", "fa", "bd"):
        page.get_by_role("button", name=re.compile(rf"^Remove {tag}$")).click()
        expect(page.get_by_role("button", name=re.compile(rf"^Remove {tag}$"))).to_have_count(0)
    see(page, "Run the study (8 runs)")
    for label, value in (("Time limit (s)", "7"), ("Instances a size", "1")):
        page.get_by_role("spinbutton", name=label).fill(value)
        page.get_by_role("spinbutton", name=label).press("Enter")
    press_button(page, "Run the study (2 runs)")
    see(page, "on average over the 1 instance")
    listing = page.get_by_role("combobox", name="Saved study")
    expect(listing).to_have_value("7 s a run; auto on 6 places; 2 runs done")
    go_to(page, "Plan")
    go_to(page, "The paper's study")
    page.reload()
    expect(listing).to_have_value("7 s a run; auto on 6 places; 2 runs done")
    see(page, "on average over the 1 instance")


def test_the_algorithms_outlive_a_reload_fit_the_page_and_open(site):
    site.save(line([1.5, 1, 1.5], {"B": {"cost": 4}, "C": {"cost": 9}}))
    page = site.open("algorithms")
    page.set_viewport_size({"width": 1280, "height": 900})
    press_button(page, "Run all four")
    expect(page.get_by_role("button", name="Download table")).to_be_visible()
    page.reload()
    see(page, "Automatic proves an objective of 10.00")
    settle(page)
    assert page.locator(".dvn-scroller").evaluate("grid => grid.scrollWidth <= grid.clientWidth")
    click_point(page, "objectives_figure", 2)
    see(page, "You are looking at the Fix Algorithm plan of the comparison")


def sydney_to_perth_plan(site, **viewport):
    site.save(railcharge.load(ROOT / "data" / "sydney-perth.csv"))
    page = site.open()
    page.set_viewport_size(viewport)
    see(page, "Build 6 stations")
    settle(page)
    return page


def test_names_do_not_overprint_on_a_phone(site):
    page = sydney_to_perth_plan(site, width=390, height=844)
    for chart in ("map", "timeline"):
        assert until(lambda chart=chart: not overprinted(steps.chart(page, chart)))
    expect(steps.chart(page, "timeline").locator(".modebar")).to_be_hidden()


def test_a_ticked_row_and_a_margins_bar_open_too(site):
    site.save(line([1.5, 1, 1.5], {"B": {"cost": 4}, "C": {"cost": 9}}))
    page = site.open("sites")
    expect(page.get_by_role("button", name="Download table")).to_be_visible()
    settle(page)
    page.locator(".dvn-scroller").click(position={"x": 16, "y": 52})
    see(page, "You are looking at the plan without B")
    see(page, "Build 1 station (C)")
    go_to(page, "What if a station fails?")
    press_button(page, "Back to the scenario's own plan")
    see(page, "Losing B strands 1 train")
    see(page, "20.0% more energy a km")
    steps.chart(page, "margins").hover()
    steps.chart(page, "margins").locator(".modebar-btn").first.click(
        trial=True
    )  # the toolbar is within reach
    click_point(page, "margins", 0)
    see(page, "You are looking at the plan with T using 20.0% more energy")
    see(page, "Build 1 station (B)")


def test_a_line_across_the_continent_has_its_timeline_on_a_laptops_first_screen(site):
    page = sydney_to_perth_plan(site, width=1280, height=800)
    expect(steps.chart(page, "map")).to_be_in_viewport(ratio=0.99)
    expect(steps.chart(page, "timeline").get_by_text("Consist 3").first).to_be_in_viewport()
