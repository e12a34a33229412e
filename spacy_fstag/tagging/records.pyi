from .model import Model

class Records:
    def __init__(self, model: Model, n_common: int) -> None: ...
