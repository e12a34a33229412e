import numpy as np

from ..search.lattice import Lattice
from ..search.tables import Tables
from ..text.forms import FormTable
from .model import Beam
from .records import Records
from .sentences import SentenceReader

class Decoder:
    input: SentenceReader
    def __init__(
        self, records: Records, tables: Tables, limits: Beam, forms: FormTable
    ) -> None: ...
    def best_tags(self) -> np.ndarray: ...
    def best_tags_in_lattice(self) -> np.ndarray: ...
    def lattice(self, fixed: np.ndarray | None = None) -> Lattice: ...
