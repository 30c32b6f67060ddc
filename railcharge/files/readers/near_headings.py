"""The fields that a header may mean, by its words and its unit, where it is no field's spelling.

A match is *close* if the header holds a spelling's words, and its others only qualify them, as in
"Site capex ($M)". It is *loose* if some are unknown, as in "Electrification capex ($M)".
"""

from collections.abc import Iterator, Set
from functools import cache, lru_cache
from typing import NamedTuple

from railcharge.files.cells import units
from railcharge.files.readers.headings import (
    MAX_CHARACTERS,
    VOCABULARIES,
    Heading,
    heading,
    stems,
    without_brackets,
)
from railcharge.files.readers.words import senses, spaced, words_of
from railcharge.model.fields import Column
from railcharge.model.names import clean_name


def _words(text: str) -> frozenset[str]:
    return frozenset(words_of(text))


_FILLERS = _words("number of the a average maximum total")
_QUALIFIERS = _FILLERS | _words(
    "in at for per each value estimated approximate planned proposed scheduled booked assumed "
    "expected typical usual standard default nominal rated usable useable available installed "
    "onboard on board initial upfront indicative decimal"
)
_QUALIFIERS_OF_KIND = {
    "whole": _words("units points cars wagons slots modules"),
    "text": _words("name id code reference label identifier"),
}
_QUALIFIERS_IN_TABLE = {
    "stations": _words("site station location stop"),
    "trains": _words("train service"),
    **dict.fromkeys(("waits", "times"), _words("train station site stop")),
    "locomotives": _words("locomotive loco unit"),
    "legs": _words("leg section segment"),
    "links": _words("link section segment track"),
    "profile": _words("track line rail section gradient limit restriction permanent"),
}
# What a field is of, or for.
_QUALIFIERS_OF_FIELD = {
    **dict.fromkeys(
        ("swap_hours", "charge_rate", "chargers", "reserve", "start_soc", "battery_tonnes"),
        _words("battery"),
    ),
    "battery_kwh": _words("battery energy"),
    "engine_kw": _words("output rating wheel"),
    "charge_kw": _words("battery rate limit"),
    "kwh_per_km": _words("traction specific rate"),
    "speed_kmh": _words("running operating cruise cruising"),
    "cost": _words("installation project infrastructure to"),
    "elevation_m": _words("start"),
}
# These are of one battery or charger, and a header with such a word may be of all together.
_OF_ONE = ("battery_kwh", "battery_tonnes", "charger_kw", "charger_cost", "spare_cost")
_OF_ALL = _words("total installed onboard board train site station all combined")
# A header with one of these, beside a field's words, is about something else.
_OTHER_THINGS = _words(
    "annual year yearly month daily operating opex maintenance running revenue saving benefit "
    "grant subsidy land rent tax fuel diesel energy electricity delay crew labour axle wagon loco "
    "platform siding loop wind grid substation connection road nearest next previous last from to "
    "via old actual minimum type class model age life owner operator note comment status per "
    "battery charger spare limit region state country"
)
_SIZES = _words("length width height depth radius clearance")
# No plan is worth having without these, so a loose match is better than none.
_NEEDED = {
    "legs": ("hours", "energy_kwh", "wait_hours"),
    "stations": ("name", "km", "lat", "lon", "cost", "chargers", "spares", "wait_hours"),
    "trains": ("name", "batteries", "battery_kwh", "kwh_per_km", "speed_kmh"),
    **dict.fromkeys(("waits", "times"), ("train", "station", "wait_hours")),
    "profile": ("km", "span_end", "gradient", "speed_limit_kmh", "elevation_m"),
}
# Little else is measured in these fields' units, which therefore suffice for a loose match.
_TOLD_BY_UNIT = ("cost", "kwh_per_km", "speed_kmh", "speed_limit_kmh")


class NearHeading(NamedTuple):
    """``matched`` counts the words of the spelling that the header holds."""

    heading: Heading
    is_close: bool
    matched: int

    @property
    def merit(self) -> tuple[bool, int, bool]:
        """With no unit, "Battery tenders" is likelier a count of them than their size."""
        return (
            self.is_close,
            self.matched,
            bool(self.heading.unit) or not self.heading.column.family,
        )

    def could_be_taken(self, table: str) -> bool:
        return self.is_close or self.heading.column.name in _NEEDED.get(table, ())


class _Spelling(NamedTuple):
    words: frozenset[str]
    needs_unit: bool


@lru_cache(maxsize=4096)
def near_headings(text: str, table: str) -> tuple[NearHeading, ...]:
    """One for each field that it may mean, the best first."""
    if len(text) > MAX_CHARACTERS:
        return ()
    words, unit, remark = without_brackets(spaced(clean_name(text)))
    if unit and not units.is_unit(unit) and unit.isalpha():
        unit, remark = "", f"{unit} {remark}"
    said = {"time"}.union(*_senses(f"{words} {remark}", table))
    found = (
        max(_matches(words, unit, remark, column, table), key=lambda n: n.merit, default=None)
        for column in VOCABULARIES[table].values()
        if column.name in _TOLD_BY_UNIT or not said.isdisjoint(_field_words(table, column.name))
    )
    return tuple(sorted(filter(None, found), key=lambda near: near.merit, reverse=True))


def likeliest_heading(text: str, table: str) -> Heading | None:
    """What a header spells, or else what it is nearest to, before any cell has been seen."""
    spelled = heading(text, table)
    if spelled and not spelled.train:
        return spelled
    nears = near_headings(text, table)
    taken = (n for n in nears if n.is_close or (not spelled and n.could_be_taken(table)))
    return next((near.heading for near in taken), spelled)


def _matches(
    text: str, bracketed: str, remark: str, column: Column, table: str
) -> Iterator[NearHeading]:
    spellings, allowed = _spellings(table, column.name), _allowed(table, column.name)
    for stem, unit in _units(text, bracketed, column):
        meant = _senses(f"{stem} {remark}", table)
        # A unit may be a word of the spelling too, as in "Km mark".
        said = {*(sense for word in meant for sense in word), *words_of("" if bracketed else unit)}
        if unit and column.family == "h":
            said.add("time")  # as in "Scheduled stop (min)"
        held = [
            each.words for each in spellings if each.words <= said and (unit or not each.needs_unit)
        ]
        others = [word for word in meant if not word & allowed]
        # "Cost per km" and "Annual cost" are no setup cost.
        if others and ({"per"} in meant or any(word <= _other_things(column) for word in others)):
            continue
        if any(len(word) > 2 and units.is_unit(word) for each in others for word in each):
            continue  # a unit that does not suit, or "tons", which could be any of three
        if not held and not (unit and column.name in _TOLD_BY_UNIT):
            continue
        is_close = bool(held) and not others
        # "Fast chargers" counts chargers, and "Charger voltage" does not.
        ends_well = bool(meant) and any(meant[-1] & words for words in held)
        if is_close or unit or ends_well or not column.is_numeric:
            meaning = Heading(column, unit, exact=False, firm=False)
            yield NearHeading(meaning, is_close, max(map(len, held), default=0))


def _units(text: str, bracketed: str, column: Column) -> Iterator[tuple[str, str]]:
    """The header's words and its unit, in each way that suits the field."""
    if not bracketed or (column.is_numeric and units.size(bracketed, column.family)):
        yield text, bracketed
    for stem, unit in stems(text) if column.family else ():
        # At the front, "Min" is a minimum and "No" a number.
        is_word = not text.startswith(stem) and words_of(unit) in (("minimum",), ("number",))
        size = units.size(unit, column.family)
        if (
            (stem or column.family == "h")
            and size
            and not is_word
            and units.size(bracketed or unit, column.family) == size
        ):
            yield stem, bracketed or unit.removeprefix("in ")


@lru_cache(maxsize=4096)
def _senses(text: str, table: str) -> list[Set[str]]:
    known = _vocabulary(table)
    return [{word} if units.is_unit(word) else senses(word, known) for word in words_of(text)]


@cache
def _spellings(table: str, name: str) -> list[_Spelling]:
    """One that holds a unit also stands without it, for headers with any unit that suits."""
    column, found = VOCABULARIES[table][name], []
    for text in (column.name, column.label, *column.spellings):
        # "Energy" alone could be in batteries or in kWh.
        shared = sum(each.label == text for each in VOCABULARIES[table].values()) > 1
        found.append(_Spelling(_words(text) - _FILLERS, shared))
        for stem, unit in stems(text) if column.family else ():
            if units.size(unit, column.family) == 1 and len(unit) > 1:
                found.append(_Spelling(_words(stem) - _FILLERS, True))
    return [each for each in found if each.words]


@cache
def _allowed(table: str, name: str) -> frozenset[str]:
    """The words that a close match may hold."""
    column = VOCABULARIES[table][name]
    words = _QUALIFIERS.union(
        _QUALIFIERS_OF_FIELD.get(name, ()),
        _QUALIFIERS_OF_KIND.get(column.kind, ()),
        _QUALIFIERS_IN_TABLE.get(table, ()),
    )
    if column.refers_to == "stations":
        words |= _QUALIFIERS_IN_TABLE["stations"] | _words("yard terminal")
    if name in _OF_ONE:
        words -= _OF_ALL
    if column.unit in ("h", "million") or column.unit.startswith("share"):
        words -= {"maximum"}  # a limit on such a figure is not the figure
    return words | _field_words(table, name)


@cache
def _field_words(table: str, name: str) -> frozenset[str]:
    return frozenset().union(*(each.words for each in _spellings(table, name)))


@cache
def _other_things(column: Column) -> frozenset[str]:
    things = _OTHER_THINGS | _OF_ALL if column.name in _OF_ONE else _OTHER_THINGS
    # Beside a size, m is metres and not millions.
    return things | _SIZES if column.family == "million" else things


@cache
def _vocabulary(table: str) -> frozenset[str]:
    return _OTHER_THINGS.union(_OF_ALL, *(_allowed(table, name) for name in VOCABULARIES[table]))
