"""Answers by their key, in memory and on disk. Past a cap, those unused for longest go.

On disk an answer is JSON, read back as the type that its call is annotated to return. So a folder
from someone else can hold a wrong answer, but nothing that runs.
"""

import contextlib
import logging
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Generic, TypeVar, get_type_hints

import diskcache
from cachetools import LRUCache
from pydantic import ConfigDict, PydanticUserError, TypeAdapter, with_config

T = TypeVar("T")

MAX_DISK_BYTES = 200_000_000
MAX_MEMORY_BYTES = 20_000_000
_BUSY_SECONDS = 2
# What a type that JSON cannot hold raises, and JSON that is not of its type.
_NOT_JSON = (ValueError, NameError, PydanticUserError)
_log = logging.getLogger(__name__)


@with_config(
    ConfigDict(ser_json_inf_nan="constants", ser_json_bytes="base64", val_json_bytes="base64")
)
@dataclass(frozen=True)
class KeptAnswer(Generic[T]):
    """``problem`` says why the work ended early. ``value`` is then whatever it had found."""

    value: T | None
    problem: str = ""
    cancelled: bool = False


class _BytesOnlyDisk(diskcache.Disk):  # type: ignore[misc]
    """Bytes, inside the database. diskcache's own disks, JSONDisk too, unpickle a row that asks."""

    def store(self, value: bytes, read: bool, key: object = None) -> tuple[int, int, None, bytes]:
        return 0, diskcache.core.MODE_RAW, None, value

    def fetch(self, mode: int, filename: str | None, value: object, read: bool) -> object:
        return value

    def remove(self, file_path: str) -> None:
        """No row has a file, so a name in one is not ours to delete."""


class AnswerCache:
    """Only a cache: what the disk refuses or has lost is worked out again. Not for two threads."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._cache: Any = None
        self._held = LRUCache[str, tuple[KeptAnswer[Any], int]](
            MAX_MEMORY_BYTES, lambda held: held[1]
        )

    def get(self, key: str, function: Callable[..., T]) -> KeptAnswer[T] | None:
        if key not in self._held and self._folder.exists():
            with contextlib.suppress(Exception), self._disk() as disk:  # damaged in any way
                if stored := disk.get(key):
                    data = zlib.decompress(stored)
                    self._hold(key, _adapter(function).validate_json(data), len(data))
        return self._held[key][0] if key in self._held else None

    def put(
        self, key: str, function: Callable[..., T], answer: KeptAnswer[T], *, on_disk: bool = True
    ) -> None:
        data = b""
        try:
            data = _adapter(function).dump_json(answer, by_alias=True, warnings="error")
        except _NOT_JSON:
            _log.exception("An answer is not of its annotated type, and is kept in memory only")
        self._hold(key, answer, len(data))
        if on_disk and data:
            with contextlib.suppress(Exception):
                self._folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                with self._disk() as disk:
                    disk.set(key, zlib.compress(data, 1))

    def _hold(self, key: str, answer: KeptAnswer[Any], size_bytes: int) -> None:
        # None counts for more than half, so a huge plan stays beside the answers about it.
        self._held[key] = answer, min(max(size_bytes, 1_000), MAX_MEMORY_BYTES // 2)

    @contextlib.contextmanager
    def _disk(self) -> Iterator[Any]:
        """Closed after each use, so that the folder may be removed at any time."""
        try:
            if self._cache is None or not (self._folder / diskcache.core.DBNAME).exists():
                self._cache = diskcache.Cache(
                    self._folder,
                    _BUSY_SECONDS,
                    _BytesOnlyDisk,
                    size_limit=MAX_DISK_BYTES,
                    cull_limit=2,
                    eviction_policy="least-recently-used",
                    sqlite_journal_mode="delete",  # the default does not work on a network drive
                    sqlite_synchronous=0,
                )
            with self._cache:
                yield self._cache
        except sqlite3.DatabaseError as error:
            broken, self._cache = self._cache, None
            if broken is not None:
                broken.close()
            if error.sqlite_errorcode in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                (self._folder / diskcache.core.DBNAME).unlink()
            raise


@cache
def _adapter(function: Callable[..., T]) -> TypeAdapter[KeptAnswer[T]]:
    returned = get_type_hints(function).get("return", Any)
    return TypeAdapter(KeptAnswer[returned])  # type: ignore[valid-type]
