"""The link names the scenario, and tabs share one workspace."""

import json

import pytest
from playwright.sync_api import expect

from railcharge.editing.new_line import even_line
from tests.browser import steps
from tests.browser.steps import (
    fill,
    link_of,
    on_this_scenario,
    open_example,
    press_button,
    see,
    set_cell,
    settle,
)
from tests.waiting import until

COST = 3


def line(name):
    return even_line(name, 900, 300, 20, 1)


def costs(scenario):
    return [station.cost for station in scenario.stations[1:-1]]


@pytest.mark.slow
def test_a_restart_and_a_reload_come_back_to_the_same_scenario(server, page):
    mine, other = server.save(line("Mine")), server.save(line("Other"))
    page.goto(f"{server.start()}/route?scenario={mine}")
    set_cell(page, "stations", 1, COST, "5")
    see(page, "from 20 to 5")
    second = page.context.new_page()
    second.goto(f"{server.url}/?scenario={other}")
    press_button(second, "Objective")
    fill(second, "Weight on delay", 4)
    see(second, "from 3 to 4")
    second.close()

    server.stop()
    see(page, "Not connected to railcharge")
    server.start()
    see(page, "Connected again")
    set_cell(page, "stations", 2, COST, "6")
    see(page, "from 20 to 6")
    page.reload()
    see(page, "Route: Mine")
    saved = (json.loads((server.folder / "scenarios" / f"{n}.json").read_bytes()) for n in (0, 1))
    assert [[row.get("cost") for row in each["stations"][1:3]] for each in saved] == [
        [5, 6],
        [20, 20],
    ]


def test_every_pages_link_names_the_scenario(site):
    mine = site.save(line("Mine"))
    site.save(line("Other"))
    page = site.open("route", mine)
    see(page, "Route: Mine")
    links = page.locator(".st-key-pages").get_by_role("link")
    expect(links.last).to_be_visible()
    assert all(each.get_attribute("href").endswith(f"scenario={mine}") for each in links.all())
    page = site.open("route", "lost")
    see(page, "This scenario cannot be opened")


def test_two_tabs_edit_one_scenario_and_make_no_copy(site):
    site.save(line("Twin"))
    first, second = site.open("route"), site.open("route")
    set_cell(first, "stations", 1, COST, "5")
    expect(steps.cell(second, "stations", 1, COST)).to_have_text("5")
    set_cell(second, "stations", 2, COST, "6")
    see(second, "from 20 to 6")
    set_cell(second, "stations", 2, COST, "7")
    see(first, "from 6 to 7")
    assert {name: costs(each) for name, each in site.saved().items()} == {"Twin": [5, 7]}

    on_this_scenario(second, "Duplicate")
    see(second, "Route: Twin (2)")
    on_this_scenario(second, "Delete")
    second.get_by_role("dialog").get_by_role("button", name="Delete").click()
    see(second, "This scenario was deleted")
    assert list(site.saved()) == ["Twin"]


def test_another_tab_moves_neither_the_editor_nor_a_half_typed_cell(site):
    site.save(line("Twin"))
    first, second = site.open("route"), site.open("route")
    steps.select_cell(first, "stations", 1, COST)
    first.keyboard.press("1")
    expect(first.locator("#portal textarea")).to_have_value("1")
    set_cell(second, "stations", 2, COST, "6")
    see(second, "from 20 to 6")
    steps.open_tab(second, "Trains", "trains")
    steps.show_all_inputs(second)
    steps.open_tab(second, "Wires", "wires")
    press_button(second, "Add a wire")
    for label, text in {"Wire": "W", "From": "Start", "To": "Site 1", "Cost": "9"}.items():
        second.get_by_test_id("stPopoverBody").get_by_role("textbox", name=label).first.fill(text)
    second.get_by_role("button", name="Add", exact=True).dblclick()
    see(first, "Added the wire W")
    settle(first)

    first.bring_to_front()
    first.keyboard.type("7.5")
    expect(first.locator("#portal textarea")).to_have_value("17.5")
    first.keyboard.press("Enter")
    see(first, "from 20 to 17.5")
    first.get_by_role("heading", name="Route: Twin").click()
    expect(steps.cell(first, "stations", 2, COST)).to_have_text("6")
    expect(first.get_by_role("tab", name="Wires")).to_be_visible()
    expect(second.get_by_role("tab", name="Profile")).to_have_count(1)
    expect(first.get_by_role("tab", name="Profile")).to_have_count(0)
    saved = site.saved()["Twin"]
    assert (costs(saved), len(saved.wires)) == ([17.5, 6], 1)


def test_a_deleted_scenario_stays_deleted_whatever_another_tab_opens(site):
    site.save(line("Kept"))
    site.save(line("Gone"))
    first, second = site.open("route"), site.open()
    expect(second).to_have_title("Plan · Gone")
    on_this_scenario(first, "Delete")
    first.get_by_role("dialog").get_by_role("button", name="Delete").click()
    see(second, "This scenario was deleted")
    press_button(second, "Open “Kept”")
    open_example(second, "Sydney to Perth")
    see(second, "Build 6 stations")
    assert sorted(site.saved()) == ["Kept", "Sydney to Perth"]
    press_button(first, "Restore it")
    see(first, "Route: Gone")


def test_two_fresh_tabs_share_the_first_example(site):
    first, second = site.open(), site.open()
    assert link_of(first) == link_of(second)
    fill(first, "Weight on delay", 5)
    see(second, "Weight on delay from 3 to 5")
    settle(second)
    fill(second, "Weight on setup cost", 2)
    see(first, "Weight on setup cost from 1 to 2")
    (saved,) = site.saved().values()
    assert (saved.settings.cost_weight, saved.settings.delay_weight) == (2, 5)


def test_visitors_each_keep_their_own_result(site, new_page):
    pages = {weight: new_page() for weight in (2, 7, 10)}
    for weight, page in pages.items():
        page.goto(site.server.url)
        see(page, "94.52")
        fill(page, "Weight on delay", weight)
        see(page, f"from 3 to {weight}")
    pages[7].reload()
    for weight, page in pages.items():
        # Stations 1, 2 and 4 stay best up to a weight of 10.
        see(page, f"{73.19 + weight * 7.11143:.2f}")


def test_a_poll_that_crosses_a_switch_does_not_bring_the_old_scenario_back(site, page):
    for name in ("New", "Old"):
        site.save(line(name))
    held, holding, polls = [], [], []

    def slow_to_arrive(socket):
        server = socket.connect_to_server()
        server.on_message(
            lambda said: held.append((socket, said)) if holding else socket.send(said)
        )
        socket.on_message(lambda said: (polls.append(said), server.send(said)))

    page.route_web_socket("**/stream", slow_to_arrive)
    site.open("route", tab=page)
    see(page, "Route: Old")
    page.get_by_role("combobox", name="Scenario").click()
    option = page.get_by_role("option", name="New")
    expect(option).to_be_visible()
    holding.append(True)
    polls.clear()
    option.click()

    def has_crossed():
        page.wait_for_timeout(100)  # messages pass only while Playwright is called
        # The switch, and two polls that still name the old scenario.
        return len(polls) >= 3 and any(b"Route: New" in said for _, said in held)

    until(has_crossed)
    page.wait_for_timeout(500)
    holding.clear()
    for socket, said in held:
        socket.send(said)
    first = next(n for n, (_, said) in enumerate(held) if b"Route: New" in said)
    assert not any("Route · Old".encode() in said for _, said in held[first:])
    see(page, "Route: New")
    page.go_back()
    see(page, "Route: Old")
