"""A train's waypoints from the text of one cell."""

import contextlib
import json
from collections.abc import Iterable

from railcharge.model.names import clean_name, name_key


def via_names(text: str, stations: Iterable[str]) -> list[str]:
    """The names in the cell, each spelt as its station is if there is one."""
    known = {name_key(station): station for station in stations}
    parts = [text] if name_key(text) in known else text.split(">")
    if name_key(text) not in known:
        with contextlib.suppress(ValueError, RecursionError):
            if isinstance(listed := json.loads(text), list):
                parts = list(map(str, listed))
    return [known.get(name_key(name), name) for name in map(clean_name, parts) if name]
