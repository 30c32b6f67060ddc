"""The documents of one folder in memory, kept in step with their files."""

import contextlib
import errno
import time
from dataclasses import replace
from itertools import count
from pathlib import Path

from railcharge.files.atomic import remove_leftovers
from railcharge.model.faults import InputError
from railcharge.workspace.document import Document, UndoStep, Version
from railcharge.workspace.document_files import DocumentFiles, Stamp, cause
from railcharge.workspace.lock import FolderLock

_DELETED_KEPT = 10
RETRY_SECONDS = 2.0
# One count for the whole server, so that no revision ever means two versions.
_revisions = count(1)


class DocumentStore:
    """A document whose save failed is held until one succeeds. It is used inside its ``lock``."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.lock = folder, FolderLock(folder)
        self.documents: dict[str, Document] = {}
        self.damaged: dict[str, str] = {}
        self._files: dict[str, DocumentFiles] = {}
        self._stamps: dict[str, Stamp] = {}
        self._failed_at, self._swept = 0.0, False

    def files_of(self, document_id: str) -> DocumentFiles:
        if document_id not in self._files:
            self._files[document_id] = DocumentFiles(self.folder, document_id)
        return self._files[document_id]

    def ids(self, suffix: str) -> list[str]:
        """Of the files with this suffix, the newest first."""
        stamps = {}
        with contextlib.suppress(OSError):
            for path in self.folder.glob(f"[!.]*.{suffix}"):
                with contextlib.suppress(OSError):
                    stamps[path.stem] = path.stat().st_mtime_ns
        return sorted(stamps, key=stamps.__getitem__, reverse=True)

    def refresh(self) -> None:
        """Catch up with other programs' changes to the folder, and try failed saves again."""
        if self.lock.held and not self._swept:
            self._swept = True
            for folder in (self.folder, *self.folder.glob("*/")):
                remove_leftovers(folder)
        for document_id in dict.fromkeys([*self.ids("json"), *self._stamps]):
            if (stamp := self.files_of(document_id).stamp()) != self._stamps.get(document_id):
                self._stamps[document_id] = stamp
                self._reread(document_id)
        if time.monotonic() - self._failed_at >= RETRY_SECONDS:
            for document in [each for each in self.documents.values() if each.save_error]:
                self.put(document)

    def hold(self, document: Document) -> Document:
        """In memory only. A new version gets a new revision."""
        held = self.documents.get(document.id)
        revision = held.revision if held and held.version == document.version else next(_revisions)
        self.documents[document.id] = replace(document, revision=revision)
        return self.documents[document.id]

    def put(self, document: Document) -> Document:
        if damage := self.damaged.get(document.id):
            return self.hold(replace(document, save_error=f"its file is in the way, as {damage}"))
        files = self.files_of(document.id)
        try:
            self._claim(files)
            try:
                document = replace(files.write(document), save_error="")
            finally:
                self._stamps[document.id] = files.stamp()
        except OSError as error:
            document, self._failed_at = replace(document, save_error=cause(error)), time.monotonic()
        return self.hold(document)

    def advance(self, document: Document, version: Version, said: list[str]) -> Document:
        """The document at a new version, with a step back to the present one. Not yet saved."""
        step = UndoStep(
            self.files_of(document.id).versions.put_version(document.version), tuple(said)
        )
        return replace(document, version=version, past=(*document.past, step), future=())

    def delete(self, document_id: str) -> None:
        """Raises ``OSError``."""
        self.lock.claim()
        if (files := self.files_of(document_id)).path.exists():
            files.delete()
        self.documents.pop(document_id, None)
        for old in self.ids("deleted")[_DELETED_KEPT:]:
            self.files_of(old).purge()

    def _claim(self, files: DocumentFiles) -> None:
        """What was read without the lock, as before the folder was made, may be out of date."""
        if not self.lock.held:
            self.lock.claim()
            if files.path.exists() and files.stamp() != self._stamps.get(files.id):
                raise OSError(errno.EBUSY, "another server has just saved it")

    def _reread(self, document_id: str) -> None:
        files, held = self.files_of(document_id), self.documents.get(document_id)
        unsaved = held if held and held.save_error else None
        self.damaged.pop(document_id, None)
        try:
            found = files.read() if files.path.exists() else None
        except (InputError, OSError) as error:
            found, self.damaged[document_id] = None, cause(error)
        if unsaved and found and found.version != unsaved.version:
            said = ["Edits that could not be saved replaced another program's change to the file."]
            self.hold(replace(self.advance(found, unsaved.version, said), save_error="not saved"))
        elif found and not unsaved:
            (self.put if files.is_cut_off and self.lock.held else self.hold)(found)
        elif not unsaved:
            self.documents.pop(document_id, None)
