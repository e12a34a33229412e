"""The `spacy fstag` commands.

spaCy imports this package for every command that it runs, so each module here imports
what does the work inside its functions.
"""

from importlib import import_module
from importlib.util import find_spec

from .app import app

for _name in [
    "init_config",
    "tag",
    "count",
    "evaluate",
    "crossvalidate",
    "explain",
    "analyse",
    "weight",
    "export",
    "rules",
    "spell",
]:
    if find_spec(f"{__name__}.{_name}"):
        import_module(f"{__name__}.{_name}")

__all__ = ["app"]
