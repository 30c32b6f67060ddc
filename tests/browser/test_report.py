import pytest

from railcharge import solve
from railcharge.economics.rollout import rollout
from railcharge.files.examples import load_example
from railcharge.model.validate import validate
from railcharge.results.export import money_file, plan_file
from railcharge.results.money_result import rollout_result
from tests.browser.legibility import overprinted
from tests.economics.priced import corridor

pytestmark = pytest.mark.browser
A4_TEXT_PX = 688


def test_the_printed_report_has_no_overprinting_and_stays_on_its_page(page, tmp_path):
    data = load_example("Sydney to Perth").to_dict() | {"name": "W" * 200}
    data["stations"][3] |= {"name": "M" * 200, "status": "required"}
    scenario = validate(data)
    (tmp_path / "report.html").write_bytes(plan_file(scenario, solve(scenario), ".html"))
    page.emulate_media(media="print")
    page.goto((tmp_path / "report.html").as_uri())
    route, _graph, timeline = page.locator(".chart").all()
    assert (overprinted(route), overprinted(timeline)) == ([], [])
    assert page.evaluate("document.body.scrollWidth <= document.body.clientWidth")


def test_a_roll_outs_first_page_is_no_wider_than_the_paper(page, tmp_path):
    """Or the browser would shrink every page."""
    long = {"name": "A name that is too long for one line"}
    found = rollout(corridor(train=long, middle=long, stages=[{"year": 0, "budget": 9}]))
    (tmp_path / "report.html").write_bytes(money_file(rollout_result(found), ".html"))
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_PX, "height": 1000})
    page.goto((tmp_path / "report.html").as_uri())
    assert page.locator(".first-page").evaluate("each => each.scrollWidth <= each.clientWidth")
