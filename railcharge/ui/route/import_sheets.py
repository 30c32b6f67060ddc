"""Each uploaded table as it was read, and the controls that say how to read it instead."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from railcharge.editing.offers import ColumnOffer
from railcharge.files.cells import format_cell, time_text, units
from railcharge.files.cells.cell import Bad
from railcharge.files.read import ColumnChoice, SheetAccount, SheetChoices, Source
from railcharge.files.readers.account import ROWS_SHOWN, ColumnUse
from railcharge.files.readers.grid import column_letters
from railcharge.files.readers.headings import heading_as
from railcharge.files.readers.vocabulary import HEADER_COLUMNS, TIMES, WAITS
from railcharge.model.fields import Column
from railcharge.model.scenario import Scenario
from railcharge.model.tables import COLUMNS
from railcharge.model.units import Units
from railcharge.ui.controls import new_key
from railcharge.ui.tab import this_tab
from railcharge.ui.tables import show_wrapped
from railcharge.ui.text import plain

_MOST_COLUMNS_WRAPPED = 16
_MOST_SHEETS, _MOST_COLUMNS = 12, 36
_LEAVE_OUT = "Leave it out"
_TABLE_TITLES = {"": "Nothing: leave it out", WAITS: "Waiting times", TIMES: "Timetable"}

# By column: the field that it was taken for with one press, and a key for its list from then on.
_Taken = dict[int, tuple[str, str]]


def fingerprint(sources: Iterable[Source]) -> str:
    parts = ((each.name, each.typed_in, hashlib.sha256(each.data).hexdigest()) for each in sources)
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()


class SheetViews:
    """A tab for each file or sheet. Controls are keyed by the files, so that others start anew."""

    def __init__(self, sources: Sequence[Source], accounts: Sequence[SheetAccount]) -> None:
        self._key = fingerprint(sources)
        shown = sorted(accounts, key=lambda account: account.table is None)[:_MOST_SHEETS]
        self._accounts = {account.place: account for account in shown}
        titles = [plain(account.title) for account in self._accounts.values()]
        tabs = st.tabs(titles) if len(titles) > 1 else [st.container() for _ in titles]
        self._rows = {
            place: tab.container() for place, tab in zip(self._accounts, tabs, strict=True)
        }
        self._tabs = dict(zip(self._accounts, tabs, strict=True))

    def ask_layouts(self) -> dict[str, SheetChoices]:
        choices = {}
        for place, account in self._accounts.items():
            with self._tabs[place], st.container(horizontal=True):
                if (chosen := _ask_layout(account, f"{self._key} {place}")) != SheetChoices():
                    choices[place] = chosen
        return choices

    def ask_columns(
        self, accounts: Sequence[SheetAccount], layouts: Mapping[str, SheetChoices]
    ) -> dict[str, SheetChoices]:
        choices = dict(layouts)
        for account in accounts:
            if account.table and account.place in self._tabs:
                layout = layouts.get(account.place, SheetChoices())
                with self._tabs[account.place], st.container(horizontal=True):
                    key = f"{self._key} {account.place} {layout}"
                    columns = _ask_columns(account, key, self._taken(account))
                if columns:
                    choices[account.place] = replace(layout, columns={**layout.columns, **columns})
        return choices

    def offer(self, offers: Sequence[ColumnOffer]) -> list[ColumnOffer]:
        """Ask of each missing field whether a column left out gives it. Returns those asked."""
        asked = [offer for offer in offers if offer.account.place in self._tabs]
        if not asked:
            return []
        with st.container(border=True, gap="xsmall"):
            st.markdown("**Something is missing. Does a column that was left out give it?**")
            for offer in asked:
                with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                    missing = f"{offer.account.title} has no column for {offer.field.title}:"
                    st.markdown(plain(missing), width="content")
                    for at in offer.columns:
                        self._offer_column(offer.account, at, offer.field)
        return asked

    def _offer_column(self, account: SheetAccount, at: int, field: Column) -> None:
        st.button(
            f"Use {_column_label(account, at)}",
            key=f"{self._key} {account.place} {at} as {field.name}",
            on_click=self._taken(account).update,
            args=({at: (field.name, new_key("taken"))},),
        )

    def _taken(self, account: SheetAccount) -> _Taken:
        taken: _Taken = this_tab().memos.setdefault(
            f"taken {self._key} {account.place} {account.table}", {}
        )
        return taken

    def show_rows(self, accounts: Sequence[SheetAccount], shown: Units) -> None:
        for account in accounts:
            uses = [use for use in account.columns.values() if use.column and use.first_values]
            if uses and account.place in self._rows:
                with self._rows[account.place]:
                    _show_values(uses, len(account.data_rows), shown)


def show_stations(scenario: Scenario) -> None:
    """For a file that has no sheets."""
    uses = [
        ColumnUse(
            name,
            column,
            first_values=[getattr(each, name) for each in scenario.stations[:ROWS_SHOWN]],
        )
        for name, column in COLUMNS["stations"].items()
        if any(name in station.model_fields_set for station in scenario.stations)
    ]
    _show_values(uses, len(scenario.stations), scenario.units)


def _show_values(uses: Sequence[ColumnUse], rows: int, shown: Units) -> None:
    frame = pd.DataFrame(
        {
            f"{use.train} {column.title}".strip(): pd.Series(
                [_text(v, column) for v in use.first_values]
            )
            for use in uses
            if (column := use.column and use.column.shown_in(shown))
        }
    )
    st.caption(
        "The rows, as they were read"
        if len(frame) >= rows
        else f"The first {len(frame)} of {rows:,} rows, as they were read"
    )
    if len(frame.columns) <= _MOST_COLUMNS_WRAPPED:
        show_wrapped(frame)
    else:
        st.dataframe(frame, hide_index=True, placeholder="")


def _text(value: object, column: Column) -> str:
    if isinstance(value, Bad):
        return "⚠ not read"
    if isinstance(value, float) and column.size == 1:
        return time_text(value, column) or format_cell(round(value, 4), column)
    return format_cell(value, column)


def _ask_layout(account: SheetAccount, key: str) -> SheetChoices:
    tables = ["", *HEADER_COLUMNS]
    table = st.selectbox(
        "This table holds",
        tables,
        tables.index(account.table or ""),
        format_func=lambda name: _TABLE_TITLES.get(name, name.capitalize()),
        key=f"{key} table",
        width=220,
    )
    if not table:
        return SheetChoices("" if account.table else None)
    is_as_read = table == account.table
    rows = [0, *account.head]
    row = st.selectbox(
        "Header row",
        rows,
        rows.index(account.header_row) if is_as_read else None,
        format_func=lambda row: f"Row {row}: {account.head[row]}" if row else "There is none",
        placeholder="Find it for me",
        key=f"{key} {table} header",
    )
    return SheetChoices() if is_as_read and row == account.header_row else SheetChoices(table, row)


def _column_label(account: SheetAccount, at: int) -> str:
    header = account.columns[at].header
    return f"“{plain(header)}”" if header else f"Column {column_letters(at)}"


def _ask_columns(account: SheetAccount, key: str, taken: _Taken) -> dict[int, ColumnChoice]:
    # In a very wide table, the columns that were not recognised come first.
    asked = sorted(account.columns, key=lambda at: account.columns[at].column is not None)
    choices, fields = {}, HEADER_COLUMNS[account.table or ""]
    for at in sorted(asked[:_MOST_COLUMNS]):
        use = account.columns[at]
        with st.container(width=190, gap="xsmall"):
            label = _column_label(account, at)
            field, press = taken.get(at, ("", ""))
            column = _ask_field(label, use, fields, field, f"{key} {at} {press}")
            unit = _ask_unit(label, use, column, f"{key} {at} {column.name}") if column else ""
            if use.inferred and column == use.column:
                st.badge("Inferred", color="orange", help=plain(f"It was taken {use.inferred}."))
        if column != use.column or unit:
            choices[at] = ColumnChoice(column.name if column else None, unit)
    return choices


def _ask_field(
    label: str, use: ColumnUse, fields: Mapping[str, Column], first: str, key: str
) -> Column | None:
    """It starts on the field ``first``, or else on the one that was read."""
    options: dict[str, Column | None] = {_LEAVE_OUT: None}
    if use.train and use.column:
        options[f"{use.column.label} of “{use.train}”"] = use.column
    labels = [column.label for column in fields.values()]
    options |= {c.title if labels.count(c.label) > 1 else c.label: c for c in fields.values()}
    index = list(options.values()).index(fields.get(first, use.column))
    return options[st.selectbox(label, list(options), index, key=key)]


def _ask_unit(label: str, use: ColumnUse, column: Column, key: str) -> str:
    """The unit, if the planner chose another than the header's."""
    if not column.family:
        return ""
    options = units.choices(column.family)
    written = use.unit if column == use.column else heading_as(use.header, column).unit
    sizes = [units.size(option, column.family) for option in options]
    size = units.size(written or options[0], column.family)
    read = written if written in options else options[sizes.index(size)] if size in sizes else None
    unit = st.selectbox(
        f"Unit of {label}",
        options,
        None if read is None else options.index(read),
        format_func=lambda unit: f"in {unit}" if not unit.startswith("per") else unit,
        placeholder="Choose a unit",
        key=key,
        label_visibility="collapsed",
    )
    return unit if unit and unit != read else ""
