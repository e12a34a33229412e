from .automaton import Automaton
from .lattice import Lattice, Paths
from .tables import Tables

MAX_N_BEST: int

def search(
    tables: Tables,
    lattice: Lattice,
    automaton: Automaton | None = None,
    beam: float = 0,
    max_states: int = 0,
    margin: float = 0,
    marginals: bool = False,
    n_best: int = 0,
) -> Paths: ...
