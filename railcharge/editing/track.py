"""Stations that come and go, and what that does to the track. No train is moved to make room."""

from collections.abc import Sequence, Set
from itertools import pairwise

from railcharge.editing.draft import SET_ASIDE, Draft, names, rows_of, with_cells
from railcharge.editing.legs import refit_legs
from railcharge.editing.renaming import names_in, referring_to
from railcharge.model.columnar import ColumnarTable
from railcharge.model.profile_links import line_as_links, link_cut
from railcharge.model.tables import Row


def release_stations(draft: Draft, rows: Set[int]) -> Draft:
    """Ready these stations to be deleted. Whatever needs one goes on naming it, which is a fault.

    The track is joined up past a station that nothing needs, unless that is a junction.
    """
    stations: list[Row] = draft["stations"]
    staying = [row for index, row in enumerate(stations) if index not in rows]
    # A row with no km on a line that has them is still being typed, and is nobody's end.
    ends = [row["name"] for row in _on_the_line(draft) if "name" in row]
    kept_ends = keep_ends(draft | {"stations": staying}, ends, only_if_gone=True)
    draft = draft | {"trains": kept_ends["trains"]}
    needed = {
        name
        for table, fields in referring_to(draft, "stations")
        if table not in ("links", "legs", SET_ASIDE)
        for row in rows_of(draft, table)
        for name in names_in(row, fields)
    }
    links = draft["links"]
    for name in (stations[index].get("name") for index in sorted(rows)):
        if name and name not in needed:
            links = _joined_past(name, links)
    return draft | {"links": links}


def keep_ends(draft: Draft, line: Sequence[str], *, only_if_gone: bool = False) -> Draft:
    """Write out the origins and destinations that meant the first and last of ``line``."""
    now = names(draft, "stations")
    ends = {
        field: line[at]
        for field, at in (("origin", 0), ("destination", -1))
        if line and (line[at] not in now or (not only_if_gone and line[at] != now[at]))
    }
    return draft | {"trains": [ends | train for train in draft["trains"]]} if ends else draft


def newcomers(before: list[Row], after: Draft) -> set[int]:
    """Rows that have yet to find their place: a name or km may be typed long after the row."""
    astray = is_out_of_order(after)
    return {
        index
        for index, row in enumerate(after["stations"])
        if index >= len(before)
        or ("name" in row and "name" not in before[index])
        or (astray and "km" in row and "km" not in before[index])
    }


def placed(draft: Draft, arriving: Set[int]) -> list[int]:
    """The stations' rows in their new order. On a line, each newcomer goes where its km say."""
    stations: list[Row] = draft["stations"]
    order = list(range(len(stations)))
    moving = [index for index in sorted(arriving) if "km" in stations[index]]
    if draft["links"] or sum("km" in row for row in stations) - len(moving) < 2:
        return order
    order = [index for index in order if index not in moving]
    for index in moving:
        posts = [(at, stations[row]["km"]) for at, row in enumerate(order) if "km" in stations[row]]
        way = 1 if posts[0][1] <= posts[-1][1] else -1
        beyond = (at for at, km in posts if way * km > way * stations[index]["km"])
        order.insert(next(beyond, posts[-1][0] + 1), index)
    return order


def is_out_of_order(draft: Draft) -> bool:
    """Whether the stations form one line whose km turn back."""
    posts = [row["km"] for row in draft["stations"] if "km" in row]
    return not draft["links"] and posts not in (sorted(posts), sorted(posts, reverse=True))


def sort_by_km(draft: Draft) -> Draft:
    """Put a line's stations in order, the way that most of them already run."""
    posted = [row for row in draft["stations"] if "km" in row]
    rises = [after["km"] >= before["km"] for before, after in pairwise(posted)]
    posted.sort(key=lambda row: row["km"], reverse=2 * sum(rises) < len(rises))
    stations = posted + [row for row in draft["stations"] if "km" not in row]
    return refit_legs(draft, draft | {"stations": stations}, same_track=False)


def link_the_line(draft: Draft) -> Draft:
    """Write out the links that a line implies. A station still without km is left for a branch."""
    if draft["links"]:
        return draft
    km = {row["name"]: row.get("km") for row in _on_the_line(draft) if "name" in row}
    links = [with_cells({"from": a, "to": b}, {"km": _gap(km[a], km[b])}) for a, b in pairwise(km)]
    linked = draft | {"links": links}
    if isinstance(draft["profile"], ColumnarTable) and None not in km.values():
        linked["profile"] = line_as_links(draft["profile"], _posts(draft))
    return refit_legs(draft, keep_ends(linked, list(km)), same_track=True)


def unlinked(draft: Draft) -> list[str]:
    """The stations of a network that no track leads to."""
    linked = {name for link in draft["links"] for name in names_in(link, ["from", "to"])}
    return [name for name in names(draft, "stations") if linked and name not in linked]


def links_spanning(draft: Draft, station: str) -> list[Row]:
    """The links whose ends' km lie on either side of the station's."""
    km = _posts(draft)
    return [
        link
        for link in draft["links"]
        if {station, link.get("from"), link.get("to")} <= km.keys()
        and (km[link["from"]] - km[station]) * (km[link["to"]] - km[station]) < 0
    ]


def split_link(draft: Draft, link: Row, station: str) -> Draft:
    """Put the station on a link that spans it, sharing out the link's length by their km."""
    if link not in links_spanning(draft, station):
        return draft  # it has been split or changed since it was offered
    km, links = _posts(draft), list(draft["links"])
    share = (km[station] - km[link["from"]]) / (km[link["to"]] - km[link["from"]])
    halves = ((link | {"to": station}, share), (link | {"from": station}, 1 - share))
    at = links.index(link)
    links[at : at + 1] = [
        half | {"km": round(part * link["km"], 9)} if "km" in link else half
        for half, part in halves
    ]
    split, ends = draft | {"links": links}, (link["from"], link["to"])
    if isinstance(draft["profile"], ColumnarTable):
        length = link.get("km", abs(km[ends[1]] - km[ends[0]]))
        split["profile"] = link_cut(draft["profile"], ends, length, station, share)
    return refit_legs(draft, split, same_track=True)


def _on_the_line(draft: Draft) -> list[Row]:
    posted = [row for row in draft["stations"] if "km" in row]
    stations: list[Row] = draft["stations"]
    return posted if len(posted) > 1 and not draft["links"] else stations


def _posts(draft: Draft) -> dict[str, float]:
    return {row["name"]: row["km"] for row in draft["stations"] if {"name", "km"} <= row.keys()}


def _gap(start_km: float | None, end_km: float | None) -> float | None:
    return None if start_km is None or end_km is None else round(abs(end_km - start_km), 9)


def _joined_past(station: str, links: list[Row]) -> list[Row]:
    """Without the spur that leads to the station, or with its two links made one."""
    arms = [link for link in links if station in (link.get("from"), link.get("to"))]
    others = [link for link in links if link not in arms]
    if len(arms) < 2:
        return others
    ends = [arm.get("to" if arm.get("from") == station else "from") for arm in arms]
    if len(arms) > 2 or any({link.get("from"), link.get("to")} == set(ends) for link in others):
        return links
    lengths_km = [arm["km"] for arm in arms if "km" in arm]
    km = round(sum(lengths_km), 9) if len(lengths_km) == 2 else None
    others.insert(links.index(arms[0]), with_cells({}, {"from": ends[0], "to": ends[1], "km": km}))
    return others
