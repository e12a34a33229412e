"""The `spacy fstag` commands.

spaCy imports this package for every command that it runs, so each module here imports
what does the work inside its functions.
"""

import re

import typer

from .app import app

# As in pyproject.toml. An older Typer fails on our options, and with them on all of `spacy`.
_MIN_TYPER = (0, 18)

if tuple(map(int, re.findall(r"\d+", typer.__version__)[:2])) >= _MIN_TYPER:
    # Importing a module registers its commands, and `--help` lists them in this order.
    # isort: off
    from .training import build, distill, init_config, count, crossvalidate  # noqa: F401
    from .tagging import tag, frequencies, evaluate, explain  # noqa: F401
    from .analysers import analyse, weight, export  # noqa: F401
    from . import rules, spell  # noqa: F401

    # isort: on
else:
    from .app import replace_commands

    replace_commands(
        f"spacy fstag needs a newer Typer than {typer.__version__}: pip install -U typer"
    )

__all__ = ["app"]
