import numpy as np

from ..cohorts import Cohorts
from .pruner import Pruner

MAX_VARIABLES: int

class PruningPass:
    def __init__(self, program: Pruner, cohorts: Cohorts) -> None: ...
    def run(self) -> np.ndarray: ...
