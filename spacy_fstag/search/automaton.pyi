from collections.abc import Iterable

class Automaton:
    reach: float
    needs_wide_search: bool
    def report(self) -> None: ...

def product(automata: Iterable[Automaton | None]) -> Automaton | None: ...
