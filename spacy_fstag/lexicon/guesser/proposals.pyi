import numpy as np

from ...text.features import Forms
from .guesser import GuesserSettings, GuessTable

MAX_PROPOSALS: int
SMOOTHINGS: tuple[str, ...]

class Proposer:
    def __init__(
        self, settings: GuesserSettings, n_tags: int, table: GuessTable | None = None
    ) -> None: ...
    def keys(self, forms: Forms) -> list[tuple[np.ndarray, np.ndarray]]: ...
