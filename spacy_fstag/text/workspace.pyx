"""What one thread keeps between batches: a table of forms, and what each model knows of them."""

cimport cython
from cpython.weakref cimport PyWeakref_NewRef

from .forms cimport FormTable

import threading
from functools import partial

# A workspace that has grown to this many bytes is replaced before the next batch.
MAX_MEMORY = 128 << 20


def forget(dict states, key):
    # The workspace may have gone in the same collection as the owner.
    states.pop(key, None)


@cython.final
cdef class Workspace:
    """For one thread at a time. Form numbers mean nothing outside their workspace."""

    cdef readonly FormTable forms
    cdef dict states  # by a weak reference to their owner

    def __cinit__(self):
        self.forms, self.states = FormTable(), {}

    def __del__(self):
        # The keys refer back to the dict, which would otherwise wait for the garbage collector.
        self.states.clear()

    def state(self, owner, make):
        """The owner's caches and scratch memory: `make(forms)` at first, dropped with the owner.

        The state must not refer to its owner, or neither would ever be dropped.
        """
        state = self.states.get(PyWeakref_NewRef(owner, None))
        if state is None:
            key = PyWeakref_NewRef(owner, partial(forget, self.states))
            state = self.states[key] = make(self.forms)
        return state

    cpdef Workspace or_new(self):
        """This one unless it is full."""
        return self if self.forms.memory <= <size_t>MAX_MEMORY else Workspace()


@cython.final
cdef class ThreadWorkspaces:
    """A workspace for each thread, which goes when the thread ends."""

    cdef object threads

    def __cinit__(self):
        self.threads = threading.local()

    def current(self):
        """The calling thread's, for one more batch."""
        cdef Workspace last = getattr(self.threads, "workspace", None)
        workspace = Workspace() if last is None else last.or_new()
        if workspace is not last:
            self.threads.workspace = workspace
        return workspace
