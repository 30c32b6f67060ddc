"""What programs and stored files rely on. Add to these; never change or remove what is here."""

import inspect
import json
from pathlib import Path

import pytest
from pytest import approx

import railcharge
from railcharge.cli.arguments import build_parser, parse
from railcharge.files.read import read_plan
from railcharge.model.tables import COLUMNS
from railcharge.solvers.options import ALGORITHMS
from railcharge.ui.contents import REDIRECTS, VIEWS
from tests.economics.priced import corridor
from tests.scenarios import ROOT

STORED = Path(__file__).parent / "format-1"
# Fields that format 1 gained later are stored in a folder for each group of them.
LATER = sorted(Path(__file__).parent.glob("format-1-*/scenario.json"))
PARAMETERS = {
    "load": ["paths"],
    "save": ["path", "scenario", "plan"],
    "solve": ["scenario", "algorithm", "cost_weight", "delay_weight", "time_limit", "gap"],
    "check": ["scenario", "plan"],
    "tables": ["scenario", "plan"],
    "figures": ["scenario", "plan"],
    "business_case": ["scenario", "plan"],
    "rollout": ["scenario", "aim", "time_limit"],
    "options": ["scenario", "time_limit", "gap"],
    "frontier": ["scenario"],
    "site_values": ["scenario"],
    "sensitivity": ["scenario", "name", "values"],
    "resilience": ["scenario", "plan"],
}
COMMANDS = [
    "",
    "--port 9000",
    "serve --host 0.0.0.0 --port 9000 --no-browser",
    "solve a.csv b.csv --algorithm bd --cost-weight 1 --delay-weight 2 --time-limit 3 --gap 0.1",
    "solve a.csv --json --out p.xlsx --soc-cells 5 --hour-segments 5 --no-extra-cuts --seed 1",
    "solve a.csv --verbose",
    "check a.csv b.csv --plan p.json",
    "convert a.csv b.csv --out s.json",
    "energy a.csv b.gpx --json --out e.xlsx",
    "frontier a.csv b.csv --json",
    "business-case a.csv --weights-from-prices --size-batteries b.json --time-limit 3 --json",
    "rollout a.csv --aim co2 --gap 0.01 --time-limit 3 --json --out r.xlsx",
    "business-case a.csv --out c.html",
    "options a.csv b.csv --time-limit 3 --gap 0.01 --json --out o.xlsx --scenarios folder",
    "sites a.csv b.csv --json",
    "generate --places 6 --trains 2 --seed 1 --out s.json",
    "study --sizes 6 15 --instances 2 --algorithms auto pla fa bd --time-limit 5 --out folder",
]
PAGES = (
    "plan route sites trade_off sensitivity resilience site_load compare algorithms study"
    " business_case rollout batteries late_trains options"
)
CASE_KEYS = (
    "capital npv payback_year break_even_diesel_per_litre diesel_litres_per_year"
    " electricity_kwh_per_year co2_tonnes_saved_per_year cash_flows"
)


def holds(now, then):
    """Whether everything that was stored is still there."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.mark.parametrize("name", PARAMETERS)
def test_the_python_api(name):
    parameters = list(inspect.signature(getattr(railcharge, name)).parameters.values())
    count = len(PARAMETERS[name])
    assert [parameter.name for parameter in parameters[:count]] == PARAMETERS[name]
    assert all(parameter.default is not parameter.empty for parameter in parameters[count:])


def test_how_arguments_are_passed_and_their_defaults():
    def optional(function):
        parameters = inspect.signature(function).parameters.values()
        return [(p.name, p.kind is p.KEYWORD_ONLY, p.default) for p in parameters][1:]

    assert optional(railcharge.solve)[:5] == [
        ("algorithm", False, "auto"),
        ("cost_weight", True, None),
        ("delay_weight", True, None),
        ("time_limit", True, 60),
        ("gap", True, None),
    ]
    assert optional(railcharge.business_case)[:1] == [("plan", False, None)]
    assert optional(railcharge.rollout)[:2] == [("aim", False, "npv"), ("time_limit", True, 60)]
    assert {*PARAMETERS, "InputError"} == set(railcharge.__all__)


def test_the_keys_of_the_business_case_and_the_rollout():
    scenario = corridor(stages=[{"year": 0, "budget": 9}])
    case, staged = railcharge.business_case(scenario), railcharge.rollout(scenario)
    assert case.keys() >= set(CASE_KEYS.split())
    assert staged.keys() >= {"status", "npv", "bound", "co2_tonnes_saved", "stages"}
    assert staged["stages"][0].keys() >= {"year", "spent", "stations", "wires", "trains"}


def test_bad_input_raises_a_value_error():
    with pytest.raises(railcharge.InputError) as raised:
        railcharge.load(STORED / "missing.json")
    assert isinstance(raised.value, ValueError)


@pytest.mark.parametrize("line", COMMANDS)
def test_the_commands_and_flags(line):
    words = line.split()
    assert parse(words).command == (words[0] if line[:1].isalpha() else "serve")


def test_the_defaults():
    solve, serve = parse(["solve", "a.csv"]), parse([])
    assert (solve.algorithm, solve.time_limit, serve.host) == ("auto", 60, "127.0.0.1")
    assert build_parser().parse_args(["study", "--out", "x"]).algorithms == tuple(ALGORITHMS)


def test_the_other_defaults():
    def defaults(line, names):
        given = parse(line.split())
        return [getattr(given, name) for name in names.split()]

    assert defaults("solve a", "gap soc_cells hour_segments seed") == [None, 10, 10, 0]
    assert defaults("generate --places 6 --out a", "trains seed") == [2, 0]
    assert defaults("study --out a", "sizes instances time_limit") == [[6, 15, 25], 10, 60]
    assert defaults("rollout a", "aim time_limit") == ["npv", 60]


def test_the_page_routes():
    routes = {*VIEWS, *REDIRECTS}
    assert set(PAGES.split()) <= routes == {path.stem for path in (ROOT / "pages").glob("*.py")}


@pytest.mark.parametrize("file", ["scenario.json", "scenario.xlsx"])
def test_a_stored_scenario_opens_whole(file):
    stored = json.loads((STORED / "scenario.json").read_text(encoding="utf-8"))
    assert holds(railcharge.load(STORED / file).to_dict(), stored)


def test_the_stored_scenarios_use_every_field():
    used = {table: set() for table in COLUMNS}
    for path in [STORED / "scenario.json", *LATER]:
        for table, held in json.loads(path.read_text(encoding="utf-8")).items():
            if table in used:
                used[table].update(*(held if isinstance(held, list) else [held]))
    assert used == {table: set(columns) for table, columns in COLUMNS.items()}


@pytest.mark.parametrize("path", LATER, ids=lambda path: path.parent.name)
def test_a_scenario_with_later_fields_opens_whole(path):
    stored = json.loads(path.read_text(encoding="utf-8"))
    assert holds(railcharge.load(path).to_dict(), stored)
    for workbook in path.parent.glob("scenario.xlsx"):
        assert railcharge.load(workbook) == railcharge.load(path)


def test_a_stored_plan_opens_whole_and_still_means_the_same():
    scenario, plan = railcharge.load(STORED / "scenario.json"), read_plan(STORED / "plan.json")
    assert holds(plan.to_dict(), json.loads((STORED / "plan.json").read_text(encoding="utf-8")))
    assert railcharge.check(scenario, plan) == []
    assert railcharge.solve(scenario).objective == approx(plan.objective, rel=2e-4)


@pytest.mark.parametrize("algorithm", ["pla", "fa", "bd"])
def test_a_stored_plan_of_the_papers_algorithms_keeps_its_model_and_rounds(algorithm):
    path = STORED / f"paper-example-{algorithm}.json"
    assert holds(read_plan(path).to_dict(), json.loads(path.read_text(encoding="utf-8")))
    assert railcharge.check(railcharge.load(ROOT / "data/paper-example.json"), path) == []


def test_a_stored_plan_in_money_opens_whole_and_still_means_the_same():
    folder = STORED.parent / "format-1-money-plan"
    scenario, plan = railcharge.load(folder / "scenario.json"), read_plan(folder / "plan.json")
    assert holds(plan.to_dict(), json.loads((folder / "plan.json").read_text(encoding="utf-8")))
    assert (plan.objective_kind, railcharge.check(scenario, plan)) == ("money", [])
    # It lists no supply, so its 5,000 kW of demand were billed at the battery, and not the meter.
    more = 5000 * (1 / 0.9 - 1) * 50 * sum(1.07**-year for year in range(1, 21)) / 1e6
    assert railcharge.solve(scenario).npv == approx(plan.npv - more, abs=2e-4 * plan.objective)


def test_a_stored_plan_keeps_the_limits_that_would_do():
    """400 km at 50 km/h takes a crew 8 h."""
    path = STORED.parent / "format-1-raised-limits" / "plan.json"
    plan = read_plan(path)
    assert holds(plan.to_dict(), json.loads(path.read_text(encoding="utf-8")))
    assert [(each.field, each.would_do) for each in plan.raised_limits] == [("crew_hours", 8)]
