import io
import zipfile

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from railcharge.files.examples import APP_ROOT
from railcharge.files.read import ReadError, Source, read
from railcharge.files.templates import template_file
from railcharge.files.write import scenario_file
from railcharge.model.names import clean_name, name_key
from railcharge.model.scenario import Scenario
from railcharge.model.validate import validate

seeded = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)

AWKWARD = [
    *("NA", "n/a", "-", "007", "1-2", "1,250", "TRUE", "Total", "Note: x", "name", "km", "unit"),
    *("=1+1", "#N/A", "'a", "a > b", "[a](b)", '["a"]', "[]", "_x0041_", "</script>", "a → b"),
]
names = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=8).map(clean_name).filter(name_key)


def numbers(least, most):
    return st.floats(least, most, allow_subnormal=False).map(lambda value: float(f"{value:.15g}"))


def some(**fields):
    return st.fixed_dictionaries({}, optional=fields)


@st.composite
def scenarios(draw):
    places = draw(st.lists(names, min_size=2, max_size=5, unique_by=name_key))
    station = some(
        cost=numbers(0, 1e12),
        lat=numbers(-90, 90),
        chargers=st.integers(0, 10**9),
        charge_rate=numbers(0.001, 0.999),
        status=st.just("excluded"),
        wait_hours=numbers(0, 1e6),
    )
    train = some(
        batteries=st.integers(1, 20),
        reserve=numbers(0, 0.99),
        depart_hour=numbers(-1e6, 1e6),
        origin=st.just(places[0]),
        via=st.lists(st.sampled_from(places), max_size=3),
        destination=st.just(places[-1]),
    )
    trains = draw(st.lists(names, min_size=1, max_size=3, unique_by=name_key))
    data = {
        "name": draw(names),
        "settings": draw(some(delay_weight=numbers(0, 1e12), cost_unit=names)),
        "stations": [{"name": name, **draw(station)} for name in places],
        "trains": [{"name": name, **draw(train)} for name in trains],
        "legs": [
            {
                "train": name,
                "from": places[0],
                "to": places[1],
                **draw(some(energy_kwh=numbers(-1e9, 1e9))),
            }
            for name in trains[draw(st.integers(0, 3)) :]
        ],
    }
    if draw(st.booleans()):
        data["links"] = [
            {"from": places[at], "to": end, "km": draw(numbers(0, 1e4))}
            for at, end in enumerate(places[1:])
        ]
    else:
        for km, row in enumerate(data["stations"]):
            row["km"] = km * 1.125
    return validate(data)


@seeded
@given(scenarios(), st.sampled_from([".json", ".xlsx"]))
def test_any_scenario_survives_a_round_trip(scenario, suffix):
    assert read([Source("a" + suffix, scenario_file(scenario, suffix))]).scenario == scenario


PIECES = [
    *(b",", b";", b"\n", b'"', b"{", b"[", b"]", b"null", b"-", b"1e400", b"\xff", b"\x00", b"%"),
    *(b"Total", b"(m)", b"1,250", b"0:15", b"9" * 30, b"\\ud800", b"{}", b"[]", b"true"),
]


@st.composite
def mutated(draw, data):
    for _ in range(draw(st.integers(1, 4))):
        at, removed = draw(st.integers(0, len(data))), draw(st.integers(0, 12))
        data = (
            data[:at] + draw(st.sampled_from(PIECES) | st.binary(max_size=3)) + data[at + removed :]
        )
    return data


WORKBOOK = template_file(".xlsx")
TEXTS = [(APP_ROOT / f"data/paper-example.{kind}").read_bytes() for kind in ("csv", "json")]


@st.composite
def workbooks_mutated_inside(draw):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(WORKBOOK)) as old, zipfile.ZipFile(buffer, "w") as new:
        target = draw(st.sampled_from(old.namelist()))
        for name in old.namelist():
            new.writestr(name, draw(mutated(old.read(name))) if name == target else old.read(name))
    return buffer.getvalue()


WORDS = "name km cost from to train via setting value format Ore_hours m $ 0 1 2,5 1.250 0:15 A B"
cells = st.sampled_from([*WORDS.split(), "", *AWKWARD])
tables = st.lists(st.lists(cells, max_size=5).map(";".join), max_size=6).map("\n".join)
files = st.one_of(
    st.binary(),
    tables.map(str.encode),
    *map(mutated, [*TEXTS, WORKBOOK]),
    workbooks_mutated_inside(),
)


@settings(seeded, max_examples=500)
@given(st.lists(files, min_size=1, max_size=2))
def test_any_bytes_end_in_a_scenario_or_a_report(contents):
    try:
        reading = read(Source(f"file{number}", data) for number, data in enumerate(contents))
    except ReadError as error:
        assert "file" in str(error.faults[0].place)
        assert str(error).encode()
    else:
        assert isinstance(reading.scenario, Scenario)
