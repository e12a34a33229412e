"""The spellers that we compare with. Needs symspellpy, and Hunspell and Aspell with en_US."""

import os
import subprocess
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

EN_US = Path("/usr/share/hunspell/en_US.dic")
COMMANDS = {
    "Aspell": ["aspell", "--encoding=utf-8", "-d", "en_US"],
    "Hunspell": ["hunspell", "-i", "utf-8", "-d", "en_US"],
}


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
    return _through_pipe("Hunspell", words)


def aspell(words: Sequence[str]) -> list[list[str]]:
    return _through_pipe("Aspell", words)


def unknown_words(name: str, lines: Sequence[str]) -> list[str]:
    """Each word that Hunspell or Aspell marks in a text, which it cuts by itself."""
    return _run([*COMMANDS[name], "list" if name == "Aspell" else "-l"], lines).split()


def _run(command: list[str], lines: Sequence[str]) -> str:
    try:
        return subprocess.run(
            command,
            input="".join(f"{line}\n" for line in lines),
            capture_output=True,
            encoding="utf-8",
            check=True,
            env=os.environ | {"LC_ALL": "C.UTF-8"},
        ).stdout
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"{command[0]} with en_US is needed: {error}") from None


def _through_pipe(name: str, words: Sequence[str]) -> list[list[str]]:
    """Ispell's protocol: a banner, then for each line its answers and a blank line."""
    answers: list[list[str]] = [[]]
    for line in _run([*COMMANDS[name], "-a"], [f"^{word}" for word in words]).splitlines()[1:]:
        if not line:
            answers.append([])
        elif line.startswith("&"):
            answers[-1] += line.partition(": ")[2].split(", ")
    assert len(answers) == len(words) + 1
    return answers[:-1]


PEERS = {"Aspell": aspell, "symspellpy": symspell, "Hunspell": hunspell}
