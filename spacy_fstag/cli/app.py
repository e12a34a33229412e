"""The command group, and how its commands end on bad input."""

import functools
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TypeVar, cast

import typer
from spacy.cli import app as spacy_app

from ..errors import FstagError

Command = TypeVar("Command", bound=Callable[..., None])

# The parameters that name where a command writes, and the commands that need none for a file.
_DESTINATIONS = ("output", "output_dir", "folder", "json_path", "html_path")
_FILE_COMMANDS = ("build", "init-config")

app = typer.Typer(
    name="fstag",
    help="Commands of the finite-state tagger and speller.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
spacy_app.add_typer(app)


def command(name: str, group: typer.Typer = app, **settings: Any) -> Callable[[Command], Command]:
    """Register a command that ends with one line on bad input.

    A closed pipe ends it quietly if it prints its product, and does not stop it if that is a file.
    """
    return lambda function: group.command(name, **settings)(_reporting_errors(name, function))


def replace_commands(message: str) -> None:
    """Let `spacy fstag`, with any arguments, end with this error."""
    spacy_app.registered_groups = [
        x for x in spacy_app.registered_groups if x.typer_instance != app
    ]
    settings = {"allow_extra_args": True, "ignore_unknown_options": True}

    @command("fstag", spacy_app, context_settings=settings, help=message)
    def refuse() -> None:
        raise FstagError(message)


def _reporting_errors(name: str, function: Command) -> Command:
    @functools.wraps(function)
    def run(*args: Any, **kwargs: Any) -> None:
        output: Any = _Output(sys.stdout, _CLOSED if _makes_file(name, kwargs) else ())
        messages: Any = _Output(sys.stderr, (OSError,))
        with redirect_stdout(output), redirect_stderr(messages):
            try:
                with _warnings_as_lines():
                    function(*args, **kwargs)
                output.flush()
            except BrokenPipeError:
                pass
            except FstagError as error:
                print(f"error: {error}", file=messages)
                raise typer.Exit(1) from None
            finally:
                output.finish()
                messages.finish()

    return cast(Command, run)


def _makes_file(name: str, arguments: dict[str, Any]) -> bool:
    places = [str(arguments[key]) for key in _DESTINATIONS if arguments.get(key) is not None]
    if "-" in places or arguments.get("show_list"):
        return False
    return bool(places) or name in _FILE_COMMANDS


class _ClosedStreamError(OSError):
    """The process was started without this stream."""


_CLOSED = (BrokenPipeError, _ClosedStreamError)


class _Output:
    """A standard stream or its buffer, whose failures are told from those of any other file.

    After a failure of the `ignored` kinds, what is written goes nowhere.
    """

    def __init__(self, stream: Any, ignored: tuple[type[OSError], ...]) -> None:
        self._stream, self._ignored = stream, ignored

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def buffer(self) -> "_Output":
        return _Output(self._stream and self._stream.buffer, self._ignored)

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

    def finish(self) -> None:
        """Python flushes once more at exit, and a failure then would change the exit status."""
        try:
            self.flush()
        except (FstagError, BrokenPipeError):
            self._discard()

    def _discard(self) -> None:
        with suppress(OSError, AttributeError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())

    def _call(self, method: str, *args: Any) -> int:
        try:
            if self._stream is None:
                raise _ClosedStreamError("it is closed")
            return getattr(self._stream, method)(*args) or 0
        except self._ignored:
            self._discard()
            return sum(map(len, args))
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
