import numpy as np

from ..core.rows import Rows
from ..search.lattice import Lattice

def calibrated(
    lattice: Lattice,
    marginals: np.ndarray,
    powers: np.ndarray,
    totals: np.ndarray,
    positions: np.ndarray,
    chosen: np.ndarray,
) -> tuple[np.ndarray, Rows]: ...
