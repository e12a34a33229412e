"""The command group, and how its commands end on bad input."""

import functools
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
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


def replace_commands(message: str) -> None:
    """Let `spacy fstag`, with any arguments, end with this error."""
    spacy_app.registered_groups = [
        x for x in spacy_app.registered_groups if x.typer_instance != app
    ]
    settings = {"allow_extra_args": True, "ignore_unknown_options": True}

    @command("fstag", spacy_app, context_settings=settings, help=message)
    def refuse() -> None:
        raise FstagError(message)


def _reporting_errors(function: Command) -> Command:
    @functools.wraps(function)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            with _warnings_as_lines(), redirect_stdout(cast(Any, _Output(sys.stdout))):
                function(*args, **kwargs)
                sys.stdout.flush()
        except BrokenPipeError:
            _discard_output()
        except FstagError as error:
            print(f"error: {error}", file=sys.stderr)
            try:
                _Output(sys.stdout).flush()
            except (FstagError, BrokenPipeError):
                _discard_output()
            raise typer.Exit(1) from None

    return cast(Command, run)


def _discard_output() -> None:
    """Python flushes standard output once more at exit."""
    with suppress(OSError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Output:
    """Standard output or its buffer, whose failures are told from those of any other file."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def buffer(self) -> "_Output":
        return _Output(self._stream and self._stream.buffer)

    @property
    def encoding(self) -> str:
        return getattr(self._stream, "encoding", "utf-8")

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def write(self, data: Any) -> int:
        written = self._call("write", data)
        # Unbuffered, as with `python -u`, a disk that fills takes a part without an error.
        while isinstance(data, bytes) and written < len(data):
            written += self._call("write", data[written:])
        return written

    def writelines(self, pieces: Any) -> None:
        for piece in pieces:
            self.write(piece)

    def flush(self) -> None:
        if self._stream is not None:
            self._call("flush")

    def _call(self, method: str, *args: Any) -> int:
        if self._stream is None:
            raise FstagError("standard output cannot be written (it is closed)")
        try:
            return getattr(self._stream, method)(*args) or 0
        except BrokenPipeError:
            raise
        except OSError as error:
            cause = error.strerror or error
            raise FstagError(f"standard output cannot be written ({cause})") from None


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    """Each once, and without the line of source that Python would show."""

    @functools.cache
    def say(message: str) -> None:
        print(f"warning: {message}", file=sys.stderr, flush=True)

    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(str(message))
        yield
