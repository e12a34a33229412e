"""Paths and helpers that several test modules use."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
ASSETS = ROOT / "assets"


def treebank_file(name):
    """A file of the treebank folder beside the project; the test is skipped without it."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the treebank file {name} is not beside the project")
    return path


def run_spacy(*args, stdin=None, cwd=None, check=True):
    """Run `python -m spacy ...` as a user would."""
    command = [sys.executable, "-m", "spacy", *map(str, args)]
    done = subprocess.run(command, input=stdin, cwd=cwd, capture_output=True, encoding="utf-8")
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done
