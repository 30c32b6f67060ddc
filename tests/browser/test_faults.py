"""Long solves: cancelled, killed, abandoned, and many at once."""

from playwright.sync_api import expect

from railcharge.jobs.job import CORES
from tests.browser.steps import choose, fill, press_button, see, settle
from tests.scenarios import stored
from tests.waiting import gone, until

SOLVE = "Solve with Piecewise linear"


def start_long_solve(server, page):
    server.save(stored("data/australia.json"))
    page.goto(server.start())
    see(page, "Proven optimal")
    choose(page, "Algorithm", "Piecewise linear")
    see(page, "Out of date")
    return solve_again(server, page, SOLVE)


def solve_again(server, page, button):
    press_button(page, button)
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    (solver,) = until(server.solvers)
    return solver


def test_no_solver_outlives_a_cancel_a_kill_or_its_tab(server, page):
    solver = start_long_solve(server, page)
    press_button(page, "Cancel")
    see(page, "Cancelled.")
    assert gone(solver)

    solve_again(server, page, SOLVE).kill()
    see(page, "The solver stopped unexpectedly")
    see(page, "Build 11 stations")

    solver = solve_again(server, page, SOLVE)
    page.close()
    assert until(lambda: gone(solver), seconds=30)


def test_no_solver_outlives_the_server(server, page):
    solver = start_long_solve(server, page)
    server.stop()
    assert until(lambda: gone(solver), seconds=30)


def test_ten_visitors_each_keep_their_own_result(server, new_page):
    url = server.start(RAILCHARGE_SHARED="1")
    pages = {weight: new_page() for weight in range(1, 11)}
    for weight, page in pages.items():
        page.goto(url)
        see(page, "94.52")
        fill(page, "Weight on delay", weight)
    pages[7].reload()
    for weight, page in pages.items():
        # Stations 1, 2 and 4 stay best up to a weight of 10.
        see(page, f"{73.19 + weight * 7.11143:.2f}")


def test_solves_beyond_the_cores_queue_in_plain_view(server, new_page):
    server.save(stored("data/australia.json"))
    url = server.start()
    pages = [new_page() for _ in range(min(CORES, 4) + 1)]
    for page in pages:
        page.goto(f"{url}/algorithms")
        settle(page)
    for page in pages:
        press_button(page, "Run all four")
        expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    if len(pages) > CORES:
        see(pages[-1], "Waiting for a free core: number 1 in the queue")
    assert until(lambda: len(server.solvers()) == min(CORES, len(pages)))
