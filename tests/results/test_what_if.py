"""No sentence says more than is true."""

import pandas as pd
from pytest import approx

from railcharge import solve
from railcharge.analysis.resilience import Margin, Outage
from railcharge.analysis.sensitivity import sweep_input
from railcharge.analysis.site_load import site_loads
from railcharge.analysis.sites import site_values, unconstrained
from railcharge.model.clock import Times
from railcharge.model.validate import validate, with_settings
from railcharge.results.algorithms import algorithms_sentence
from railcharge.results.comparison import ComparedPlan, comparison_sentence, comparison_table
from railcharge.results.resilience import margin_sentence, outage_sentence
from railcharge.results.sensitivity import point_inputs, point_label, sweep_sentence
from railcharge.results.site_load import load_sentence, load_table, peaks_sentence
from railcharge.results.sites import cost_of_rules, sites_sentence
from tests.scenarios import line

EITHER = line([1.5, 1, 1.5], {"B": {"cost": 4}, "C": {"cost": 9}})


def test_a_required_site_costs_its_price_even_at_no_weight_on_cost():
    ruled = line([1, 1], {"B": {"cost": 17.9, "status": "required"}}, cost_weight=0)
    said = cost_of_rules(ruled, solve(ruled), solve(unconstrained(ruled)))
    assert "nothing" not in said
    assert "setup cost by +17.90 M$" in said
    assert "“Automatic”" in said


def test_the_nearest_miss_is_told_in_money_and_hours_and_names_a_tie():
    assert sites_sentence(*site_values(EITHER), "M$") == (
        "The nearest miss is C, which would be chosen below 7.00 M$. Building it changes setup "
        "cost by +5.00 M$ and delay by -1.00 h."
    )
    assert "misses are B and C. Building B changes setup cost by +1.00" in sites_sentence(
        *site_values(line([0.5, 0.5, 0.5])), "M$"
    )


def test_every_headline_names_all_that_tie():
    outages = [Outage(name, ["T"] * n, {}, True) for name, n in (("B", 2), ("C", 1), ("D", 2))]
    assert outage_sentence(outages, 3).endswith(
        "The worst, B and D, each strand 2 of the 3 trains."
    )
    margins = [Margin(name, share, None, True) for name, share in (("T", 0.1), ("U", 0.10001))]
    assert margin_sentence(margins).startswith("T and U have the least to spare: 10.0%")
    twins = line([3, 3, 3])
    assert load_sentence(site_loads(twins, solve(twins))).startswith("B and C each need")
    rows = [("auto", "optimal", 9, 1), ("pla", "feasible", 10, 1), ("bd", "feasible", 10.001, 2)]
    figures = pd.DataFrame(rows, columns=["algorithm", "status", "objective", "seconds"])
    assert "(PLA) and Benders decomposition, reach 10.00" in algorithms_sentence(figures)


def test_a_peak_says_which_chargers_make_it_and_when():
    # Both swap two empty batteries, at hours 5 and 8. These go on charge at 7 and 10, for 4.6 h.
    site = {"name": "B", "km": 500, "cost": 1, "charger_kw": 7000, "chargers": 0}
    trains = [{"name": str(hour), "kwh_per_km": 28, "depart_hour": hour} for hour in (0, 3)]
    stations = [{"name": "A", "km": 0}, site, {"name": "C", "km": 1000}]
    scenario = validate({"stations": stations, "trains": trains})
    (load,) = site_loads(scenario, solve(scenario))
    assert peaks_sentence(load, Times.of(scenario)) == (
        "At B, 28.0 MW is the rating of the 4 chargers running at 10:00: 0 on trains and 4 on "
        "swapped batteries. The most that is drawn is 14.7 MW, at 10:00."  # 14 + 14 / e³
    )
    assert load_table([load])["Chargers running then"][0] == 4


def test_a_point_is_in_real_units_with_all_that_it_changes():
    scenario = line([1.5, 1.5])
    (point,) = points = sweep_input(scenario, "battery_size", [50])
    # At half the size, the same charger leaves 0.6² missing after an hour.
    assert point_inputs(scenario, point) == (
        "Battery size 3,500 kWh; Charge rate 0.64 share/h; Energy 3 batteries"
    )
    assert point_label(scenario, point) == "3,500 kWh"
    assert sweep_sentence(scenario, points, ["3,500 kWh"]).startswith(
        "Setup cost is 1.00 M$ at 3,500"
    )
    assert point_label(EITHER, sweep_input(EITHER, "station_cost", [50])[0]) == "50%"


def entry(name, **settings):
    scenario = with_settings(EITHER, **settings)
    return ComparedPlan(name, scenario, solve(scenario))


def test_a_comparison_has_whole_stations_and_differences():
    table = comparison_table([entry("One"), entry("Two", swap_hours=1)])
    assert table["Stations"].dtype == "Int64"
    differences = table.iloc[1][["Δ stations", "Δ setup cost", "Δ delay", "Δ objective"]]
    assert list(differences) == [0, 0, approx(-1), approx(-3)]


def test_unlike_figures_are_not_subtracted():
    dollars, yen, hasty = entry("One"), entry("Two", cost_unit="M¥"), entry("3", delay_weight=9)
    assert "setup cost 4.00 M¥ against 4.00 M$" in comparison_sentence(dollars, yen)
    table = comparison_table([dollars, yen, hasty])
    assert list(table["Δ setup cost"].notna()) == [False, False, True]
    assert table["Δ objective"].isna().all()
