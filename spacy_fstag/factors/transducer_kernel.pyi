import numpy as np

from ..search.composition import Composition
from ..search.lattice import Lattice
from .transducer import TransducerFactor

class TransducerComposition(Composition):
    def __init__(self, factor: TransducerFactor, lattice: Lattice, words: np.ndarray) -> None: ...
