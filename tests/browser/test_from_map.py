"""A planner with a map of the line, who adds its terrain later."""

from railcharge.model.validate import validate
from tests.browser import steps
from tests.browser.steps import press_button, see, settle
from tests.maps.made import geotiff, osm, point, rail


def upload(page, source):
    file = {"name": source.name, "mimeType": "application/octet-stream", "buffer": source.data}
    page.locator("input[type=file]").first.set_input_files(file)


def test_places_picked_on_the_map_and_by_name_and_then_terrain(site):
    site.save(validate({"stations": [{"name": "A", "km": 0}, {"name": "B", "km": 9}]}))
    page = site.open("route")
    press_button(page, "New route")
    page.get_by_role("tab", name="From a map").click()
    upload(page, osm([rail((0, 0), (0, 20))], [point("Port", 0, 0), point("Mine", 0, 20)]))
    see(page, "Click a station or the track")
    settle(page)
    port = page.locator(".st-key-map-to-pick-on .trace").nth(2).locator(".point").first
    port.click(force=True)
    page.locator(".st-key-map-to-pick-on .textpoint").wait_for()
    settle(page)
    steps.choose(page, "Places to run through", "Mine")
    see(page, "The way is 20.0 km long")
    page.get_by_text("Cost a site (million)").last.click()
    press_button(page, "Create this route")
    see(page, "Route: Port to Mine")
    settle(page)

    steps.show_all_inputs(page)
    steps.open_tab(page, "Profile", "profile")
    press_button(page, "Add terrain")
    upload(page, geotiff(lambda km: 400 + 5 * km, 20))
    press_button(page, "Use these heights")
    see(page, "from 400 to 500 m high")
