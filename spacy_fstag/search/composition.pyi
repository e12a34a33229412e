import numpy as np

from .automaton import Automaton
from .lattice import Lattice

class Composition(Automaton):
    name: str
    has_rejected: bool
    def swap_costs(self, path: np.ndarray) -> np.ndarray: ...

class PairCosts(Composition):
    def __init__(
        self,
        name: str,
        lattice: Lattice,
        own: np.ndarray,
        pairs: np.ndarray,
        pair_starts: np.ndarray,
    ) -> None: ...
