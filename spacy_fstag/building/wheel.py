"""Packaging a saved pipeline with `spacy package`."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from spacy.util import is_package

from ..errors import FstagError


def require_build() -> None:
    if not is_package("build"):
        raise FstagError("a wheel needs the package build: pip install 'spacy-fstag[wheel]'")


def add_wheel(folder: Path) -> str:
    """Put a wheel of the pipeline into its folder, and return the file's name."""
    with tempfile.TemporaryDirectory() as work:
        command = [sys.executable, "-m", "spacy", "package", str(folder.absolute()), work]
        done = subprocess.run(
            [*command, "--build", "wheel"], cwd=work, capture_output=True, errors="replace"
        )
        wheels = list(Path(work).glob("*/dist/*.whl"))
        if done.returncode or not wheels:
            lines = (done.stderr.strip() or done.stdout.strip()).splitlines()
            raise FstagError(f"`spacy package` failed: {''.join(lines[-1:])}")
        shutil.move(wheels[0], folder)
    return wheels[0].name
