"""A map's stations, and the places that a planner asks for among them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railcharge.files.tracks.named_points import Place, clusters, positions
from railcharge.files.tracks.tags import says
from railcharge.model.faults import InputError
from railcharge.model.names import clean_name, listed, name_key, suggest
from railcharge.physics.profile import Floats

# How far from the track each kind's point may be, in metres. The first kind names a place best.
STATION_KINDS = {
    "station": 300.0,
    "halt": 150.0,
    "yard": 500.0,
    "service_station": 150.0,
    "stop": 60.0,
    "junction": 60.0,
}
_OTHER_MODES = "tram", "subway", "light_rail", "monorail", "funicular", "miniature"
_NOT_STATIONS = {"highway", "amenity", "shop", "place", "natural", "power", "tourism", "barrier"}
_OTHER_NAMES = "name:en", "official_name", "alt_name", "short_name", "railway:ref"
_LAT_LON = re.compile(r"\s*([-+]?\d+\.?\d*)\s*,\s*([-+]?\d+\.?\d*)\s*")
_NAME_CHARACTERS = 150


@dataclass(frozen=True, eq=False)
class AskedPlace:
    """``points`` has a (lat, lon) for each point of that name. Coordinates alone have no name."""

    text: str
    name: str | None
    points: Floats


def kind_of(place: Place) -> str:
    """A point that does not say what it is counts as a station."""
    return str(place.get("railway", "station"))


def stations_among(places: Sequence[Place]) -> list[Place]:
    """Those of heavy rail, with their names made fit for a scenario."""
    found = []
    for place in places:
        tags = {key: str(value) for key, value in place.items()}
        other_mode = any(says(tags, mode) or tags.get("station") == mode for mode in _OTHER_MODES)
        is_station = kind_of(place) in STATION_KINDS and (says(tags, "train") or not other_mode)
        name = place["name"][:_NAME_CHARACTERS]
        if is_station and ("railway" in tags or not tags.keys() & _NOT_STATIONS):
            found.append(place | {"name": name})
    return found


def coordinates(text: str) -> tuple[float, float] | None:
    """Of ``lat,lon``. Raises ``InputError``."""
    if not (found := _LAT_LON.fullmatch(text.replace("−", "-"))):
        return None
    lat, lon = map(float, found.groups())
    if abs(lat) > 90 or abs(lon) > 180:
        raise InputError(f"“{text.strip()}” is not on the earth; give latitude, then longitude")
    return lat, lon


def find_places(texts: Sequence[str], stations: Sequence[Place]) -> list[AskedPlace]:
    """Each text is a station's name or ``lat,lon``. Raises ``InputError``."""
    by_name, by_other_name = defaultdict(list), defaultdict(list)
    for station in stations:
        by_name[name_key(station["name"])].append(station)
        for key in station.keys() & _OTHER_NAMES:
            by_other_name[name_key(str(station[key]))].append(station)

    def find(text: str) -> AskedPlace:
        if point := coordinates(text):
            return AskedPlace(text.strip(), None, np.array([point]))
        if not (namesakes := by_name.get(name_key(text)) or by_other_name.get(name_key(text))):
            advice = suggest(text, {each["name"] for each in stations}, "give it as lat,lon")
            raise InputError(f"the map has no station named “{clean_name(text)}”{advice}")
        if len(found := clusters(namesakes)) > 1:
            each = listed([f"{first['lat']:.5f},{first['lon']:.5f}" for first, *_ in found])
            raise InputError(f"several places are named “{text}”; give one as lat,lon: {each}")
        return AskedPlace(text, namesakes[0]["name"], positions(namesakes))

    return list(map(find, texts))
