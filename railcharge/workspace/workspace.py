"""A folder of scenarios, and the only ways to change one.

Every change names the document as its author saw it. It reaches that document and no other, and
is refused with an ``InputError`` if what it would replace has been changed since.
"""

import secrets
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path

from railcharge.editing.changes import changes
from railcharge.editing.draft import SET_ASIDE, Draft, draft_of, finish
from railcharge.editing.effects import effects
from railcharge.editing.legs import by_key
from railcharge.editing.merge import ClashError, merge
from railcharge.files.examples import EXAMPLES, load_example
from railcharge.model.faults import InputError
from railcharge.model.names import clean_name
from railcharge.model.scenario import Scenario
from railcharge.solvers.options import Options
from railcharge.workspace.choices import PageChoices
from railcharge.workspace.document import Document, UndoStep, Version, as_felt, same_inputs
from railcharge.workspace.document_files import cause
from railcharge.workspace.points import Point, Points
from railcharge.workspace.results import Results
from railcharge.workspace.store import DocumentStore

Command = Callable[[Draft], Draft]
_LAST_USED = "last used"
_STARTER = "example"


class Workspace:
    """Safe in many threads and servers. The documents that it hands out are snapshots."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.results = Results(folder / "results")
        self.choices = PageChoices(folder / ".choices.json")
        self.points = Points(folder / "points")
        self._store = DocumentStore(folder)
        self._lock = self._store.lock

    def documents(self) -> dict[str, Document]:
        """By id, in order of name. An empty workspace has the first example, not yet saved."""
        with self._fresh() as store:
            if not store.documents:
                self._hold_starter()
            ordered = sorted(store.documents.values(), key=lambda d: (d.name.casefold(), d.id))
            return {document.id: document for document in ordered}

    def labels(self) -> dict[str, str]:
        """Each document's name by its id. Namesakes, as from copied files, show their ids too."""
        documents = self.documents().values()
        uses = Counter(document.name for document in documents)
        return {d.id: d.name if uses[d.name] == 1 else f"{d.name} [{d.id}]" for d in documents}

    def damaged(self) -> dict[Path, str]:
        """The files that cannot be opened, and why. They are left as they are."""
        with self._fresh() as store:
            return {store.files_of(each).path: why for each, why in store.damaged.items()}

    def deleted(self) -> list[str]:
        """The ids that ``restore`` takes."""
        return self._store.ids("deleted")

    def last_used(self) -> Document:
        documents = self.documents()
        ids = [self.choices.get("", _LAST_USED), *self._store.ids("json"), *documents]
        return documents[next(each for each in ids if isinstance(each, str) and each in documents)]

    def mark_used(self, document_id: str) -> None:
        """It is the one that a link without an id will open."""
        with self._lock:
            self.choices.set("", _LAST_USED, document_id)

    @property
    def is_idle(self) -> bool:
        """Whether the disk has everything, so that this object can be let go."""
        documents = list(self._store.documents.values())
        return self.results.is_idle and not any(each.save_error for each in documents)

    def apply(self, seen: Document, command: Command, table: str = "") -> Document:
        """Edit the draft. ``table`` is the one that the edit is about, which is told first."""
        after = command(seen.draft)
        with self._editing(seen) as now:
            if now.revision != seen.revision:
                after = merge(seen.draft, after, into=now.draft)
            return self._advance(now, Version.drafted(after, now.scenario), table)

    def change(self, seen: Document, scenario: Scenario, notes: Sequence[str] = ()) -> Document:
        """Edit the last valid scenario to be this one, but for its name. Unfinished edits stay.

        ``notes`` are added to those of the files that it came from.
        """
        after = draft_of(scenario) | {"name": seen.name}
        with self._editing(seen) as now:
            changed = finish(merge(seen.version.valid_draft, after, into=now.version.valid_draft))
            try:
                noted = replace(now, notes=tuple(dict.fromkeys([*now.notes, *notes])))
                return self._advance(noted, now.version.changed_to(changed))
            except ClashError as clash:
                raise InputError(f"{clash} has an unfinished edit on the Route page") from None

    def rename(self, seen: Document, name: str) -> Document:
        if not (name := clean_name(name)):
            raise InputError("a scenario needs a name")
        with self._editing(seen) as now:
            if name != now.name and name in self._names():
                raise InputError(f"another scenario is called “{name}”")
            return self._advance(now, now.version.named(name))

    def discard_unfinished(self, seen: Document) -> Document:
        with self._editing(seen, unchanged=True) as now:
            return self._advance(now, Version.drafted(_last_valid_draft(now), now.scenario))

    def undo(self, seen: Document) -> Document:
        with self._editing(seen, unchanged=True) as now:
            version, past, future = self._travel(now, now.past, now.future)
            return self._save(now, replace(now, version=version, past=past, future=future))

    def redo(self, seen: Document) -> Document:
        with self._editing(seen, unchanged=True) as now:
            version, future, past = self._travel(now, now.future, now.past)
            return self._save(now, replace(now, version=version, past=past, future=future))

    def set_options(self, seen: Document, **changed: object) -> Document:
        """Change some of the solver's options, which also drops a plan that was kept."""
        with self._editing(seen) as now:
            options: Options = replace(now.options, **changed)  # type: ignore[arg-type]
            return self._save(now, replace(now, options=options, chosen=None))

    def keep_plan(self, seen: Document, chosen: Point | None) -> Document:
        """Save a plan with the document, or with ``None`` drop the one that it has."""
        with self._editing(seen) as now:
            if chosen and not same_inputs(seen.scenario, now.scenario):
                raise ClashError("the scenario")
            return self._save(now, replace(now, chosen=chosen))

    def add(self, scenario: Scenario, notes: Sequence[str] = ()) -> Document:
        """Gives the saved document instead, if there is one that is the same in every way."""
        with self._lock:
            for twin in self.documents().values():
                if twin.scenario == scenario and not twin.unfinished:
                    self.mark_used(twin.id)
                    return twin
            return self.create(scenario, notes)

    def create(self, scenario: Scenario, notes: Sequence[str] = ()) -> Document:
        """A new document, even if another holds the same."""
        return self._add(Document("", Version.of(scenario), notes=tuple(notes)))

    def duplicate(self, seen: Document) -> Document:
        return self._add(replace(seen, past=(), future=(), copied_from=seen.id))

    def keep_as_copy(self, seen: Document, chosen: Point, name: str) -> Document:
        """Save a point's scenario beside the document. It opens on the point's own plan."""
        version = Version.of(chosen.scenario).named(clean_name(name)[:190] or seen.name)
        plan = replace(chosen, scenario=version.scenario) if chosen.plan else None
        copy = Document("", version, options=chosen.options, chosen=plan)
        return self._add(replace(copy, copied_from=seen.id, notes=seen.notes))

    def delete(self, seen: Document) -> None:
        with self._editing(seen, unchanged=True) as now, _refusing():
            # Saved first, so that even an example that was only looked at can be restored.
            self._store.put(now)
            self._store.delete(now.id)
            self.results.release(now.id)

    def restore(self, document_id: str) -> None:
        with self._fresh() as store, _refusing():
            if document_id in self.deleted() and not store.files_of(document_id).path.exists():
                store.files_of(document_id).restore()

    @contextmanager
    def _fresh(self) -> Iterator[DocumentStore]:
        with self._lock:
            self._store.refresh()
            yield self._store

    @contextmanager
    def _editing(self, seen: Document, *, unchanged: bool = False) -> Iterator[Document]:
        with self._lock:
            if (now := self.documents().get(seen.id)) is None:
                raise InputError(f"“{seen.name}” has been deleted, or its file cannot be read")
            try:
                if unchanged and now.revision != seen.revision:
                    raise ClashError("the scenario")
                yield now
            except ClashError as clash:
                raise InputError(f"{clash} was changed elsewhere meanwhile") from None

    def _advance(self, now: Document, version: Version, table: str = "") -> Document:
        if version == now.version:
            return now
        said = changes(now.draft, version.draft, table)
        if not version.faults:
            said += effects(
                now.scenario, version.scenario, (now.version.valid_draft, version.draft)
            )
        if (left := now.point_left_open) and not same_inputs(now.scenario, version.scenario):
            said.append(f"Forgot {left.origin}, which was saved with the scenario.")
        return self._save(now, self._store.advance(now, version, said or ["Changed the scenario."]))

    def _travel(
        self, now: Document, ahead: tuple[UndoStep, ...], behind: tuple[UndoStep, ...]
    ) -> tuple[Version, tuple[UndoStep, ...], tuple[UndoStep, ...]]:
        if not ahead:
            return now.version, ahead, behind
        versions = self._store.files_of(now.id).versions
        with _refusing():
            version = versions.version(ahead[-1].version)
        return (
            version,
            ahead[:-1],
            (*behind, UndoStep(versions.put_version(now.version), ahead[-1].said)),
        )

    def _save(self, now: Document, changed: Document) -> Document:
        if not same_inputs(now.scenario, changed.scenario):
            self.results.release(now.id)
            kept = now.chosen if now.kept_plan else None
            holds = same_inputs(as_felt(now.scenario), as_felt(changed.scenario))
            chosen = replace(kept, scenario=changed.scenario) if kept and holds else None
            changed = replace(changed, chosen=chosen)
        self.mark_used(now.id)
        return self._store.put(changed)

    def _add(self, document: Document) -> Document:
        with self._lock:
            # An example that was only looked at is saved now, so that it stays in the list.
            for held in self.documents().values():
                if not self._store.files_of(held.id).path.exists():
                    self._store.put(held)
            version = document.version.named(_unused(document.name, self._names()))
            # Random, so that no name ever chooses a path.
            added = self._store.put(replace(document, id=secrets.token_hex(6), version=version))
            self.mark_used(added.id)
            return added

    def _names(self) -> set[str]:
        return {document.name for document in self.documents().values()}

    def _hold_starter(self) -> None:
        """Every tab, and the next server, gives it the same id: one that nothing has had."""
        taken = {*self.deleted(), *self._store.damaged}
        ids = (_STARTER if number == 1 else f"{_STARTER}-{number}" for number in count(1))
        version = Version.of(load_example(next(iter(EXAMPLES))))
        self._store.hold(Document(next(each for each in ids if each not in taken), version))


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"the workspace's files cannot be used: {cause(error)}") from None


def _last_valid_draft(document: Document) -> Draft:
    """With what is set aside still there, less the legs that are in use again."""
    draft = document.version.valid_draft
    in_use = by_key(draft["legs"])
    aside = by_key(document.draft[SET_ASIDE]).items()
    return draft | {SET_ASIDE: [row for key, row in aside if key not in in_use]}


def _unused(name: str, taken: set[str]) -> str:
    # Shortened, so that the number fits within a name's limit.
    numbered = (f"{name[:190]} ({number})" for number in count(2))
    return next(each for each in numbered if each not in taken) if name in taken else name
