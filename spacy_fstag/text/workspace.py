"""What one thread keeps between batches: a table of forms, and what each model knows of them."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar
from weakref import ref

from .forms import FormTable

# A workspace that has grown to this many bytes is replaced before the next batch.
MAX_MEMORY = 128 << 20

State = TypeVar("State")


class Workspace:
    """For one thread at a time. Form numbers mean nothing outside their workspace."""

    def __init__(self) -> None:
        self.forms = FormTable()
        self._states: dict[ref[Any], Any] = {}  # a WeakKeyDictionary takes three times as long

    def __del__(self) -> None:
        # The keys refer back to the dict, which would otherwise wait for the garbage collector.
        self._states.clear()

    def state(self, owner: object, make: Callable[[FormTable], State]) -> State:
        """The owner's caches and scratch memory, made on first use and dropped with the owner.

        The state must not refer to its owner, or neither would ever be dropped.
        """
        state = self._states.get(ref(owner))
        if state is None:
            state = self._states[ref(owner, self._states.pop)] = make(self.forms)
        return state

    def or_new(self) -> "Workspace":
        """This one unless it is full."""
        return self if self.forms.memory <= MAX_MEMORY else Workspace()


class ThreadWorkspaces(threading.local):
    """A workspace for each thread, which goes when the thread ends."""

    def __init__(self) -> None:
        self._workspace = Workspace()

    def current(self) -> Workspace:
        """The calling thread's, for one more batch."""
        self._workspace = workspace = self._workspace.or_new()
        return workspace
