"""The lines and named points in a GeoJSON, KML, KMZ or GPX file."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from railcharge.files.tracks.archives import ZIP, unzipped
from railcharge.files.tracks.kml import add_kml
from railcharge.files.tracks.track_file import TrackFile, position_rows, too_many
from railcharge.model.faults import InputError, refusal
from railcharge.model.scenario import MAX_PROFILE_POINTS

_KML_BYTES_A_POINT, _ELEMENTS_A_POINT = 263, 12
_XML_ROOT = re.compile(rb"\s*<(?:.{0,4000}?<)??(?:\w+:)?(gpx|kml)[\s>]", re.DOTALL)
_DOCTYPE = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE", re.DOTALL)
_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w-]+)")
_GEOJSON_TYPE = re.compile(rb'"type"\s*:\s*"(Feature|(Multi)?LineString|GeometryCollection)')
_POINT = {
    "GPX": re.compile(rb"<(?:\w+:)?(?:trkpt|rtept)\b"),
    # A longitude is a number that follows no comma and is followed by one.
    "KML": re.compile(rb"[\s>](?<!, )-?\d+\.?\d*, ?-?\d|<gx:coord>"),
    "GeoJSON": re.compile(rb"\[\s*-?\d"),
}
_FEATURE = re.compile(rb"<(?:\w+:)?(?:Folder|Document|Placemark|wpt)\b")


def read_track(file: str, data: bytes, most_points: int = MAX_PROFILE_POINTS) -> TrackFile | None:
    """``None`` if the content is not of these kinds. Raises ``InputError``."""
    documents = [data]
    if data.startswith(ZIP) and (b".kml" in data or b".KML" in data):
        parts = unzipped(file, data, (".kml",), most_points * _KML_BYTES_A_POINT)
        documents = [content for _, content in parts]
    documents = [_as_utf8(each) for each in documents]
    if not documents or not (kind := _kind(documents[0])):
        return None
    _refuse_too_much(file, kind, b" ".join(documents), most_points)
    track = TrackFile(file)
    try:
        for each in documents:
            if kind == "GeoJSON":
                _add_geojson(track, json.loads(each))
            else:
                (_add_gpx if kind == "GPX" else add_kml)(track, _xml_text(file, each))
    except InputError:
        raise
    except Exception as error:  # the parsers have no common one
        raise refusal(file, f"is not sound {kind} ({str(error)[:200]}); export it again") from None
    if not (track.lines or track.places):
        raise refusal(file, "holds no line; a track is a LineString, or a GPX track or route")
    return track


def _kind(data: bytes) -> str | None:
    if root := _XML_ROOT.match(data):
        return root[1].decode().upper()
    return "GeoJSON" if data.lstrip().startswith(b"{") and _GEOJSON_TYPE.search(data) else None


def _refuse_too_much(file: str, kind: str, data: bytes, most_points: int) -> None:
    """Counted in the raw bytes, which is far quicker than parsing them."""
    if kind != "GeoJSON":
        if (count := data.count(b"<") // 2) > most_points * _ELEMENTS_A_POINT:
            raise too_many(file, count, "elements", most_points * _ELEMENTS_A_POINT)
        if (count := len(_FEATURE.findall(data))) > most_points:
            raise too_many(file, count, "folders and places", most_points)
    # Places may add a few.
    if (count := len(_POINT[kind].findall(data))) > most_points * (1 if kind == "GPX" else 1.03):
        raise too_many(file, count, "points", most_points)


def _as_utf8(data: bytes) -> bytes:
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace").encode()
    return data.removeprefix(b"\xef\xbb\xbf")


def _xml_text(file: str, data: bytes) -> str:
    """UTF-8 is tried before the declared encoding, which an editor leaves as it was."""
    declared = [found[1].decode()] if (found := _ENCODING.match(data)) else []
    text = data.decode("cp1252", "replace")
    for encoding in ("utf-8", *declared):
        with suppress(UnicodeError, LookupError):
            text = data.decode(encoding)
            break
    if _DOCTYPE.match(text):
        raise refusal(file, "has a DOCTYPE, which no track needs; export it again")
    return re.sub(r"^\s*<\?xml[^>]*>", "", text)


def _add_gpx(track: TrackFile, text: str) -> None:
    import gpxpy

    gpx = gpxpy.parse(text)
    # A route beside a recorded track is only a sketch of it.
    recorded = [part.points for each in gpx.tracks for part in each.segments if part.points]
    lines: Sequence[Sequence[Any]] = recorded or [route.points for route in gpx.routes]
    for points in lines:
        track.add_line([(each.longitude, each.latitude, each.elevation) for each in points], {})
    for each in gpx.waypoints:
        track.add_place((each.longitude, each.latitude), {"name": each.name})


def _add_geojson(track: TrackFile, content: Mapping[str, Any]) -> None:
    # Only a system's EPSG number is taken, as its name may be an address.
    number = re.search(r"EPSG\b.*?(\d{4,6})\"", json.dumps(content.get("crs"))[:500])
    if number:
        from railcharge.files.tracks.projection import to_degrees  # pyproj is slow to import

        projection = to_degrees(track.name, f"EPSG:{number[1]}")
    for feature in _features(content):
        about = feature.get("properties") or {}
        for kind, coordinates in _parts(feature["geometry"] or {}):
            if kind == "Point":
                position = projection.transform(*coordinates[:2]) if number else coordinates
                track.add_place(position, about)
                continue
            rows = position_rows(coordinates)
            if number:
                rows[:, 0], rows[:, 1] = projection.transform(rows[:, 0], rows[:, 1])
            track.add_line(rows, about)


def _features(content: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    if content["type"] == "FeatureCollection":
        yield from content["features"]
    else:
        yield content if content["type"] == "Feature" else {"geometry": content}


def _parts(shape: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each point and line of a geometry. Areas are no track."""
    match kind := shape.get("type"):
        case "Point" | "LineString":
            yield kind, shape["coordinates"]
        case "MultiPoint" | "MultiLineString":
            yield from ((kind.removeprefix("Multi"), each) for each in shape["coordinates"])
        case "GeometryCollection":
            for each in shape["geometries"]:
                yield from _parts(each)
