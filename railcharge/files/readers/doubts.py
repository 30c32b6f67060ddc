"""Values that are allowed, but look as if they were meant in another unit."""

from collections.abc import Iterator

from railcharge.files.readers.draft import Draft
from railcharge.model.fields import COLUMNS
from railcharge.model.scenario import Scenario

# For each field: the usual sizes other than 0, and the likely unit of one below and one above.
_USUAL = {
    "km": (0, 20_000, "", "m"),
    "cost": (0.001, 5_000, "$M", "$"),
    "charger_kw": (50, 100_000, "MW", "W"),
    "battery_kwh": (100, 200_000, "MWh", "Wh"),
    "kwh_per_km": (0.5, 1_000, "MWh/km", "Wh/km"),
    "reserve": (0.01, 1, "share", ""),
    "charge_rate": (0.01, 1, "share", ""),
    "swap_hours": (0, 12, "", "min"),
    "connect_hours": (0, 3, "", "min"),
    "wait_hours": (0, 12, "", "min"),
    "hours": (0, 48, "", "min"),
    "energy_batteries": (0, 40, "", "kWh"),
    "energy_kwh": (0, 2_000_000, "", "Wh"),
}


def unit_doubts(scenario: Scenario, draft: Draft) -> Iterator[str]:
    """One warning for each field, at its first unusual value."""
    for table, columns in COLUMNS.items():
        records = [scenario.settings] if table == "settings" else getattr(scenario, table)
        for name in filter(_USUAL.__contains__, columns):
            least, most, small_unit, large_unit = _USUAL[name]
            values = ((row, getattr(record, name)) for row, record in enumerate(records))
            odd = [
                (row, value) for row, value in values if value and not least <= abs(value) <= most
            ]
            if odd:
                row, value = odd[0]
                size, unit = ("large", large_unit) if abs(value) > most else ("small", small_unit)
                others = f", as are {len(odd) - 1:,} more" if len(odd) > 1 else ""
                yield (
                    f"{draft.place(table, row, name)}: {value:,.12g} {columns[name].unit} is "
                    f"unusually {size}{others}; check the unit (was it meant as {unit}?)"
                )
