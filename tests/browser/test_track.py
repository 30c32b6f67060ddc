"""A planner with an ore line's list of sidings, a noisy recording of its track, and no train."""

import numpy as np

from railcharge.model.validate import validate
from tests.browser import steps
from tests.browser.steps import go_to, press_button, see, settle
from tests.tracks.samples import gpx, north


def test_from_a_track_and_two_masses_to_the_chart_along_the_line(site):
    posts = {"Port": 0, "Loop": 150, "Mine": 300}
    stations = [{"name": name, "km": km, "cost": 10} for name, km in posts.items()]
    site.save(validate({"name": "Ore", "stations": stations}))
    page = site.open("route")
    steps.show_all_inputs(page)
    steps.open_tab(page, "Profile", "profile")
    track = north(300, 50, height=lambda km: 2 * km)
    track[:, 2] += np.random.default_rng(0).normal(0, 5, len(track))
    press_button(page, "Upload a track or profile")
    file = {"name": "ride.gpx", "mimeType": "application/gpx+xml", "buffer": gpx(track)}
    page.locator("input[type=file]").set_input_files(file)
    see(page, "heights were smoothed over")
    press_button(page, "Use it for this route")
    see(page, "give a train its tonnes")

    steps.open_tab(page, "Trains", "trains")
    press_button(page, "Add a typical train")
    page.get_by_role("textbox", name="Mass out").fill("6000")
    page.get_by_role("textbox", name="Mass back").fill("30 kt")
    page.get_by_role("button", name="Add", exact=True).click()
    see(page, "Heavy haul")
    page.keyboard.press("Escape")
    settle(page)

    go_to(page, "Plan")
    see(page, "State of charge (%)")
    see(page, "gross tonne-km")
