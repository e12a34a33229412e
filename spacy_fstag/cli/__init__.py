"""The `spacy fstag` commands.

spaCy imports this package for every command that it runs, so each module here imports
what does the work inside its functions.
"""

from .app import app

__all__ = ["app"]
