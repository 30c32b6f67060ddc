"""From tracks and a scenario's rows to its km, coordinates and profile."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from railcharge.files.tracks.chainage import Chainage, fit_chainage
from railcharge.files.tracks.course import Course, filled_in, steps_m
from railcharge.files.tracks.graph import DRAWN, TrackGraph, TrackPath
from railcharge.files.tracks.named_points import one_of_each
from railcharge.files.tracks.recordings import outward_half, without_false_zeros, without_strays
from railcharge.files.tracks.smoothing import SmoothedHeights, smoothed
from railcharge.files.tracks.tags import is_heavy_rail
from railcharge.files.tracks.track_file import TrackFile, too_many
from railcharge.model.faults import InputError, refusal
from railcharge.model.names import name_key, some_names
from railcharge.model.run_faults import MAX_RUN_KM
from railcharge.model.scenario import MAX_PROFILE_POINTS
from railcharge.model.tables import MAX_ROWS, TABLES, Row
from railcharge.model.units import METRIC, Units
from railcharge.physics.profile import Floats

FAR_M = 1_000.0
# Further than this, a station is not beside the track at all.
_ELSEWHERE_M = 50_000.0
_GAP_M = 500.0
# Smoothing that takes out more of the rise and fall than this share draws a warning.
_NOTABLE = 0.2


@dataclass
class PlacedTables:
    """The rows given, filled in. If the stations were sorted, ``order`` has each one's old row."""

    stations: list[Row]
    links: list[Row]
    order: list[int] = field(default_factory=list)
    profile: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def lay_track(
    tracks: Sequence[TrackFile],
    stations: Sequence[Row],
    links: Sequence[Row] = (),
    profile: Sequence[Row] = (),
    units: Units = METRIC,
) -> PlacedTables:
    """Place stations along the track. With none given, the files' named points are the stations.

    What the rows give stands: km, coordinates, and the heights of a ``profile``, to which the track
    then adds only its shape. Raises ``InputError``.
    """
    if not all(map(_is_sound, (*stations, *links))):
        return PlacedTables(list(stations), list(links), profile=list(profile))
    layer = _Layer(tracks, stations, links, profile, units)
    layer.lay_links() if links else layer.lay_line()
    layer.tell_of_heights()
    return layer.laid


class _Layer:
    def __init__(
        self,
        tracks: Sequence[TrackFile],
        stations: Sequence[Row],
        links: Sequence[Row],
        profile: Sequence[Row],
        units: Units,
    ) -> None:
        self.units = units
        self.file = ", ".join(track.name for track in tracks)
        self.laid = PlacedTables([*map(dict, stations)], [*map(dict, links)], profile=list(profile))
        self.laid.warnings += (each for track in tracks for each in track.warnings)
        self.has_own_heights = any(_number(row, "elevation_m") is not None for row in profile)
        self.heights: list[SmoothedHeights] = []
        self._add_places([place for track in tracks for place in track.places])
        self._add_lines(tracks)

    def lay_line(self) -> None:
        course, stations = self._main_course(), self.laid.stations
        if self.stations_are_places:
            self._name_the_ends(course)
        places = [course.nearest(*at) if (at := _position(row)) else None for row in stations]
        self._tell_of_far(
            {row["name"]: at[1] for row, at in zip(stations, places, strict=True) if at}
        )
        has_km = any(_number(row, "km") is not None for row in stations)
        chainage = self._chainage(course, places)
        at_m = chainage.along_m(np.array([row["km"] for row in stations], dtype=float))
        self._locate(course, at_m)
        heights = self._smoothed(course)
        self.laid.profile += _points(course, heights, at_m, chainage)
        if not has_km:
            self._put_in_order()

    def lay_links(self) -> None:
        located = [row for row in self.laid.stations if _position(row)]
        graph = self._graph([_position(row) for row in located])
        numbers = {name_key(str(row.get("name"))): at for at, row in enumerate(located)}
        off_m: dict[str, float] = {}
        ways = []
        for link in self.laid.links:
            keys = [name_key(str(link.get(end))) for end in ("from", "to")]
            ends = [located[numbers[key]] if key in numbers else {} for key in keys]
            start, end = map(_position, ends)
            way = graph.way([numbers[key] for key in keys]) if start and end else None
            if way is None or not (start and end):
                why = "the track does not join them" if start and end else "both need lat and lon"
                self._warn(f"“{link.get('from')}” to “{link.get('to')}” is not on the track: {why}")
                continue
            ways.append(way)
            course = Course(way.points)
            (first, first_off), (last, last_off) = course.nearest(*start), course.nearest(*end)
            off_m |= {ends[0]["name"]: first_off, ends[1]["name"]: last_off}
            if _number(link, "km") is None:
                link["km"] = round((last - first) / 1000, 3)
            at_m = np.array([first, max(last, first + 1)])
            chainage = Chainage(at_m, np.array([0, _number(link, "km") or 1e-3]))
            points = _points(course, self._smoothed(course), at_m, chainage)
            self.laid.profile += ({"from": link["from"], "to": link["to"]} | row for row in points)
        self._tell_of_far(off_m)
        self._tell_of_gap(ways)
        self._note("each link follows the shortest way along the track between its stations")

    def tell_of_heights(self) -> None:
        if self.has_own_heights:
            self._note("gives the shape only, as the profile has heights of its own")
        elif not self.heights:
            self._note("has no heights; the stations' elevations stand, or else the track is level")
        else:
            before = sum(each.rise_and_fall_before_m for each in self.heights)
            after = sum(each.rise_and_fall_m for each in self.heights)
            over_km = max(each.over_m for each in self.heights) / 1000
            (self._warn if after < (1 - _NOTABLE) * before else self._note)(
                f"heights were smoothed over {self.units(over_km, 'km'):.1f}, so that noise "
                f"costs no energy: rise and fall add up to {self.units(after, 'm'):,.0f}, and to "
                f"{self.units(before, 'm'):,.0f} in the file"
            )
            if any(_number(row, "elevation_m") is not None for row in self.laid.stations):
                self._note("its heights are used, and the stations' own elevations are not")

    def _add_lines(self, tracks: Sequence[TrackFile]) -> None:
        given = [each for track in tracks for each in zip(track.lines, track.tags, strict=True)]
        if not given:
            raise self._refusal("has points but no line; add a file with the track")
        if (count := sum(len(line) for line, _ in given)) > MAX_PROFILE_POINTS:
            raise too_many(self.file, count, "points", MAX_PROFILE_POINTS)
        # A file of nothing but a closed line or a tramway is meant as the track.
        kept = [(line, tags) for line, tags in given if is_heavy_rail(tags)] or given
        if others := len(given) - len(kept):
            self._note(f"lines that are not heavy rail in use were left out: {others:,}")
        self.tags = [tags for _, tags in kept]
        lines = [without_strays(line) for line, _ in kept]
        if strays := sum(len(line) for line, _ in kept) - sum(map(len, lines)):
            self._note(f"points that stray far from their neighbours were left out: {strays:,}")
        self.lines = [without_false_zeros(line) for line in lines]
        if zeros := np.isnan(np.concatenate(self.lines)).sum() - np.isnan(np.vstack(lines)).sum():
            self._note(f"heights of 0 among real ones were taken as missing: {zeros:,}")
        self.total_km = sum(steps_m(line).sum() for line in lines) / 1000
        if self.total_km > MAX_RUN_KM:
            limit = f"more than the limit of {self.units['km'].number(MAX_RUN_KM):,.0f}"
            raise self._refusal(f"is {self.units(self.total_km, 'km'):,.0f} long, {limit}")

    def _add_places(self, places: list[Row]) -> None:
        self.stations_are_places = not self.laid.stations
        if self.stations_are_places:
            if len(places) > MAX_ROWS["stations"]:
                raise too_many(self.file, len(places), "named points", MAX_ROWS["stations"])
            stations = one_of_each(places)
            if len({name_key(place["name"]) for place in places}) < len(places):
                self._note("points of one name are one station, or are numbered if far apart")
            fields = TABLES["stations"].columns.keys() - {"km"}
            self.laid.stations += (
                {key: row[key] for key in row if key in fields} for row in stations
            )
            return
        by_name = {name_key(place["name"]): place for place in places}
        found = []
        for row in self.laid.stations:
            if not _position(row) and (place := by_name.get(name_key(str(row.get("name"))))):
                row.update(lat=place["lat"], lon=place["lon"])
                found.append(place["name"])
        if found:
            self._note(f"its points give the coordinates of {some_names(found)}")

    def _graph(self, places: Sequence[Any]) -> TrackGraph:
        if not any(np.ptp(line[:, :2], axis=0).max() > 1e-6 for line in self.lines):
            raise self._refusal("has lines of no length; add a file with the track")
        return TrackGraph(self.lines, self.tags, [np.array([each]) for each in places], DRAWN)

    def _main_course(self) -> Course:
        if len(self.lines) == 1:
            whole = filled_in(self.lines[0])
            if len(line := outward_half(whole)) < len(whole):
                self._note("comes back the way it went, so only the way out is used")
            return Course(line)
        located = [_position(row) for row in self.laid.stations]
        spans = not self.stations_are_places and all(located) and len(located) > 1
        places = located if spans else []
        ends = self._graph(places).furthest_apart(range(len(places)))
        if not (way := self._graph(list(ends)).way([0, 1])):
            raise self._refusal("has lines too far apart to join; give the track as one line")
        self._tell_of_gap([way])
        course = Course(way.points)
        self._note(
            f"its {len(self.lines):,} lines, {self._length(self.total_km)} in all, were joined "
            f"into one way of {self._length(course.length_m / 1000)}; for branches, add a "
            "links table"
        )
        self._tell_of_lines_left_out(course)
        return course

    def _tell_of_lines_left_out(self, course: Course) -> None:
        middles = np.array([line[len(line) // 2] for line in self.lines])
        _, off_m = course.locate(middles)
        if len(away := np.flatnonzero(off_m > FAR_M / 4)):
            km = sum(steps_m(self.lines[each]).sum() for each in away) / 1000
            names = dict.fromkeys(filter(None, (self.tags[each].get("name") for each in away)))
            lat, lon, _ = middles[off_m.argmax()]
            self._note(
                f"lines away from that way were left out: {len(away):,}, of {self._length(km)}"
                + (f", with {some_names(list(names))}" if names else "")
                + f"; the furthest is at latitude {lat:.4f}, longitude {lon:.4f}"
            )

    def _name_the_ends(self, course: Course) -> None:
        at_m = [course.nearest(row["lat"], row["lon"])[0] for row in self.laid.stations]
        for name, row, end_m in (("Start", 0, 0.0), ("End", -1, course.length_m)):
            if len(at_m) < 2 or all(abs(each - end_m) > FAR_M for each in at_m):
                lat, lon = course.points[row, :2].tolist()
                self.laid.stations.append({"name": name, "lat": lat, "lon": lon})
        self._note("no stations were given, so they are its named points and its ends")

    def _chainage(self, course: Course, places: list[tuple[float, float] | None]) -> Chainage:
        """Gives every station its km."""
        stations = self.laid.stations
        posts = [_number(row, "km") for row in stations]
        for end, end_m in ((0, 0.0), (-1, course.length_m)):
            if posts[end] is None and places[end] is None:
                known = [at[0] for at in places if at]
                backwards = len(known) > 1 and known[0] > known[-1]
                places[end] = course.length_m - end_m if backwards else end_m, 0.0
                self._note(f"“{stations[end].get('name')}” has no position, so it is at an end")
        if lost := [
            str(row.get("name"))
            for row, km, at in zip(stations, posts, places, strict=True)
            if km is None and at is None
        ]:
            raise self._refusal(
                f"cannot place {some_names(lost)}; give each its km, or lat and lon"
            )
        near = [at[0] if at and at[1] <= FAR_M else None for at in places]
        names = [str(row.get("name")) for row in stations]
        chainage, note, warnings = fit_chainage(names, posts, near, course.length_m, self.units)
        self._note(note)
        for each in warnings:
            self._warn(each)
        for row, km, at in zip(stations, posts, places, strict=True):
            if km is None and at:
                row["km"] = round(float(chainage.km(np.array([at[0]]))[0]), 3)
        return chainage

    def _locate(self, course: Course, at_m: Floats) -> None:
        for row, lat, lon in zip(self.laid.stations, *course.position(at_m), strict=True):
            if row.get("lat") in (None, "") and row.get("lon") in (None, ""):
                row.update(lat=round(float(lat), 6), lon=round(float(lon), 6))

    def _put_in_order(self) -> None:
        stations = self.laid.stations
        steps = np.diff([row["km"] for row in stations])
        if (steps >= 0).all() or (steps <= 0).all():
            return
        self.laid.order = sorted(range(len(stations)), key=lambda row: stations[row]["km"])
        stations[:] = [stations[row] for row in self.laid.order]
        if not self.stations_are_places:
            first, last = stations[0].get("name"), stations[-1].get("name")
            self._warn(f"the stations were put in the track's order, from “{first}” to “{last}”")

    def _smoothed(self, course: Course) -> SmoothedHeights | None:
        heights = None if self.has_own_heights else smoothed(course.at_m, course.points[:, 2])
        self.heights += [heights] if heights else []
        return heights

    def _tell_of_far(self, off_m: dict[str, float]) -> None:
        if off_m and min(off_m.values()) > _ELSEWHERE_M:
            name = min(off_m, key=off_m.__getitem__)
            raise self._refusal(
                f"passes no station: the nearest, “{name}”, is "
                f"{self.units(off_m[name] / 1000, 'km'):,.0f} off; "
                "are lat and lon the right way round, with south and west negative?"
            )
        for name, off in off_m.items():
            if off > FAR_M:
                self._warn(
                    f"“{name}” is {self._length(off / 1000)} from the track; check its lat and lon"
                )

    def _length(self, km: float) -> str:
        return f"{self.units(km, 'km'):,.1f}"

    def _tell_of_gap(self, ways: Sequence[TrackPath]) -> None:
        gap_m, lat, lon = max((gap for way in ways for gap in way.gaps()), default=(0, 0, 0))
        if gap_m > _GAP_M:
            self._warn(
                f"has gaps, which are taken as straight; the widest is "
                f"{self._length(gap_m / 1000)}, from latitude {lat:.4f}, longitude {lon:.4f}"
            )

    def _note(self, text: str) -> None:
        self.laid.notes.append(f"{self.file}: {text}")

    def _warn(self, text: str) -> None:
        self.laid.warnings.append(f"{self.file}: {text}")

    def _refusal(self, text: str) -> InputError:
        return refusal(self.file, text)


def _points(
    course: Course, heights: SmoothedHeights | None, stations_m: Floats, chainage: Chainage
) -> Iterator[Row]:
    """The profile's rows from the first station to the last, with one at each station."""
    at_m = course.at_m[course.corners]
    at_m = np.append(stations_m, at_m[(at_m > stations_m.min()) & (at_m < stations_m.max())])
    at_m = at_m[(at_m > -1) & (at_m < course.length_m + 1)]
    km, first = np.unique(chainage.km(at_m).round(3), return_index=True)
    lat, lon = course.position(at_m[first])
    columns = {"km": km, "lat": lat.round(6), "lon": lon.round(6)}
    if heights:
        columns["elevation_m"] = np.interp(at_m[first], heights.at_m, heights.height_m).round(2)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return (dict(zip(columns, row, strict=True)) for row in rows)


def _is_sound(row: Row) -> bool:
    """Whether it can be placed. What is wrong with one that cannot is for validation to say."""
    named = row.get("name") is not None or all(row.get(end) is not None for end in ("from", "to"))
    numbers = (name for name in ("km", "lat", "lon") if row.get(name) not in (None, ""))
    return named and all(_number(row, name) is not None for name in numbers)


def _number(row: Row, name: str) -> float | None:
    try:
        number = float(row[name])
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def _position(row: Row) -> tuple[float, float] | None:
    lat, lon = _number(row, "lat"), _number(row, "lon")
    return None if lat is None or lon is None else (lat, lon)
