"""Small analysers for the tests, a lookup by enumeration, and HFST's programs."""

import math
import random
import re
import shutil
import subprocess

import numpy as np
import pytest
from support import ASSETS

from spacy_fstag.fst.transducer import Transducer

ENGLISH = ASSETS / "lexicons" / "english.tsv"
KINSHIP = ASSETS / "lexicons" / "kinship.att"
KINSHIP_COUNTS = ASSETS / "lexicons" / "kinship-counts.tsv"

FLAGS = [f"@{operator}.F.{value}@" for operator in "PNRDU" for value in "xy"]
FLAGS += ["@R.F@", "@D.F@", "@C.F@", "@P.G.x@", "@R.G.x@"]
_FLAG = re.compile(r"@([PNRDCU])\.(\w+)(?:\.(\w+))?@")


def transducer_of(arcs, finals):
    """From (source, target, input, output[, weight]) and the final weight of each final state."""
    arcs = [(*arc, 0.0)[:5] for arc in arcs]
    size = 1 + max([0, *finals, *(state for arc in arcs for state in arc[:2])])
    final_weights = np.full(size, np.inf)
    final_weights[list(finals)] = list(finals.values())
    sources, targets = (np.array([arc[side] for arc in arcs], np.int32) for side in (0, 1))
    symbols = [arc[side] for side in (2, 3) for arc in arcs]
    inputs, weights = np.arange(len(arcs)), np.array([arc[4] for arc in arcs])
    return Transducer.from_arcs(
        symbols, sources, targets, inputs, inputs + len(arcs), weights, final_weights
    )


def random_arcs(seed, size=6):
    """Arcs and final states. Only letters lead backwards, and each state can reach the last."""
    rng = random.Random(seed)
    arcs = [(state, state + 1, rng.choice("ab"), "x", 0.5) for state in range(size - 1)]
    for _ in range(3 * size):
        source, target = rng.randrange(size), rng.randrange(size)
        symbol = rng.choice(["a", "b", "ä", "ch"])
        if source < target and rng.random() < 0.7:
            symbol = rng.choice(["", "", "", "", *FLAGS])
        output = symbol if symbol in FLAGS else rng.choice(["", "x", "ö", "+Tag", "[N=1]"])
        arcs.append((source, target, symbol, output, rng.randrange(-4, 16) / 4))
    return arcs, {size - 1: 0.25, rng.randrange(size): 1.0}


def random_words(seed, count=40):
    rng = random.Random(seed)
    letters = ["a", "a", "b", "b", "ä", "ch"]
    return sorted({"".join(rng.choices(letters, k=rng.randint(1, 4))) for _ in range(count)})


def enumerate_paths(arcs, finals, word, state=0, flags=None):
    """Yield each path's output and weight. A flag's setting is (is positive, value)."""
    flags = flags or {}
    if not word and state in finals:
        yield "", finals[state]
    for source, target, symbol, output, weight in arcs:
        after = flags
        if source == state and (flag := _FLAG.fullmatch(symbol)):
            symbol, output, after = "", "", _after_flag(flags, *flag.groups())
        if source == state and after is not None and word.startswith(symbol):
            for rest, cost in enumerate_paths(arcs, finals, word[len(symbol) :], target, after):
                yield output + rest, weight + cost


def _after_flag(flags, operator, feature, value):
    held = flags.get(feature)
    is_set = held == (True, value) if value else held is not None
    if operator in "RD":
        return flags if is_set == (operator == "R") else None
    if operator == "U" and held is not None and held[0] != (held[1] == value):
        return None
    return flags | {feature: None if operator == "C" else (operator != "N", value)}


def cheapest(paths):
    """The least weight of each output, to three decimals."""
    best = {}
    for output, weight in paths:
        best[output] = min(round(weight, 3), best.get(output, math.inf))
    return best


def run_tool(program, *arguments, stdin=b""):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    command = [program, *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, check=True).stdout


def compile_with_hfst(att, target, option="-w"):
    run_tool("hfst-fst2fst", option, "-o", target, stdin=run_tool("hfst-txt2fst", att))
    return target


def hfst_lookup(path, words):
    """For each word, the least weight of each of HFST's outputs."""
    printed = run_tool("hfst-lookup", "-q", path, stdin="\n".join([*words, ""]).encode())
    found = {word: [] for word in words}
    for line in filter(None, printed.decode().split("\n")):
        word, output, weight = line.split("\t")
        if weight != "inf":
            found[word].append((output, float(weight)))
    return {word: cheapest(paths) for word, paths in found.items()}


def write_dictionary(folder, affixes, stems, encoding="utf-8"):
    """A Hunspell dictionary from lines that ";" separates. Returns the path of its .dic file."""
    lines = [line.strip() for line in stems.split(";")]
    affixes = "".join(f"{line.strip()}\n" for line in affixes.split(";"))
    header = "" if "SET " in affixes else "SET UTF-8\n"
    (folder / "x.aff").write_bytes((header + affixes).encode(encoding))
    (folder / "x.dic").write_bytes("\n".join([str(len(lines)), *lines, ""]).encode(encoding))
    return folder / "x.dic"
