"""Damaged models, damaged lists and odd text: a clear error or a result, and nothing else."""

import os
from contextlib import suppress
from random import Random

import numpy as np
import pytest
from mutations import leaves
from spelling_support import shared_nlp, toy_nlp, toy_sentences, train
from support import ASSETS

from spacy_fstag.analysers.analyser import read_analyser
from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes
from spacy_fstag.formats.lists.ngram_counts import read_ngram_counts
from spacy_fstag.formats.lists.word_list import read_word_list
from spacy_fstag.spelling.model import KIND
from spacy_fstag.spelling.training.misspellings import read_error_pairs

ROUNDS = int(os.environ.get("FSTAG_FUZZ", 1))
VALUES = [None, -1, 0, 1, 2**40, 1e30, -1e30, float("nan"), "", "x", "abc" * 99, [], {}, True]


def damaged(value, random):
    if not isinstance(value, np.ndarray) or not value.size or random.random() < 0.1:
        return random.choice(VALUES)
    if random.random() < 0.2:
        return value[: random.randrange(len(value))]
    value = value.copy()
    for _ in range(random.choice([1, 1, 5])):
        if random.random() < 0.5:
            value.flat[random.randrange(value.size)] = value.flat[random.randrange(value.size)]
        else:
            value.reshape(-1).view(np.uint8)[random.randrange(value.nbytes)] = random.randrange(256)
    return value


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_damaged_models():
    analyser = read_analyser(ASSETS / "lexicons" / "kinship.att")
    model = train(toy_sentences(15), [("teh", "the"), ("their", "there")], analyser=analyser)
    saved = bundle_to_bytes(KIND, model.with_words(["Zorb"]).to_bundle())
    nlp, random, refused = toy_nlp(real_words=True, spacing=True), Random(0), 0
    for _ in range(300 * ROUNDS):
        bundle = bundle_from_bytes(KIND, saved)
        part = random.choice(
            ["dictionary"] * 3 + ["errors", "word_model", "tunings", "rewriting", None]
        )
        node, key = random.choice(list(leaves(bundle[part] if part else bundle)))
        node[key] = damaged(node[key], random)
        try:
            # The checksum is right, so only validation stands in the way.
            nlp.get_pipe("fst_speller").from_bytes(bundle_to_bytes(KIND, bundle))
        except FormatError:
            refused += 1
            continue
        assert nlp("Teh xat sat their in Londn, thegarden hou se isoistä.")._.corrected
    assert 0 < refused < 300 * ROUNDS


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_error_pairs, 'typo,correct\nteh,the\n"alot","a lot"\n'),
        (read_error_pairs, "teh->the\nwich->which, witch\n"),
        (read_error_pairs, '{"words": ["a", "cta"], "errors": [{"i": 1, "correct": "cat"}]}\n' * 2),
        (read_word_list, "personal_ws-1.1 en 2\nzorb/S\n# a note\nQuux\t3\n"),
        (read_ngram_counts, "ngram\tcount\nof the\t1,200\n<s> we\t3\ncat\t7\n"),
    ],
)
def test_damaged_lists(tmp_path, read, text):
    random, path, accepted = Random(0), tmp_path / "list", 0
    for _ in range(200 * ROUNDS):
        data = bytearray(text.encode())
        for _ in range(random.randint(1, 4)):
            place = random.randrange(len(data) + 1)
            noise = bytes(
                random.choices(b'\t\n\r ,;"#->{}[]09.\0\xff\xc2\xa0', k=random.randrange(3))
            )
            data[place : place + random.randrange(6)] = noise
        path.write_bytes(data)
        with suppress(FstagError):
            accepted += bool(list(read(path)))
    assert accepted


def test_odd_text():
    pieces = [
        "teh",
        "the",
        "Cat",
        "hou",
        "se",
        "İ",
        "ß",
        "ǅ",
        "ς",
        "\xad",
        "\u0301",
        "\u200d",
        "你",
    ]
    pieces += [*"  \n\t-'’`.(/_1😀\0", "ooo", "a" * 58]
    random, options = Random(0), toy_nlp(real_words=True, spacing=True)
    for _ in range(300 * ROUNDS):
        text = "".join(random.choices(pieces, k=random.randrange(25)))
        for nlp in (shared_nlp(), options):
            doc = nlp(text)
            assert doc.text == text
            assert doc._.corrected.count("\n") == text.count("\n")
            assert doc._.corrected == text or any(token._.suggestions for token in doc)
