"""The `spacy fstag` commands.

spaCy imports this package for every command that it runs, so each module here imports
what does the work inside its functions.
"""

# Importing a module registers its commands, and `--help` lists them in this order.
# isort: off
from . import build, init_config, tag, count, evaluate, crossvalidate, explain  # noqa: F401
from . import analyse, weight, export, rules, spell  # noqa: F401

# isort: on
from .app import app

__all__ = ["app"]
