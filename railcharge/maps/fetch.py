"""Places, track and terrain from the public services."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from railcharge.files.read import Source
from railcharge.files.tracks.archives import GZIP, gunzipped
from railcharge.files.tracks.course import apart_m, in_space, steps_m
from railcharge.files.tracks.named_points import Place, positions
from railcharge.files.tracks.tags import HEAVY_RAIL
from railcharge.files.tracks.track_file import TrackFile
from railcharge.maps.map_files import read_map
from railcharge.maps.places import STATION_KINDS, coordinates, stations_among
from railcharge.maps.services import WebService
from railcharge.maps.terrain import ground_m
from railcharge.model.faults import InputError, refusal
from railcharge.model.names import clean_name, name_key
from railcharge.model.units import METRIC, Units
from railcharge.physics.profile import Floats

MAX_SEARCHES, MAX_FETCHED_KM, MAX_TILES = 20, 3_000, 80
TERRAIN_CREDIT = "Terrain Tiles by Mapzen, from SRTM and 3DEP (U.S. Geological Survey) and others"

# Track is fetched this far either side of the straight line: a share of its length, within limits.
_CORRIDOR_SHARE, _CORRIDOR_KM = 0.25, (15, 150)
_KM_A_DEGREE = 111.0
_TOWNS_STATION_M = 5_000.0
_TILE_BYTES = 2 * 3601**2
# Overpass reports that it ran out of time or memory inside an answer that looks whole.
_GAVE_UP = re.compile(rb"<remark>[^<]*error")


@dataclass(frozen=True, eq=False)
class FetchedMap:
    """``places`` are those asked for, as this map knows them. ``notes`` say how they were taken."""

    track: TrackFile
    places: list[str]
    notes: list[str]


def fetch_track(
    texts: Sequence[str], search: WebService, overpass: WebService, units: Units = METRIC
) -> FetchedMap:
    """The railways along the way through these places. Raises ``InputError``."""
    if not 2 <= len(texts) <= MAX_SEARCHES:
        raise InputError(f"give from 2 to {MAX_SEARCHES} places")
    found = [_located(text, search) for text in texts]
    area = " ".join(f"{lat:.3f} {lon:.3f}" for lon, lat in _corridor(positions(found), units))
    ways, points = ("|".join(kinds) for kinds in (HEAVY_RAIL, STATION_KINDS))
    query = (
        f'[out:xml][timeout:180];(way["railway"~"^({ways})$"](poly:"{area}");'
        f'nw["railway"~"^({points})$"](poly:"{area}"););(._;>;);out;'
    )
    answer = overpass.ask(_is_whole_map, form={"data": query})
    track = read_map([Source(overpass.host, answer or b"")])
    stations = stations_among(track.places)
    places = [_on_the_map(text, each, stations) for text, each in zip(texts, found, strict=True)]
    notes = [
        f"“{text}” was found as “{each['name']}”, and is taken as “{place}”"
        for text, each, place in zip(texts, found, places, strict=True)
        if "name" in each
    ]
    return FetchedMap(track, places, notes)


def fetch_ground_m(tiles: WebService, points: Floats) -> Floats:
    """A ``Terrain`` once given its service. Raises ``InputError``."""
    corners = np.unique(np.floor(points).astype(int), axis=0).tolist()
    if len(corners) > MAX_TILES:
        raise InputError(f"the way crosses more than the limit of {MAX_TILES} tiles of terrain")

    def sources() -> Iterator[Source]:
        for lat, lon in corners:
            row = f"{'S' if lat < 0 else 'N'}{abs(lat):02}"
            name = f"{row}{'W' if lon < 0 else 'E'}{abs(lon):03}.hgt.gz"
            if tile := tiles.ask(_is_whole_tile, f"/{row}/{name}"):
                yield Source(name, tile)

    return ground_m(sources(), points)


def _located(text: str, search: WebService) -> Place:
    if point := coordinates(text):
        return {"lat": point[0], "lon": point[1]}
    answer = search.ask(_is_a_list_of_places, query={"q": text, "format": "jsonv2", "limit": "1"})
    if not (places := _places(answer or b"[]")):
        raise refusal(search.host, f"knows no “{text}”; add its region, or give it as lat,lon")
    return places[0]


def _places(answer: bytes) -> list[Place]:
    return [
        {
            "name": clean_name(each["display_name"]),
            "lat": float(each["lat"]),
            "lon": float(each["lon"]),
        }
        for each in json.loads(answer)
    ]


def _corridor(points: Floats, units: Units) -> list[tuple[float, float]]:
    """The outline, as longitudes and latitudes."""
    legs_km = steps_m(points) / 1000
    if legs_km.sum() > MAX_FETCHED_KM or np.abs(np.diff(points[:, 1])).max() > 180:
        raise InputError(
            f"the places are {units(legs_km.sum(), 'km'):,.0f} apart, and track is fetched for up "
            f"to {units(MAX_FETCHED_KM, 'km'):,.0f}, on one side of 180°; add each one's region, "
            "or upload a map"
        )
    km = np.array([math.cos(math.radians(points[:, 0].mean())), 1]) * _KM_A_DEGREE
    width_km = np.clip(_CORRIDOR_SHARE * legs_km.max(), *_CORRIDOR_KM)
    area = shapely.LineString(points[:, ::-1] * km).buffer(width_km, quad_segs=3)
    outline = np.clip(shapely.get_coordinates(area.exterior) / km, (-180, -90), (180, 90))
    return [(lon, lat) for lon, lat in outline]


def _on_the_map(text: str, found: Place, stations: Sequence[Place]) -> str:
    """A town stands for the station of that name, or else for its nearest one."""
    if "name" not in found:
        return text
    off_m = apart_m(in_space(positions(stations)), in_space(positions([found])))
    near = [stations[row]["name"] for row in off_m.argsort() if off_m[row] <= _TOWNS_STATION_M]
    wanted = name_key(text.partition(",")[0])
    near.sort(key=lambda name: not name_key(name).startswith(wanted))
    return near[0] if near else f"{found['lat']:.5f},{found['lon']:.5f}"


def _is_a_list_of_places(answer: bytes) -> bool:
    try:
        return bool((np.abs(positions(_places(answer))) <= (90, 180)).all())
    except (ValueError, KeyError, TypeError):
        return False


def _is_whole_map(answer: bytes) -> bool:
    return answer.rstrip().endswith(b"</osm>") and not _GAVE_UP.search(answer)


def _is_whole_tile(answer: bytes) -> bool:
    try:
        return answer.startswith(GZIP) and bool(gunzipped("", answer, _TILE_BYTES))
    except InputError:
        return False
