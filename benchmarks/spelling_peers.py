"""The spellers that we compare with. Needs symspellpy, and Hunspell and Aspell with en_US."""

import os
import subprocess
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def symspell_file(name: str) -> Path:
    spec = find_spec("symspellpy")
    if spec is None or spec.origin is None:
        raise SystemExit("symspellpy is missing: pip install 'spacy-fstag[benchmarks]'")
    return Path(spec.origin).with_name(name)


def word_list() -> Path:
    return symspell_file("frequency_dictionary_en_82_765.txt")


def bigram_list() -> Path:
    return symspell_file("frequency_bigramdictionary_en_243_342.txt")


def open_symspell() -> Any:
    from symspellpy import SymSpell

    speller = SymSpell(max_dictionary_edit_distance=2, prefix_length=7)
    speller.load_dictionary(word_list(), 0, 1)
    return speller


def symspell(words: Sequence[str]) -> list[list[str]]:
    from symspellpy import Verbosity

    lookup = open_symspell().lookup
    return [[found.term for found in lookup(word.lower(), Verbosity.ALL, 2)] for word in words]


def hunspell(words: Sequence[str]) -> list[list[str]]:
    return _through_pipe(["hunspell", "-a", "-i", "utf-8", "-d", "en_US"], words)


def aspell(words: Sequence[str]) -> list[list[str]]:
    return _through_pipe(["aspell", "-a", "--encoding=utf-8", "-d", "en_US"], words)


def _through_pipe(command: list[str], words: Sequence[str]) -> list[list[str]]:
    """Ispell's protocol: a banner, then for each line its answers and a blank line."""
    try:
        done = subprocess.run(
            command,
            input="".join(f"^{word}\n" for word in words),
            capture_output=True,
            encoding="utf-8",
            check=True,
            env=os.environ | {"LC_ALL": "C.UTF-8"},
        )
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"{command[0]} with en_US is needed: {error}") from None
    answers: list[list[str]] = [[]]
    for line in done.stdout.splitlines()[1:]:
        if not line:
            answers.append([])
        elif line.startswith("&"):
            answers[-1] += line.partition(": ")[2].split(", ")
    assert len(answers) == len(words) + 1
    return answers[:-1]


PEERS = {"Aspell": aspell, "symspellpy": symspell, "Hunspell": hunspell}
