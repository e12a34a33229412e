import numpy as np

from ...search.automaton import Automaton
from ..cohorts import Cohorts
from .compiler import RuleNfa

class Matcher(Automaton):
    def __init__(
        self,
        nfa: RuleNfa,
        rows: np.ndarray,
        cohorts: Cohorts,
        sentence_starts: np.ndarray,
        costs: np.ndarray,
    ) -> None: ...
    def breaches(self, path: np.ndarray) -> np.ndarray: ...

def copy_states(
    rows: np.ndarray,
    flags: np.ndarray,
    tags: np.ndarray,
    n_tags: int,
    tables: np.ndarray,
    state_starts: np.ndarray,
    question_starts: np.ndarray,
    questions: np.ndarray,
) -> None: ...
