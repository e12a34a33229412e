"""Damaged analysers, as files and inside a model, give an FstagError or work."""

import os
import random
from contextlib import suppress

import numpy as np
import pytest
from analyser_samples import (
    ENGLISH,
    KINSHIP,
    KINSHIP_COUNTS,
    random_arcs,
    random_words,
    transducer_of,
)
from mutations import load

from spacy_fstag.analysers.analyser import analyser_from_bundle, read_analyser, write_transducer
from spacy_fstag.errors import FstagError
from spacy_fstag.formats.lists.frequencies import read_frequency_list
from spacy_fstag.formats.lists.table import read_tag_mapping

ROUNDS = 250 * int(os.environ.get("FSTAG_FUZZ", 1))
WORDS = ["", "Isänisälle", "walks", "\0", *random_words(0, 8)]
PIECES = [b"\t", b"\n", b" ", b";", b",", b'"', b"#", b"0", b"-1", b"9" * 30, b"\xff\xff", b"\0"]
PIECES += [b"@0@", b"@U.F.x@", b"@_IDENTITY_SYMBOL_@", b"\n--\n", b"1e999", b"[", b"+", b"\x80"]


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        place, piece = rng.randrange(len(data)), rng.choice([*PIECES, rng.randbytes(1)])
        data[place : place + rng.choice([len(piece), len(piece), 0, 9])] = piece
    return bytes(data)


def analyse(analyser):
    for word in WORDS:
        assert all(isinstance(reading.lemma, str) for reading in analyser(word))


@pytest.mark.parametrize("name", ["a.att", "a.hfstol", "a.tsv"])
def test_fuzz_files(name, tmp_path):
    path, rng, worked = tmp_path / name, random.Random(name), 0
    write_transducer(path, transducer_of(*random_arcs(1)))
    data = ENGLISH.read_bytes()[:400] if name == "a.tsv" else path.read_bytes()
    for _ in range(ROUNDS):
        path.write_bytes(mutated(data, rng))
        with suppress(FstagError):
            analyse(read_analyser(path))
            worked += 1
    assert 0 < worked < ROUNDS


@pytest.mark.parametrize("read", [read_frequency_list, read_tag_mapping])
def test_fuzz_tables(read, tmp_path):
    path, rng, worked = tmp_path / "table", random.Random(0), 0
    for _ in range(ROUNDS):
        path.write_bytes(mutated(KINSHIP_COUNTS.read_bytes(), rng))
        with suppress(FstagError):
            worked += bool(read(path))
    assert 0 < worked < ROUNDS


@pytest.mark.parametrize("source", [KINSHIP, ENGLISH], ids=["transducer", "list"])
def test_fuzz_saved_analysers(source):
    bundle, rng, worked = read_analyser(source).to_bundle(), random.Random(0), 0
    arrays = sorted(key for key, value in bundle.items() if isinstance(value, np.ndarray))
    for _ in range(ROUNDS):
        key = rng.choice(arrays)
        data, dtype = mutated(bundle[key].tobytes(), rng), bundle[key].dtype
        damaged = bundle | {key: np.frombuffer(data, dtype, len(data) // dtype.itemsize)}
        if (analyser := load(analyser_from_bundle, damaged)) is not None:
            # A list is unpacked as it is used, so its damage shows only then.
            with suppress(FstagError):
                analyse(analyser)
                worked += 1
    assert 0 < worked < ROUNDS
