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


def command(name: str, group: typer.Typer = app, **settings: Any) -> Callable[[Command], Command]:
    """Register a command that ends with one line on bad input, and quietly on a closed pipe."""
    return lambda function: group.command(name, **settings)(_reporting_errors(function))


def _reporting_errors(function: Command) -> Command:
    @functools.wraps(function)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            function(*args, **kwargs)
            sys.stdout.flush()
        except BrokenPipeError:
            # Python flushes standard output once more at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except FstagError as error:
            print(f"error: {error}", file=sys.stderr)
            raise typer.Exit(1) from None

    return cast(Command, run)
