from collections.abc import Callable
from typing import Any

def speed_up_lexemes(getters: dict[int, Callable[[str], Any]]) -> None: ...
