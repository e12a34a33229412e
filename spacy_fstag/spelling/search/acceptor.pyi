from ...fst.transducer import Transducer
from .alignment import EditCosts
from .ngrams import LetterModel

COMPOUND_MARK: str

class AcceptorSearch:
    acceptor: Transducer
    def __init__(self, acceptor: Transducer) -> None: ...
    def accepts(self, word: str) -> bool: ...
    def nearest(
        self,
        typed: str,
        max_distance: int,
        edits: EditCosts,
        spelling: LetterModel,
        edit_scale: float = ...,
        distance_scale: float = ...,
        spelling_scale: float = ...,
        *,
        join_cost: float = ...,
        ceiling: float = ...,
        beam: float = ...,
        letter_cap: float = ...,
        far_cost: float = ...,
        min_distance: int = ...,
    ) -> list[tuple[float, str, str, int, float, float, int]]: ...
