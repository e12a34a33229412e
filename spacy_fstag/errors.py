"""The errors that users can cause and mend."""

from os import PathLike


class FstagError(ValueError):
    """A wrong setting, a missing model or bad data; the message says what to change."""


class FormatError(FstagError):
    """A file that cannot be read, with the place and the cause."""

    def __init__(self, path: str | PathLike[str], line: int | None, cause: str) -> None:
        # Passing all three on keeps the error picklable across worker processes.
        super().__init__(str(path), line, cause)
        self.path, self.line, self.cause = str(path), line, cause

    def __str__(self) -> str:
        place = self.path if self.line is None else f"{self.path}, line {self.line}"
        return f"{place}: {self.cause}"


def join_with_and(names: list[str]) -> str:
    """For a message, as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
