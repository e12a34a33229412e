"""An analyser as the tagger's lexicon, in a language whose spelling gives nothing away."""

import os
import random
from dataclasses import replace

import numpy as np
import pytest
from analyser_samples import transducer_of, write_dictionary
from mutations import load
from pipelines import reloaded

from spacy_fstag.analysers.analyser import TransducerAnalyser, read_analyser
from spacy_fstag.analysers.full_forms import FullFormAnalyser
from spacy_fstag.analysers.mapping import TagMapping
from spacy_fstag.errors import FstagError
from spacy_fstag.formats.lists.full_forms import Entry
from spacy_fstag.tagging.tagger import Tagger
from spacy_fstag.text.sentence import Sentence
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.tagger import train_tagger

CLASSES = {"s": "NOUN", "a": "ADJ", "v": "VERB"}
CASES = {"nom": "Nom", "gen": "Gen", "dat": "Dat"}
TAGS = {f"{c} {k}": f"{CLASSES[c]}|Case={CASES[k]}" for c in CLASSES for k in CASES}
_RANDOM = random.Random(0)
WORDS = {"".join(_RANDOM.choices("aeioukst", k=9)): _RANDOM.choice(list(TAGS)) for _ in range(400)}
SEEN, UNSEEN = list(WORDS)[:340], list(WORDS)[340:]
CORPUS = [
    Sentence.from_words(SEEN[at : at + 4], [TAGS[WORDS[word]] for word in SEEN[at : at + 4]])
    for at in range(0, len(SEEN), 4)
]
ENTRIES = [Entry(word, word, tags, 0.0) for word, tags in WORDS.items()]


def train(entries=ENTRIES, **settings):
    training = TrainingConfig(
        analyser=FullFormAnalyser.build(entries), **{"learner": None} | settings
    )
    return train_tagger(CORPUS, training, epochs=3)


def tags_of(tagger, words):
    return [tagger.tagset.labels[tag] for tag in tagger.tag(words).tags]


def candidates(tagger, word):
    return {tagger.tagset.labels[tag] for tag in tagger.lattice([word]).tags}


@pytest.mark.parametrize("learner", [None, TrainingConfig().learner], ids=["counted", "learned"])
def test_the_mapping_is_learned_and_saved(learner):
    tagger = train(learner=learner)
    copy = reloaded(tagger)
    assert tags_of(tagger, UNSEEN) == tags_of(copy, UNSEEN) == [TAGS[WORDS[w]] for w in UNSEEN]


def test_a_combination_that_the_corpus_lacks_is_mapped_by_its_parts():
    tagger = train([e._replace(tag=f"{e.tag} rare") if e.form in UNSEEN else e for e in ENTRIES])
    assert tags_of(tagger, UNSEEN) == [TAGS[WORDS[word]] for word in UNSEEN]


def test_a_reading_that_is_never_right_is_ignored():
    rng = random.Random(1)
    wrong = [Entry(word, word, f"{rng.choice(list(TAGS))} archaic", 0.0) for word in WORDS]
    assert tags_of(train(wrong + ENTRIES), UNSEEN) == [TAGS[WORDS[word]] for word in UNSEEN]


def test_a_list_in_the_models_own_tags_needs_no_shared_words():
    tagger = train([Entry(word, "", TAGS[WORDS[word]], 0.0) for word in UNSEEN], strict=True)
    best = [tagger.model.mapping(word, tagger.analyser(word))[0] >> 16 for word in UNSEEN]
    assert [tagger.tagset.labels[tag] for tag in best] == [TAGS[WORDS[word]] for word in UNSEEN]


def test_coverage_is_reported(capsys):
    train(ENTRIES[:85])
    report = capsys.readouterr().err
    assert "covers 25.0% of the corpus's word tokens and 25.0% of its 340 word types; it" in report


@pytest.mark.parametrize(
    "change, cause",
    [
        (lambda entry: entry._replace(form=f"{entry.form}x", lemma=""), "another language"),
        (lambda entry: entry._replace(form="ж" * 30 + entry.form, lemma=""), "are Cyrillic"),
        (lambda entry: entry._replace(form=entry.tag), "in another column"),
    ],
)
def test_an_analyser_that_covers_nothing_stops_training(change, cause):
    with pytest.raises(FstagError, match=f"covers 0.0% .*{cause}"):
        train(list(map(change, ENTRIES)))


def test_a_transducer_that_writes_the_words_is_named():
    arcs = [(0, 0, letter.upper() + "!", letter) for letter in "aeioukst"]
    config = TrainingConfig(analyser=TransducerAnalyser(transducer_of(arcs, {0: 0})))
    with pytest.raises(FstagError, match="writes the corpus's words"):
        train_tagger(CORPUS, config)


def test_a_hunspell_dictionary_travels_in_the_model(tmp_path):
    flags = dict(zip(TAGS, "ABCDEFGHI", strict=True))
    stems = ";".join(f"{word}/{flags[tags]}" for word, tags in WORDS.items())
    affixes = ";".join(f"SFX {flag} Y 1;SFX {flag} 0 qq ." for flag in flags.values())
    analyser = read_analyser(write_dictionary(tmp_path, affixes, stems))
    copy = reloaded(train_tagger(CORPUS, TrainingConfig(analyser=analyser, learner=None)))
    assert tags_of(copy, UNSEEN) == [TAGS[WORDS[word]] for word in UNSEEN]


def test_a_table_overrides_and_strict_mode_excludes():
    tagger = train(mapping=[("s+nom", "VERB|Case=Gen"), ("s nom", "ADJ|Case=Gen")], strict=True)
    for word, tags in WORDS.items():
        if tags == "s nom":
            assert candidates(tagger, word) <= {"VERB|Case=Gen", "ADJ|Case=Gen"}
        else:
            assert candidates(tagger, word) == {TAGS[tags]}
    assert len(candidates(tagger, "lacking")) > 1


def test_a_table_that_names_an_unknown_tag():
    with pytest.raises(FstagError, match="names 'NN'"):
        train(mapping=[("s nom", "NN")])


def test_a_table_that_fits_no_reading():
    with pytest.warns(UserWarning, match="no row of the tag mapping fits"):
        train(mapping=[("s", "VERB|Case=Gen")])


def test_a_word_with_a_thousand_readings():
    many = [Entry("many", f"l{n}", f"s nom x{n}", 0.0) for n in range(1000)]
    assert tags_of(train(ENTRIES + many), ["many"]) == ["NOUN|Case=Nom"]


def test_fuzz_saved_mappings():
    tagger, rng, worked = train(mapping=[("s nom", "VERB|Case=Gen")]), random.Random(0), 0
    rounds = 150 * int(os.environ.get("FSTAG_FUZZ", 1))
    for _ in range(rounds):
        bundle = tagger.model.mapping.to_bundle()
        part = rng.choice([bundle, bundle["parts"], bundle["listed"]])
        key = rng.choice([key for key, value in part.items() if isinstance(value, np.ndarray)])
        part[key] = part[key].copy()[: rng.choice([None, None, -1])]
        place = rng.randrange(part[key].nbytes or 1)
        part[key].reshape(-1).view(np.uint8)[place : place + 1] = rng.randrange(256)
        if (mapping := load(TagMapping.from_bundle, bundle, len(tagger.tagset))) is not None:
            worked += bool(tags_of(Tagger(replace(tagger.model, mapping=mapping), 0), UNSEEN))
    assert 0 < worked < rounds
