"""Fields that belong together, and that a planner is not shown before giving one of them."""

from collections.abc import Callable

from railcharge.model.records.money import STORAGE
from railcharge.model.scenario import Scenario
from railcharge.model.tables import COLUMNS, TABLES

TRAILING = ("trailing_tonnes", "return_trailing_tonnes")
TRACTION = ("traction", "traction_today", *TRAILING)
# What a train's locomotives decide for it.
REPLACED = ("batteries", "battery_kwh", "tonnes", "return_tonnes", "power_kw", "battery_tonnes")
TRAINS_MONEY = (
    "trips_per_year",
    "sets",
    "conversion_cost",
    "diesel_litres_per_km",
    "diesel_litres_per_1000_gtk",
)
WIRE_BY_THE_KM = ("wire_cost_per_km", "wire_charge_kw")
# Each by its table and its name.
SITE_PRICES = {
    ("stations", "upgrade_cost_per_mw"),
    ("stations", "electricity_per_kwh"),
    ("stations", "demand_per_kw_year"),
    ("wires", "demand_per_kw_year"),
}
FEATURES = (
    {
        *(("trains", name) for name in TRACTION),
        *(("locomotives", n) for n in COLUMNS["locomotives"]),
    },
    {("stations", "loop_m"), ("stations", "loops")},
    {("stations", "crew_change"), ("trains", "crew_hours")},
    {("settings", name) for name in WIRE_BY_THE_KM},
    {("economics", name) for name in STORAGE},
    {("tariff", name) for name in COLUMNS["tariff"]},
    SITE_PRICES,
)


def dormant_fields(table: str, is_given: Callable[[str, str], bool]) -> set[str]:
    """The table's fields in each feature of which no row gives any."""
    own = (fields for fields in FEATURES if any(of == table for of, _ in fields))
    dormant = (fields for fields in own if not any(is_given(*field) for field in fields))
    return {name for fields in dormant for of, name in fields if of == table}


def dormant_in(scenario: Scenario, table: str) -> set[str]:
    def is_given(table: str, name: str) -> bool:
        column, rows = COLUMNS[table][name], TABLES[table].records(scenario)
        return any(getattr(row, name) != column.default for row in rows)

    return dormant_fields(table, is_given)
