"""From laid-out sheets to the scenario's records."""

from collections import defaultdict
from collections.abc import Sequence

from railcharge.files.cells import units
from railcharge.files.cells.notation import written_number
from railcharge.files.cells.quantities import Decimals, decimal_marks
from railcharge.files.readers.builder import ScenarioBuilder
from railcharge.files.readers.default_train import warn_of_usual_rates_beside_tonnes
from railcharge.files.readers.departures import settle_departures, train_records
from railcharge.files.readers.footers import drop_footers
from railcharge.files.readers.layout import finish_account
from railcharge.files.readers.profiles import add_profile, split_off_profile
from railcharge.files.readers.route_table import RouteTable
from railcharge.files.readers.settings import add_settings, range_records
from railcharge.files.readers.sheet import Sheet
from railcharge.files.readers.tariffs import tariff_records
from railcharge.files.readers.vocabulary import BY_CALL, HEADER_COLUMNS, SETTINGS
from railcharge.model.names import joined, name_key


def add_sheets(builder: ScenarioBuilder, sheets: Sequence[Sheet]) -> None:
    """All but the waits and timetables, which need the routes."""
    drop_footers(sheets)
    _find_decimal_marks(sheets)
    _find_us_lengths(builder, sheets)
    route, profiles = None, list[Sheet | None]()
    # In the tables' order, since later ones name the rows of earlier ones.
    # The settings come first, since their period says how to read the trains.
    order = [SETTINGS, *HEADER_COLUMNS]
    for sheet in sorted(sheets, key=lambda each: order.index(each.table)):
        if sheet.table == "trains":
            settle_departures(sheet)
        finish_account(sheet)
        if sheet.table == SETTINGS:
            add_settings(sheet)
            continue
        if sheet.table in BY_CALL:
            continue
        builder.data.setdefault(sheet.table, [])
        if sheet.table == "stations":
            has_links = bool(builder.records("links")) or any(
                s.table == "links" and s.rows for s in sheets
            )
            profiles.append(split_off_profile(sheet))
            route = RouteTable(sheet, is_line=not has_links)
            route.add_stations()
        elif sheet.table == "profile":
            profiles.append(sheet)
        else:
            _add_records(sheet)
    for profile in filter(None, profiles):
        add_profile(profile)
    if route:
        route.add_trains()
    _label_costs(builder)


def _add_records(sheet: Sheet) -> None:
    if sheet.table == "trains":
        records = train_records(sheet)
        warn_of_usual_rates_beside_tonnes(sheet, records)
    elif sheet.table == "ranges":
        records = range_records(sheet)
    elif sheet.table == "tariff":
        records = tariff_records(sheet)
    else:
        records = sheet.records()
    for record in records:
        sheet.builder.add(sheet.table, *record)
    sheet.rows = []  # half a million legs' cells would take as much memory as the legs


def _find_decimal_marks(sheets: Sequence[Sheet]) -> None:
    marks: defaultdict[str, set[str]] = defaultdict(set)
    for sheet in sheets:
        for at, each in sheet.headings.items():
            if each.column.is_numeric or each.column.name == "value":
                marks[sheet.grid.file] |= decimal_marks(sheet.cells(at))
    for sheet in sheets:
        sheet.decimals = Decimals(marks[sheet.grid.file], sheet.grid.separator == ",")


def _find_us_lengths(builder: ScenarioBuilder, sheets: Sequence[Sheet]) -> None:
    """In a header, or beside the number in one of a column's first cells."""
    for sheet in sheets:
        for at, each in sheet.headings.items():
            if each.column.family in ("km", "m"):
                numbers = filter(None, map(written_number, sheet.first_cells(at)))
                written = {number.unit or each.unit for number in numbers}
                builder.has_us_lengths |= any(map(units.is_us_length, written))
                builder.has_miles |= any(units.size(unit, "km") == units.MILE for unit in written)


def _label_costs(builder: ScenarioBuilder) -> None:
    """Costs in euros should not be shown as dollars."""
    settings = builder.data.get("settings", {})
    if not builder.currencies or not isinstance(settings, dict):
        return
    (currency, place), *others = builder.currencies.items()
    label = str(settings.get("cost_unit") or "")
    if others:
        message = (
            f"has costs in {joined(sorted(builder.currencies))}; give them all in one currency"
        )
        builder.fault(place, message)
    elif (not label or "cost_unit" in builder.kept) and currency != "$":
        builder.data["settings"] = settings | {"cost_unit": f"M{currency}"}
    elif units.currency(label) not in ("", currency):
        builder.warnings.append(
            f"{place}: is in {currency}, but the setting cost_unit says {label}"
        )


def merge_two_way_links(builder: ScenarioBuilder) -> None:
    links = builder.records("links")
    if len(links) != len(builder.rows_at["links"]):
        return  # some are no records at all, which validation will say
    unmatched: dict[tuple[str, ...], int] = {}
    kept = []
    for row, link in enumerate(links):
        ends = tuple(name_key(str(link.get(end, row))) for end in ("from", "to"))
        if (first := unmatched.pop(ends[::-1], None)) is None:
            unmatched[ends] = row
            kept.append(row)
            continue
        for field, value in link.items():
            if field not in ("from", "to") and links[first].setdefault(field, value) != value:
                message = (
                    f"is {value} from “{link['from']}” to “{link['to']}”, "
                    f"but {links[first][field]} the other "
                    "way; one link serves both ways, so make them the same"
                )
                builder.fault(builder.place("links", row, field), message)
    if merged := len(links) - len(kept):
        builder.data["links"] = [links[row] for row in kept]
        builder.rows_at["links"] = [builder.rows_at["links"][row] for row in kept]
        builder.notes.append(
            f"{builder.tables_at['links']}: a link given both ways is one link ({merged:,} of them)"
        )
