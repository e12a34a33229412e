from collections.abc import Callable
from typing import TypeVar

from .forms import FormTable

MAX_MEMORY: int
_State = TypeVar("_State")

class Workspace:
    forms: FormTable
    def state(self, owner: object, make: Callable[[FormTable], _State]) -> _State: ...
    def or_new(self) -> Workspace: ...

class ThreadWorkspaces:
    def current(self) -> Workspace: ...
