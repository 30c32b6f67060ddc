"""Things that a planner does in the browser."""

import re
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

from railcharge.ui.contents import PAGES

_ROW_PX, _HEADER_PX = 32, 35
CELL_EDITOR = "#portal input, #portal textarea"
_TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
# Not async: Playwright takes a promise for true, and would not ask again.
_IS_DRAWN = """() => document.querySelector('[data-test-script-state="notRunning"] h1')
  && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')"""


def see(page, text):
    expect(page.get_by_text(re.compile(re.escape(text))).first).to_be_visible()


def settle(page):
    """Wait until the page is drawn whole, with nothing left over from before."""
    page.evaluate(_TWO_FRAMES)
    page.wait_for_function(_IS_DRAWN)
    expect(page.get_by_test_id("stException")).to_have_count(0)


def link_of(page):
    """The id of the scenario that the link names."""
    expect(page).to_have_url(re.compile("scenario="))
    return parse_qs(urlsplit(page.url).query)["scenario"][0]


def press_button(page, name):
    page.bring_to_front()
    page.get_by_role("button", name=name).first.click()


def open_example(page, title):
    press_button(page, "Examples")
    page.get_by_role("menuitem", name=title).click()


def choose(page, label, option):
    """The list closes by itself if the page scrolls or is redrawn, so it may take a second try."""
    box, item = page.get_by_role("combobox", name=label), page.get_by_role("option", name=option)
    box.click()
    try:
        item.first.click(timeout=5_000)
    except BrowserTimeout:
        if box.get_attribute("aria-expanded") != "true":
            box.click()
        item.first.click()


def fill(page, label, value):
    field = page.get_by_role("textbox", name=label)
    field.fill(str(value))
    field.press("Enter")


def go_to(page, title):
    """By the sidebar, and then by its tab if the title is a tab's."""

    def follow(where, name, view):
        page.locator(f".st-key-{where}").get_by_role("link", name=name, exact=True).click()
        expect(page).to_have_title(re.compile(f"^{re.escape(view.title)} ·"))

    entry, view = next(
        (entry, view)
        for entry in PAGES
        for view in entry.views.values()
        if title in (entry.title, view.title)
    )
    settle(page)  # a run that is still under way could take the click back
    follow("pages", entry.title, first := entry.views[entry.name])
    if view != first:
        follow("views", view.title, view)
    settle(page)


def download(page, button, folder):
    with page.expect_download() as started:
        press_button(page, button)
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def chart(page, key):
    """While the page is redrawn, the chart from before stands beside it."""
    return page.locator(f'.st-key-{key}:not([data-stale="true"])')


def grid(page, table):
    return page.locator(f'[class*="st-key-{table}-"] canvas[data-testid="data-grid-canvas"]')


def cell(page, table, row, column):
    """Columns count from 1: the grid's first holds the rows' ticks."""
    return grid(page, table).get_by_test_id(f"glide-cell-{column}-{row}")


def click_row(page, table, row, x_px=80):
    """Selects the row's first cell. The row after the last adds one."""
    page.bring_to_front()
    expect(cell(page, table, 0, 1)).to_be_attached()
    grid(page, table).scroll_into_view_if_needed()
    box = grid(page, table).bounding_box()
    page.mouse.click(box["x"] + x_px, box["y"] + _HEADER_PX + _ROW_PX * (row + 0.5))


def select_cell(page, table, row, column):
    click_row(page, table, row)
    for passed in range(1, column):
        expect(cell(page, table, row, passed)).to_have_attribute("aria-selected", "true")
        cell(page, table, row, passed).press("ArrowRight")
    expect(cell(page, table, row, column)).to_have_attribute("aria-selected", "true")


def delete_row(page, table, row):
    click_row(page, table, row, x_px=16)
    press_button(page, "Delete row(s)")


def type_cell(page, text, then="Enter"):
    """Types over the selected cell, and does not wait for the server."""
    page.keyboard.press(text[0])
    expect(page.locator(CELL_EDITOR)).to_be_focused()
    page.keyboard.type(text[1:])
    expect(page.locator(CELL_EDITOR)).to_have_value(text)
    page.keyboard.press(then)
    expect(page.locator(CELL_EDITOR)).to_have_count(0)


def set_cell(page, table, row, column, text):
    select_cell(page, table, row, column)
    type_cell(page, text)


def paste(page, text):
    """Into the selected cell."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def add_row(page, noun, cells):
    press_button(page, f"Add a {noun}")
    for label, text in cells.items():
        page.get_by_role("textbox", name=label, exact=True).fill(text)
    page.get_by_role("button", name="Add", exact=True).click()
    see(page, f"Added the {noun}")
    page.keyboard.press("Escape")
    settle(page)


def open_tab(page, title, table):
    page.get_by_role("tab", name=title).click()
    if table:
        expect(grid(page, table)).to_be_visible()
    settle(page)


def show_all_inputs(page):
    """The tabs move as the others come, so a click must wait for them."""
    page.get_by_text("All inputs", exact=True).click()
    expect(page.get_by_role("tab", name="Outlook")).to_be_attached()
    settle(page)


def show_columns(page, topic):
    page.get_by_role("radio", name=topic, exact=True).click()
    expect(page.locator(f'[class*="-{topic.replace(" ", "-")}-"] canvas').first).to_be_visible()
    settle(page)


def on_this_scenario(page, action):
    press_button(page, "This scenario")
    page.get_by_role("menuitem", name=action).click()
