import numpy as np

from .transducer import Transducer

def minimize(
    labels: np.ndarray, starts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
def determinize(acceptor: Transducer) -> Transducer | None: ...
