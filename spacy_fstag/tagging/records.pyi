from ..lexicon.respelling import Respelling
from .model import Model
from .plugins import SourceMixer

class Records:
    def __init__(
        self,
        model: Model,
        n_common: int,
        sources: SourceMixer | None,
        respelling: Respelling | None,
    ) -> None: ...
