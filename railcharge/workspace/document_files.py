"""A document's files. ``docs/reference/workspace.md`` has the layout."""

import contextlib
import json
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel, TypeAdapter

from railcharge.editing.draft import PARTS, SET_ASIDE, Draft, completed, rows_of
from railcharge.files.atomic import patiently, write_atomically
from railcharge.files.write import scenario_file
from railcharge.model.columnar import ColumnarTable
from railcharge.model.faults import InputError
from railcharge.model.plan import Plan
from railcharge.model.scenario import Scenario
from railcharge.model.tables import TABLES, Row
from railcharge.model.validate import validate
from railcharge.solvers.options import Options
from railcharge.workspace.document import Document, UndoStep, Version
from railcharge.workspace.points import Point
from railcharge.workspace.versions import VersionStore

MAX_STEPS = 100
MAX_HISTORY_BYTES = 50_000_000
_Choice = dict[str, float]  # of locomotives
_StoredCell = str | float | bool | _Choice | list[str | float | _Choice] | None
_ROWS = TypeAdapter(list[dict[str, _StoredCell]])
_BULK = [name for name, table in TABLES.items() if table.shape == "bulk"]
Stamp = tuple[tuple[int, int, int] | None, ...]


class _StoredKeptPoint(BaseModel):
    version: str
    origin: str
    plan: str | None
    options: Options


class _StoredState(BaseModel):
    """What a document holds beside its scenario. ``present`` shows whether the files moved on."""

    present: str
    set_aside: list[Row] = []
    past: tuple[UndoStep, ...] = ()
    future: tuple[UndoStep, ...] = ()
    options: Options = Options()
    chosen: _StoredKeptPoint | None = None
    copied_from: str | None = None
    notes: tuple[str, ...] = ()


class DocumentFiles:
    """Reading raises ``InputError`` for a damaged file. Anything may raise ``OSError``."""

    def __init__(self, folder: Path, document_id: str) -> None:
        self.id = document_id
        self.path, self._draft_path, self._deleted_path, history = (
            folder / f"{document_id}.{suffix}" for suffix in ("json", "draft", "deleted", "history")
        )
        self._state_path = history / "state.json"
        # The state that a save is about to bring in. It is there only while one is under way.
        self._next_path = history / "next.json"
        self.versions = VersionStore(history)
        # What the .json holds, so that an unchanged file is left alone.
        self._stored: Scenario | None = None

    def stamp(self) -> Stamp:
        """Differs once anything has written to the files."""
        return tuple(map(_stamp, (self.path, self._draft_path, self._state_path)))

    @property
    def is_cut_off(self) -> bool:
        """Whether a save was begun and not finished. Writing what is read finishes it."""
        return self._next_path.exists()

    def read(self) -> Document:
        scenario = validate(self._unpacked(self.path, "it"))
        version = Version.of(scenario)
        if self._draft_path.exists():
            for name in _BULK:
                self.versions.put(version.draft[name])  # so that the draft shares it
            version = Version.drafted(self._read_draft() | {"name": scenario.name}, scenario)
        self._stored = scenario
        document = Document(self.id, version)
        # A scenario opens even if its history does not.
        with contextlib.suppress(OSError, ValueError):
            return self._resumed(document)
        with contextlib.suppress(OSError, ValueError):
            return self._with_state(document, _read_state(self._state_path))
        return document

    def write(self, document: Document) -> Document:
        """Returns it with no more history than is kept. A failure leaves the old files whole."""
        version, stored = document.version, self._stored if self.path.exists() else None
        state, used = self._state_of(document)
        draft = self._json(version.draft) if version.faults else b""
        valid = None if stored == version.scenario else self._file(version)
        self.versions.flush()
        write_atomically(self._next_path, state.model_dump_json().encode())
        # The draft goes first: it is what opens, so a write cut off after it loses nothing.
        if draft or self._draft_path.exists():
            write_atomically(self._draft_path, draft or self._json(version.draft))
        if valid:
            write_atomically(self.path, valid)
        if not draft:
            patiently(partial(self._draft_path.unlink, missing_ok=True))
        self._stored = version.scenario
        patiently(partial(self._next_path.replace, self._state_path))
        self.versions.keep_only(used)
        return replace(document, past=state.past, future=state.future)

    def delete(self) -> None:
        """Until ``purge``, it can be restored."""
        patiently(partial(self.path.replace, self._deleted_path))
        self._deleted_path.touch()

    def restore(self) -> None:
        patiently(partial(self._deleted_path.replace, self.path))

    def purge(self) -> None:
        if not self.path.exists():
            shutil.rmtree(self.versions.folder, ignore_errors=True)
            self._draft_path.unlink(missing_ok=True)
        self._deleted_path.unlink(missing_ok=True)

    def _file(self, version: Version) -> bytes:
        draft = version.valid_draft
        if any(draft[name] for name in _BULK):
            return self._json({k: v for k, v in draft.items() if v and k != SET_ASIDE})
        return scenario_file(version.scenario, ".json")

    def _json(self, draft: Draft) -> bytes:
        """A bulk table is named, not written out, so that an edit does not copy it."""
        bulk = {
            name: {"stored": self.versions.put(draft[name])} for name in _BULK if draft.get(name)
        }
        return json.dumps(draft | bulk).encode()

    def _unpacked(self, path: Path, subject: str) -> Draft:
        data: Any = None
        with contextlib.suppress(ValueError, RecursionError):
            data = json.loads(path.read_bytes())
        if not isinstance(data, dict):
            raise InputError(f"{subject} is cut off, or is not a scenario in JSON")
        named = {name: data[name] for name in _BULK if isinstance(data.get(name), dict)}
        return data | {name: self.versions.get(str(v.get("stored"))) for name, v in named.items()}

    def _read_draft(self) -> Draft:
        found = self._unpacked(self._draft_path, "the .draft file beside it")
        draft = completed({"format": 1} | found)
        with contextlib.suppress(ValueError):
            for name in (name for name in PARTS if not isinstance(draft[name], ColumnarTable)):
                _ROWS.validate_python(rows_of(draft, name))
            shapes = (
                isinstance(draft[n], dict) == (t.shape == "settings") for n, t in PARTS.items()
            )
            if "stations" in found and all(shapes):
                return draft
        raise InputError("the .draft file beside it does not hold a scenario's tables")

    def _resumed(self, found: Document) -> Document:
        """What a save that was cut off meant to store, if it had got as far as the files."""
        state = _read_state(self._next_path)
        meant = self.versions.version(state.present)
        # With unfinished edits the draft may be new, and the name and scenario beside it old.
        unnamed = {"name": "", SET_ASIDE: []}
        if meant.faults and meant.draft | unnamed == found.draft | unnamed:
            return self._with_state(replace(found, version=meant), state)
        if not self._holds(state.present, found.version):
            raise ValueError("the save had changed no file")
        return self._with_state(found, state)

    def _with_state(self, document: Document, state: _StoredState) -> Document:
        document = replace(
            document,
            version=replace(document.version, draft=document.draft | {SET_ASIDE: state.set_aside}),
            options=state.options,
            copied_from=state.copied_from,
            notes=state.notes,
        )
        if not self._holds(state.present, document.version):
            outside = UndoStep(
                state.present, ("The scenario's file was changed by another program.",)
            )
            return replace(document, past=(*state.past, outside))
        document = replace(document, past=state.past, future=state.future)
        if not (chosen := state.chosen):
            return document
        plan = Plan.from_dict(self.versions.get(chosen.plan)) if chosen.plan else None
        scenario = self.versions.version(chosen.version).scenario
        return replace(document, chosen=Point(scenario, chosen.origin, plan, chosen.options))

    def _holds(self, stored: str, version: Version) -> bool:
        """The names alone can differ: a release with more settings writes out more defaults."""
        if stored == self.versions.put_version(version):
            return True
        with contextlib.suppress(OSError, InputError):
            found = self.versions.version(stored)
            return (found.scenario, found.faults) == (version.scenario, version.faults)
        return False

    def _state_of(self, document: Document) -> tuple[_StoredState, set[str]]:
        """The state to store, and every piece that it needs."""
        present = self.versions.put_version(document.version)
        used, chosen = self.versions.pieces_of(present), None
        if point := document.chosen:
            chosen = _StoredKeptPoint(
                version=self.versions.put_version(Version.of(point.scenario)),
                origin=point.origin,
                plan=self.versions.put(point.plan.to_dict()) if point.plan else None,
                options=point.options,
            )
            used |= self.versions.pieces_of(chosen.version) | set(filter(None, [chosen.plan]))
        state = _StoredState(
            present=present,
            set_aside=document.draft[SET_ASIDE],
            past=self._within_limits(document.past, used),
            future=self._within_limits(document.future, used),
            options=document.options,
            chosen=chosen,
            copied_from=document.copied_from,
            notes=document.notes,
        )
        return state, used

    def _within_limits(self, steps: tuple[UndoStep, ...], used: set[str]) -> tuple[UndoStep, ...]:
        """The nearest steps, whose pieces are added to ``used``. The last is always kept."""
        kept, size_bytes = 0, 0
        with contextlib.suppress(OSError, InputError):
            for step in reversed(steps[-MAX_STEPS:]):
                pieces = self.versions.pieces_of(step.version) - used
                size_bytes += self.versions.size_bytes(pieces)
                if kept and size_bytes > MAX_HISTORY_BYTES:
                    break
                used |= pieces
                kept += 1
        return steps[len(steps) - kept :]


def cause(error: OSError | InputError) -> str:
    """Without the path, which on a shared server holds the visitor's key."""
    if isinstance(error, InputError):
        return str(error.faults[0])
    return error.strerror or type(error).__name__


def _read_state(path: Path) -> _StoredState:
    return _StoredState.model_validate_json(path.read_bytes())


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
