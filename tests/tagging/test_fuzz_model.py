"""A model file that was altered and given a new checksum is refused, or works."""

import copy
import os
import random
from contextlib import suppress

import pytest
import spacy
from mutations import altered_loads, mutate
from support import SAMPLE_TRAIN

from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.counts import Counts
from spacy_fstag.training.tagger import train_tagger

ROUNDS = 300 * int(os.environ.get("FSTAG_FUZZ", 1))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("settings", [{}, {"confidence": True, "n_best": 2}])
def test_altered_models(morphology_model, settings):
    data = (morphology_model / "fst_tagger" / "model.fstag").read_bytes()
    original, rng = bundle_from_bytes("tagger", data), random.Random(len(settings))
    nlp = spacy.blank("en")
    component = nlp.add_pipe("fst_tagger", config=settings)
    for _ in altered_loads(component, "tagger", original, rng, ROUNDS):
        assert nlp("The Blick was zorping 12 dogs.  She reads a book").to_json()["tokens"]


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:.*accepts no tagging")
def test_altered_factors(tagger_model, tmp_path):
    arcs = (
        "0 1 Blick JJ 1\n0 0 <other> <other> 0\n1 2 <eps> NN -1\n2 0 was <eps> 2\n1 0 <eps> <eps>\n"
    )
    (tmp_path / "own.att").write_text(arcs + "0\n")
    nlp, rng, refused = spacy.blank("en"), random.Random(0), 0
    component = nlp.add_pipe("fst_tagger", config={"confidence": True})
    component.from_disk(tagger_model / "fst_tagger").add_factor(tmp_path / "own.att")
    original = bundle_from_bytes("tagger", component.to_bytes())
    for _ in range(ROUNDS):
        altered = {"factors": copy.deepcopy(original["factors"])}
        mutate(altered, rng)
        try:
            component.from_bytes(bundle_to_bytes("tagger", original | altered))
        except FormatError:
            refused += 1
            continue
        assert nlp("The Blick was zorping.")[0].tag_
    assert 0 < refused < ROUNDS


def test_altered_counts(tmp_path):
    path, rng, refused, trained = tmp_path / "a.counts", random.Random(0), 0, 0
    Counts.from_sentences(list(read_corpus(SAMPLE_TRAIN))[:5]).to_disk(path)
    data = path.read_bytes()
    for _ in range(ROUNDS // 3):
        bundle = copy.deepcopy(bundle_from_bytes("counts", data))
        mutate(bundle, rng)
        path.unlink()
        path.write_bytes(bundle_to_bytes("counts", bundle))
        try:
            counts = Counts.from_disk(path)
        except FormatError:
            refused += 1
            continue
        # The file is sound, but a changed tag may be one that training refuses.
        with suppress(FstagError):
            train_tagger(counts, TrainingConfig(("tag", "pos", "morph")), epochs=1)
            trained += 1
    assert refused and trained
