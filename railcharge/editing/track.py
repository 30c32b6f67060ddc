"""Stations that come and go, and what that does to the track and the trains on it."""

from collections.abc import Set
from itertools import combinations, groupby, pairwise

from railcharge.editing.draft import Draft, Row, names, with_cells
from railcharge.editing.legs import refit_legs
from railcharge.editing.outline import Journey, journeys


def remove_stations(draft: Draft, rows: Set[int]) -> Draft:
    """Trains keep their way through where the stations were, or stop short of a lost end."""
    stations = [row for index, row in enumerate(draft["stations"]) if index not in rows]
    gone = [row["name"] for i, row in enumerate(draft["stations"]) if i in rows and "name" in row]
    links = draft["links"]
    for station in gone:
        links = _bypassing(station, links)
    routes, lost = journeys(draft), set(gone)
    trains = [_avoiding(lost, train, routes.get(train.get("name"))) for train in draft["trains"]]
    legs = [leg for leg in draft["legs"] if lost.isdisjoint((leg["from"], leg["to"]))]
    after = draft | {"stations": stations, "links": links, "trains": trains, "legs": legs}
    return refit_legs(draft, after, same_track=True)


def add_station(draft: Draft, station: Row) -> Draft:
    """Put it where its km say: in order along a line, or into the one link that spans them."""
    stations: list[Row] = draft["stations"]
    if draft["links"]:
        return _add_to_network(draft, station)
    posts = [(index, row["km"]) for index, row in enumerate(stations) if "km" in row]
    position = len(stations)
    if "km" in station and len(posts) > 1:
        way = 1 if posts[0][1] <= posts[-1][1] else -1
        position = next((i for i, km in posts if way * km > way * station["km"]), posts[-1][0] + 1)
    return draft | {"stations": [*stations[:position], station, *stations[position:]]}


def is_astray(draft: Draft, station: Row) -> bool:
    """Whether the station has km, but no link or no orderly line to show that it is in place."""
    linked = any(station.get("name") in link.values() for link in draft["links"])
    return "km" in station and (not linked if draft["links"] else is_out_of_order(draft))


def is_out_of_order(draft: Draft) -> bool:
    """Whether the stations form one line whose km turn back."""
    posts = [row["km"] for row in draft["stations"] if "km" in row]
    return not draft["links"] and posts not in (sorted(posts), sorted(posts, reverse=True))


def sort_by_km(draft: Draft) -> Draft:
    """Put a line's stations in order, the way that most of them already run."""
    placed = [row for row in draft["stations"] if "km" in row]
    rises = [after["km"] >= before["km"] for before, after in pairwise(placed)]
    placed.sort(key=lambda row: row["km"], reverse=2 * sum(rises) < len(rises))
    stations = placed + [row for row in draft["stations"] if "km" not in row]
    return refit_legs(draft, draft | {"stations": stations}, same_track=False)


def link_the_line(draft: Draft) -> Draft:
    """Write out the links that a line implies, so that branches can be added to them."""
    km = {row["name"]: row.get("km") for row in draft["stations"] if "name" in row}
    links = [{"from": start, "to": end} for start, end in pairwise(km)]
    if None not in km.values():
        links = [link | {"km": _gap(km, link["from"], link["to"])} for link in links]
    return draft | {"links": links}


def _gap(km: dict[str, float], start: str, end: str) -> float:
    return round(abs(km[end] - km[start]), 9)


def _bypassing(station: str, links: list[Row]) -> list[Row]:
    """Join every two of the station's neighbours, so that no distance changes."""
    kept = [link for link in links if station not in (link.get("from"), link.get("to"))]
    arms = [
        (link.get("to" if link.get("from") == station else "from"), link.get("km"))
        for link in links
        if station in (link.get("from"), link.get("to"))
    ]
    for (start, start_km), (end, end_km) in combinations(arms, 2):
        km = None if start_km is None or end_km is None else round(start_km + end_km, 9)
        rival = next((k for k in kept if {k.get("from"), k.get("to")} == {start, end}), None)
        if rival is None and len({start, end} - {None, station}) == 2:
            kept.append(with_cells({"from": start, "to": end}, {"km": km}))
        elif rival and km is not None and km < rival.get("km", km):
            kept[kept.index(rival)] = rival | {"km": km}
    return kept


def _avoiding(lost: Set[str], train: Row, journey: Journey | None) -> Row:
    """The train with each lost end or waypoint moved to its nearest neighbours on the route."""
    if journey is None or lost.isdisjoint(journey.places) or lost >= set(journey.places):
        return train
    places = journey.places
    left = [place for place in places if place not in lost]
    via: list[str] = []
    position = 0
    for waypoint in journey.train.via:
        position = places.index(waypoint, position)
        behind = [place for place in places[: position + 1] if place not in lost]
        ahead = [place for place in places[position:] if place not in lost]
        via += behind[-1:] + ahead[:1]
    waypoints = [place for place, _ in groupby([left[0], *via, left[-1]])]
    cells: Row = {"via": waypoints[1:-1]}
    if places[0] in lost:
        cells["origin"] = left[0]
    if places[-1] in lost:
        cells["destination"] = left[-1]
    return with_cells(train, cells)


def _add_to_network(draft: Draft, station: Row) -> Draft:
    stations, links = list(draft["stations"]), list(draft["links"])
    km = {row["name"]: row["km"] for row in (*stations, station) if {"name", "km"} <= row.keys()}
    name = station.get("name")
    spanning = [
        link
        for link in links
        if {name, link.get("from"), link.get("to")} <= km.keys()
        and (km[link["from"]] - km[name]) * (km[link["to"]] - km[name]) < 0
    ]
    if name and len(spanning) == 1:
        link, at = spanning[0], links.index(spanning[0])
        scale = link.get("km", 0) / _gap(km, link["from"], link["to"])
        links[at : at + 1] = [
            {"from": a, "to": b}
            | ({"km": round(scale * _gap(km, a, b), 9)} if "km" in link else {})
            for a, b in ((link["from"], name), (name, link["to"]))
        ]
        ends = [i for i, row in enumerate(stations) if row.get("name") in link.values()]
        stations.insert(ends[0] + 1, station)
        return draft | {"stations": stations, "links": links}
    # A train without a destination runs to the last row, and should not follow the newcomer.
    last = with_cells({}, {"destination": next(reversed(names(draft, "stations")), None)})
    trains = [last | train for train in draft["trains"]]
    return draft | {"stations": [*stations, station], "trains": trains}
