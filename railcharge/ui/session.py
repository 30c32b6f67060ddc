"""One browser tab's work: the open scenario, its undo history, and keeping it saved."""

import json
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from railcharge.editing.draft import Draft, draft_of, finish
from railcharge.editing.history import History
from railcharge.editing.merge import merge
from railcharge.files.examples import EXAMPLES, load_example
from railcharge.files.write import scenario_file
from railcharge.model.faults import Fault, InputError
from railcharge.model.names import clean_name
from railcharge.model.scenario import Scenario
from railcharge.ui import workspace
from railcharge.ui.workspace import ChangedElsewhereError, Contents, Workspace


@dataclass(frozen=True)
class Version:
    """A draft, and the last valid scenario on the way to it. They agree if there are no faults."""

    scenario: Scenario
    draft: Draft
    contents: Contents
    faults: tuple[Fault, ...] = ()

    @staticmethod
    def of(scenario: Scenario) -> "Version":
        return Version(scenario, draft_of(scenario), Contents(scenario_file(scenario, ".json")))

    @staticmethod
    def drafted(draft: Draft, last_valid: Scenario) -> "Version":
        try:
            return Version.of(finish(draft))
        except InputError as error:
            contents = Contents(scenario_file(last_valid, ".json"), json.dumps(draft).encode())
            return Version(last_valid, draft, contents, error.faults)

    @staticmethod
    def stored(contents: Contents) -> "Version":
        scenario, draft = contents.parse()
        return Version.drafted(draft, scenario) if contents.draft else Version.of(scenario)

    def changed_to(self, scenario: Scenario) -> "Version":
        """With another valid scenario, and any unfinished edits carried over to it."""
        if not self.faults:
            return Version.of(scenario)
        draft = merge(draft_of(self.scenario), draft_of(scenario), into=self.draft)
        return Version.drafted(draft, scenario)

    def named(self, name: str) -> "Version":
        return self.changed_to(finish(draft_of(self.scenario) | {"name": name}))


@dataclass
class Document:
    """``on_disk`` is what this tab last saw at ``path``; ``save_error`` is why it is behind."""

    path: Path
    version: Version
    on_disk: Contents | None = None
    save_error: str = ""
    history: History[Contents] = field(
        default_factory=lambda: History(lambda contents: contents.size_bytes)
    )


class Session:
    """Hold ``lock`` to use it: a page's superseded run can overlap the next one."""

    def __init__(self, space: Workspace) -> None:
        self.workspace = space
        self.lock = threading.RLock()
        self.notices: list[str] = []
        self.unsaved: dict[Path, Document] = {}
        self.document = self._last_used()

    @property
    def version(self) -> Version:
        return self.document.version

    def names(self) -> dict[Path, str]:
        """Every scenario that can be opened, each under a name of its own, in order of name."""
        found = {entry.path: entry.name for entry in self.workspace.entries() if entry.name}
        found |= {path: each.version.scenario.name for path, each in self._held().items()}
        names: dict[Path, str] = {}
        for path in sorted(found, key=lambda path: (found[path].casefold(), path)):
            names[path] = _unused(found[path], set(names.values()))
        return names

    def scenarios(self) -> dict[str, Scenario]:
        documents = {name: self._load(path) for path, name in self.names().items()}
        return {name: each.version.scenario for name, each in documents.items() if each}

    def edit(self, change: Callable[[Draft], Draft]) -> None:
        self._advance(Version.drafted(change(self.version.draft), self.version.scenario))

    def change(self, scenario: Scenario) -> None:
        if scenario != self.version.scenario:
            self._advance(self.version.changed_to(scenario))

    def discard_unfinished(self) -> None:
        self._advance(Version.of(self.version.scenario))

    def rename(self, name: str) -> None:
        """Raises ``InputError`` if the name will not do."""
        others = {each for path, each in self.names().items() if path != self.document.path}
        if not (name := clean_name(name)):
            raise InputError("a scenario needs a name")
        self._advance(self.version.named(_unused(name, others)))

    def undo(self) -> None:
        self._show(Version.stored(self.document.history.undo(self.version.contents)))

    def redo(self) -> None:
        self._show(Version.stored(self.document.history.redo(self.version.contents)))

    def open(self, path: Path) -> None:
        if document := self._load(path):
            self.document = document
            workspace.mark_used(path)
        else:
            self.notices.append("That scenario can no longer be opened.")

    def open_new(self, scenario: Scenario) -> None:
        """Opens the saved scenario instead, if there is one that is the same in every way."""
        for path, name in self.names().items():
            twin = self._load(path) if name == scenario.name else None
            if twin and twin.version.scenario == scenario and not twin.version.faults:
                self.open(path)
                return
        self._add(Version.of(scenario))

    def duplicate(self) -> None:
        self._add(self.version)

    def delete(self) -> None:
        try:
            if self.document.on_disk:
                workspace.delete(self.document.path)
        except OSError as error:
            self.notices.append(f"The scenario could not be deleted: {workspace.cause(error)}.")
            return
        self.unsaved.pop(self.document.path, None)
        self.document = self._last_used()

    def refresh(self) -> None:
        """Try failed saves again, and catch up with what other tabs have done."""
        for document in list(self.unsaved.values()):
            self._save(document)
        document = self.document
        if document.save_error or document.on_disk is None:
            return
        try:
            found = workspace.read(document.path)
            if found is None:
                self.notices.append("This scenario was deleted elsewhere. Edit it to keep it.")
            elif found != document.on_disk:
                self.document = Document(document.path, Version.stored(found), found)
                self.notices.append("This scenario was changed elsewhere, and is now up to date.")
            document.on_disk = found
        except (InputError, OSError):
            self._save_as_copy(document, "The original can no longer be read")

    def _held(self) -> dict[Path, Document]:
        return self.unsaved | {self.document.path: self.document}

    def _load(self, path: Path) -> Document | None:
        return self._held().get(path) or _stored_document(path)

    def _last_used(self) -> Document:
        stored = (_stored_document(entry.path) for entry in self.workspace.entries() if entry.name)
        if document := next(iter(self.unsaved.values()), None) or next(filter(None, stored), None):
            return document
        # Not saved yet: someone who only looks leaves nothing on disk.
        return Document(self.workspace.new_path(), Version.of(load_example(next(iter(EXAMPLES)))))

    def _add(self, version: Version) -> None:
        if self.document.on_disk is None:
            self._save(self.document)
        self.document = Document(self.workspace.new_path(), self._named_apart(version))
        self._save(self.document)

    def _named_apart(self, version: Version) -> Version:
        name = _unused(version.scenario.name, set(self.names().values()))
        return version if name == version.scenario.name else version.named(name)

    def _advance(self, version: Version) -> None:
        if version.contents != self.version.contents:
            self.document.history.record(self.version.contents)
            self._show(version)

    def _show(self, version: Version) -> None:
        self.document.version = version
        self._save(self.document)

    def _save(self, document: Document) -> None:
        self.unsaved.pop(document.path, None)
        try:
            workspace.write(document.path, document.version.contents, document.on_disk)
        except ChangedElsewhereError:
            self._save_as_copy(document, "Another tab changed the original")
        except OSError as error:
            document.save_error = workspace.cause(error)
            self.unsaved[document.path] = document
        else:
            document.on_disk, document.save_error = document.version.contents, ""

    def _save_as_copy(self, document: Document, reason: str) -> None:
        document.path, document.on_disk = self.workspace.new_path(), None
        taken = {entry.name for entry in self.workspace.entries()}
        document.version = document.version.named(_unused(document.version.scenario.name, taken))
        self._save(document)
        name = document.version.scenario.name
        self.notices.append(f"Your scenario was saved as a copy, “{name}”. {reason}.")


def _stored_document(path: Path) -> Document | None:
    try:
        contents = workspace.read(path)
        return Document(path, Version.stored(contents), contents) if contents else None
    except (InputError, OSError):
        return None


def _unused(name: str, taken: set[str]) -> str:
    # Shortened, so that the number fits within a name's limit.
    numbered = (f"{name[:190]} ({number})" for number in count(2))
    return next(each for each in numbered if each not in taken) if name in taken else name
