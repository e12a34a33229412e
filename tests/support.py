"""Paths and helpers that several test modules use."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
ASSETS = ROOT / "assets"
SAMPLE_TRAIN = ASSETS / "sample" / "train.conllu"
SAMPLE_DEV = ASSETS / "sample" / "dev.conllu"
# With trees and entities.
NEWS = ASSETS / "news"
NEWS_TRAIN, NEWS_DEV = NEWS / "train.conllu", NEWS / "dev.conllu"


def treebank_file(name):
    """A file of the treebank folder beside the project; the test is skipped without it."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the treebank file {name} is not beside the project")
    return path


def format_version(data):
    """Of a model file: the four bytes after its magic number."""
    return int.from_bytes(data[8:12], "little")


def run_spacy(*args, stdin=None, cwd=None, check=True):
    """Run `python -m spacy ...` as a user would."""
    command = [sys.executable, "-m", "spacy", *map(str, args)]
    done = subprocess.run(command, input=stdin, cwd=cwd, capture_output=True, encoding="utf-8")
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


def train_on_sample(config, output, **overrides):
    """`spacy train` in this process; returns the best model's folder.

    `config` is a path or the name of a bundled one. Overrides have "__" for dots.
    """
    from spacy.cli.train import train

    path = config if isinstance(config, Path) else ROOT / "configs" / f"{config}.cfg"
    settings = {"paths.train": SAMPLE_TRAIN, "paths.dev": SAMPLE_DEV}
    settings |= {name.replace("__", "."): value for name, value in overrides.items()}
    settings = {k: str(v) if isinstance(v, Path) else v for k, v in settings.items()}
    train(path, output, overrides=settings)
    return Path(output) / "model-best"
