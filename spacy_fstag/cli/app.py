"""The command group, and how its commands end on bad input."""

import functools
import os
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import typer
from spacy.cli import app as spacy_app

from ..errors import FstagError

Command = TypeVar("Command", bound=Callable[..., None])

app = typer.Typer(
    name="fstag",
    help="Commands of the finite-state tagger and speller.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
spacy_app.add_typer(app)


def reports_errors(command: Command) -> Command:
    """End with one line on bad input, and quietly when the reader of the output has gone."""

    @functools.wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            command(*args, **kwargs)
            sys.stdout.flush()
        except BrokenPipeError:
            # Python flushes standard output once more at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except FstagError as error:
            print(f"error: {error}", file=sys.stderr)
            raise typer.Exit(1) from None

    return cast(Command, run)
