import numpy as np

from ..cohorts import Cohorts
from .pruner import Pruner

MAX_VARIABLES: int
WINDOWS_BEFORE: int
WINDOWS_AFTER: int

class TooManyVisits(Exception): ...

class PruningPass:
    def __init__(
        self, program: Pruner, cohorts: Cohorts, subreadings: np.ndarray, values: np.ndarray
    ) -> None: ...
    def run(self, first: int, end: int, without: int) -> np.ndarray: ...
