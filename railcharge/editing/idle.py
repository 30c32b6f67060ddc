"""Cells, columns and tables that do not apply, which the editors keep out of the way."""

from functools import partial

from railcharge.editing.draft import TYPED, Draft, editor_text, rows_of
from railcharge.model.features import SITE_PRICES, TRAINS_MONEY, dormant_fields
from railcharge.model.records.money import speaks_of_money
from railcharge.model.tables import COLUMNS, MONEY_TABLES, Row
from railcharge.model.timetable import PRICES
from railcharge.model.track_warnings import idle_fields

CHARGING_FIELDS = ("taper_soc", "start_soc", "turnaround_hours")
_MASS_FIELDS = ("return_tonnes", "elevation_m", "battery_tonnes")


def unused_fields(draft: Draft, table: str) -> set[str]:
    """Those of a feature that the scenario does not use, where no row has a value for them."""
    if table in ("locomotives", "tariff"):
        return set()
    unused = [*CHARGING_FIELDS, *dormant_fields(table, partial(_is_given, draft))]
    if in_money := is_in_money(draft):
        offered = {*SITE_PRICES, ("economics", "storage_cost_per_kwh")}
        unused = [name for name in unused if (table, name) not in offered]
    if not draft["settings"].get("period_hours"):
        unused.append("loops")
        unused += ("timetable",) if in_money else ("timetable", "grid_kw", *PRICES)
    if not has_masses(draft) and table != "profile":
        unused += _MASS_FIELDS
    tables = (draft[name] for name in MONEY_TABLES if name != "economics")
    if not (in_money or any(tables) or speaks_of_money(draft["economics"])):
        unused += (*TRAINS_MONEY, "must_convert")
    return {name for name in unused if name in COLUMNS[table] and not has_any(draft, table, name)}


def is_in_money(draft: Draft) -> bool:
    usual = "money" if has_any(draft, "trains", "traction") else "weights"
    return bool(draft["settings"].get("objective", usual) == "money")


def has_masses(draft: Draft) -> bool:
    """Whether some train is run over the track."""
    return any(has_any(draft, "trains", name) for name in ("tonnes", "trailing_tonnes"))


def _is_given(draft: Draft, table: str, field: str) -> bool:
    return bool(draft[table]) if table == "locomotives" else has_any(draft, table, field)


def has_any(draft: Draft, table: str, field: str) -> bool:
    """Whether any row has other than the default there."""
    column = COLUMNS[table][field]
    usual = editor_text({}, column)
    return any(editor_text(row, column) != usual for row in rows_of(draft, table))


def idle_cells(draft: Draft, table: str, row: Row) -> set[str]:
    """Never one that holds something, so that it can be seen and cleared."""
    idle: tuple[str, ...] = ()
    if table == "trains":
        idle = idle_fields(row, any("loop_m" in each for each in draft["stations"]))
    elif table == "profile" and not draft["links"]:
        idle = "from", "to"
    return {field for field in idle if field not in row and TYPED + field not in row}
