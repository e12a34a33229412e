"""Finding the files of a folder, so that each is either taken or named."""

import errno
import os
import warnings
from collections import defaultdict, deque
from collections.abc import Collection
from pathlib import Path

from ..errors import FormatError

# In an output folder of `tag`.
RECEIPTS = ".fstag"


class FolderListing:
    """`files` are those below `root`, through links too, in the order of their names."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.files: list[Path] = []
        self.unreadable: list[FormatError] = []
        self._left_out: dict[str, list[Path]] = defaultdict(list)
        seen: set[Path] = set()
        real_root = Path(os.path.realpath(root))
        waiting = deque([root])
        while waiting:
            folder = waiting.popleft()
            real = Path(os.path.realpath(folder))
            if real in seen or real in real_root.parents:
                self._left_out["links that lead back into the folder, or above it"].append(folder)
                continue
            seen.add(real)
            for inner in self._read(folder):
                # Links come last, so that a folder is found by its own name if it has one here.
                waiting.append(inner) if inner.is_symlink() else waiting.appendleft(inner)
        # Paths themselves compare without case on Windows, and the order must be the same anywhere.
        self.files.sort(key=lambda file: file.parts)

    def _read(self, folder: Path) -> list[Path]:
        """Take its files, and return its folders."""
        try:
            if not os.access(folder, os.X_OK):
                raise OSError(errno.EACCES, os.strerror(errno.EACCES))
            with os.scandir(folder) as entries:
                names = sorted(entry.name for entry in entries if entry.name != RECEIPTS)
        except OSError as error:
            self.unreadable.append(FormatError(folder, None, f"cannot be read ({error.strerror})"))
            return []
        folders: list[Path] = []
        for path in map(folder.joinpath, names):
            if path.name.startswith((".", "__MACOSX")):
                self._left_out["hidden"].append(path)
            else:
                (folders if os.path.isdir(path) else self.files).append(path)
        return folders

    def leave_out(self, reason: str, files: Collection[Path]) -> None:
        for file in files:
            self._left_out[reason].append(file)
        unwanted = set(files)
        self.files = [file for file in self.files if file not in unwanted]

    def warn(self) -> None:
        """Name all that is left out, in one warning for each reason."""
        for reason, paths in self._left_out.items():
            names = ", ".join(path.relative_to(self.root).as_posix() for path in sorted(paths))
            warnings.warn(f"{self.root}: left out ({reason}): {names}", stacklevel=2)
