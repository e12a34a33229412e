"""A weighted finite-state tagger and speller for spaCy."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .building.build import build_pipeline
    from .building.distilling.distill import distill_pipeline
    from .pipeline.streaming.texts import tag_texts

__version__ = "0.1.5"
__all__ = [
    "CandidateSource",
    "Factor",
    "FormatError",
    "FstagError",
    "__version__",
    "build_pipeline",
    "distill_pipeline",
    "tag_texts",
]


def _built_copy() -> str:
    """After `pip install .`, Python still finds the unbuilt checkout first when run inside it."""
    import os
    import sys
    from importlib.machinery import EXTENSION_SUFFIXES

    own = os.path.dirname(__file__)
    for folder in (own, *(os.path.join(entry, __name__) for entry in sys.path)):
        kernel = os.path.join(folder, "search", "viterbi")
        if any(os.path.exists(kernel + suffix) for suffix in EXTENSION_SUFFIXES):
            return folder
    return own


__path__ = [_built_copy()]

# spaCy imports this package for every user, so these two modules import nothing of size.
from .errors import FormatError, FstagError  # noqa: E402
from .tagging.protocols import CandidateSource, Factor  # noqa: E402

_IMPORTED_ON_USE = {
    "build_pipeline": ".building.build",
    "distill_pipeline": ".building.distilling.distill",
    "tag_texts": ".pipeline.streaming.texts",
}


def __getattr__(name: str) -> object:
    if name not in _IMPORTED_ON_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(_IMPORTED_ON_USE[name], __name__), name)
