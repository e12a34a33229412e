"""Where a speller's words, edit costs and scales come from."""

from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from spelling_support import check, edit_distance, firsts, marked, toy_model, toy_sentences, train

from spacy_fstag.analysers.analyser import guard_callable, read_analyser
from spacy_fstag.errors import FstagError
from spacy_fstag.spelling.casing import fold
from spacy_fstag.spelling.scales import RANKINGS, EvidenceScales, Tuning
from spacy_fstag.spelling.training.edits import learn_edit_costs
from spacy_fstag.spelling.training.frequency import expected_counts
from spacy_fstag.spelling.training.speller import SpellerConfig
from spacy_fstag.spelling.training.typos import add_misspellings
from spacy_fstag.text.sentence import Sentence

FEW = toy_sentences(15)


def test_a_treebanks_typos_stay_out_and_their_corrections_come_in():
    extra = [
        marked("we recieve wrds", recieve="receive", wrds=""),
        marked("we recieve"),
        marked("we sat their", their="there"),
        marked("alot", alot="a lot"),
    ]
    accepts = train([*toy_sentences(60), *extra]).dictionary.accepts
    assert not any(map(accepts, ["recieve", "wrds", "alot"]))
    assert accepts("receive") and accepts("their")


def test_beside_a_broad_list_a_corpus_word_must_be_seen_twice():
    sentences = [*FEW, marked("once twice twice")]
    broad = {word: 1 for sentence in FEW for word in sentence.words} | {"listed": 1}
    assert train(sentences, word_list={"listed": 1}).dictionary.accepts("once")
    accepts = train(sentences, word_list=broad).dictionary.accepts
    assert [accepts(word) for word in ("once", "twice", "listed")] == [False, True, True]
    training = SpellerConfig(min_count=1)
    assert train(sentences, training=training, word_list=broad).dictionary.accepts("once")


@pytest.mark.parametrize("best", ["plank", "plant"])
def test_a_lists_frequencies_rank_its_words(best):
    model = train(FEW, word_list={"plank": 1, "plant": 1, "Oslo": 5} | {best: 1000})
    assert firsts("planx olso", model, ranking="frequency") == {"planx": best, "olso": "Oslo"}


@pytest.mark.parametrize("source", ["texts", "ngram_lists"])
def test_text_and_counts_feed_the_word_model_but_not_the_dictionary(source):
    phrases = [["green", "plant"], ["wooden", "plank"], ["tyop", "here"]]
    given = phrases * 20 if source == "texts" else [[(words, 20) for words in phrases]]
    listed = dict.fromkeys(["green", "wooden", "plant", "plank"], 1)
    model = train(FEW, word_list=listed, **{source: given})
    found = [firsts(f"{word} planx", model, ranking="words") for word in ("green", "wooden")]
    assert found == [{"planx": "plant"}, {"planx": "plank"}]
    assert not model.dictionary.accepts("tyop")


def test_edit_costs_are_learned_and_carry_over_to_other_words():
    pairs = [(f"{start}z", f"{start}s") for start in ("cat", "dog", "book", "note", "lot", "eat")]
    costs = learn_edit_costs(pairs, Counter("abcdefghijklmnopqrstuvwxyz"))
    assert costs.cost("hills", "hillz") < costs.cost("hilly", "hillz") - 2
    listed = {"hills": 1, "hilly": 1}
    assert firsts("hillz", train(FEW, pairs, word_list=listed), ranking="edits")["hillz"] == "hills"
    uniform = train(FEW, pairs, SpellerConfig("uniform"), word_list=listed)
    scores = dict(check("hillz", uniform, ranking="edits")["hillz"].suggestions)
    assert scores["hills"] == scores["hilly"]


def test_a_known_error_is_corrected_at_any_distance():
    model = train(FEW, [("tchr", "teacher"), ("u", "we"), ("ottr", "otter")])
    assert firsts("u sat near the tchr x otter", model) == {"u": "we", "tchr": "teacher"}


def test_a_list_of_errors_the_wrong_way_round_is_refused():
    with pytest.raises(FstagError, match="columns swapped"):
        train(errors=[("the", "teh"), ("house", "huose"), ("dog", "dgo")])


def compounding(tmp_path, weights=None):
    """Stems that join freely."""
    weights = weights or dict.fromkeys(["talo", "katto", "kala", "kalat", "alo"], 0)
    lines, state = ["1\t0\t@0@\t#\t0", "1\t0"], 2
    for stem, weight in weights.items():
        path = [0, *range(state, state + len(stem) - 1), 1]
        for i, letter in enumerate(stem):
            lines.append(f"{path[i]}\t{path[i + 1]}\t{letter}\t{letter}\t{weight * (i == 0)}")
        state += len(stem) - 1
    (tmp_path / "stems.att").write_text("\n".join(lines[2:] + lines[:2]) + "\n")
    return read_analyser(tmp_path / "stems.att")


def test_an_analyser_is_a_dictionary_of_compounds(tmp_path):
    model = train(FEW, analyser=compounding(tmp_path))
    assert firsts("talokattokala taolkattokala", model) == {"taolkattokala": "talokattokala"}
    assert check("talo" * 14 + "x", model)["talo" * 14 + "x"].kind == "non-word"


def test_a_compound_pays_the_papers_penalty(tmp_path):
    model = train(FEW, analyser=compounding(tmp_path, {"talo": 0, "ka": 0, "taloko": 0}))

    def odds(compound):
        scales = EvidenceScales(frequency=0, compound=compound, words=0, tags=0)
        scaled = replace(model, tunings={"all": Tuning(scales)})
        scores = dict(check("taloke", scaled)["taloke"].suggestions)
        return scores["taloko"] / scores["taloka"]

    tokens = sum(len(sentence.words) for sentence in FEW)
    assert odds(0.5) / odds(0) == pytest.approx((tokens + 1) ** 0.5, rel=1e-3)


@pytest.mark.parametrize("best", ["talo", "tali"])
def test_an_analysers_weights_count(tmp_path, best):
    analyser = compounding(tmp_path, {"talo": 15, "tali": 15} | {best: 1})
    assert firsts("talx", train(FEW, analyser=analyser))["talx"] == best


def test_full_form_lists_and_functions_are_dictionaries_too(tmp_path):
    (tmp_path / "forms.tsv").write_text("otters\totter\tNNS\notter\totter\tNN\n")
    function = guard_callable(lambda word: ["otter+N"] if word in ("otter", "otters") else [])
    for analyser in (read_analyser(tmp_path / "forms.tsv"), function):
        assert firsts("otter ottres", train(FEW, analyser=analyser)) == {"ottres": "otters"}


def test_each_ranking_tunes_its_own_scales_only():
    for ranking, names in RANKINGS.items():
        scales = toy_model().tunings[ranking].scales
        assert all(value == 0 for name, value in scales._asdict().items() if name not in names)
        assert scales != Tuning.initial(ranking).scales


def test_a_list_without_counts_favours_the_relatives_of_the_corpuss_words():
    stems = ["".join(letters) for letters in product("bdgk", "aeiou", "lmnr", "aeiou")]
    words = sorted(stem + ending for stem in stems for ending in ("", "s", "ta"))
    used = set(stems[::3])
    counts = np.array([word[:4] in used and word[4:] != "ta" for word in words])
    everywhere = np.ones(len(words), bool)
    expected = dict(
        zip(words, expected_counts(words, everywhere, counts, ~everywhere), strict=True)
    )
    assert expected[stems[0] + "ta"] > 2 * expected[stems[1] + "ta"]


@pytest.mark.parametrize("column", [None, "pos"])
def test_a_corpus_needs_no_xpos(column):
    sentences = [Sentence.from_words(sentence.words) for sentence in toy_sentences(60)]
    for sentence in sentences if column else ():
        sentence.pos = ["PUNCT" if word == "." else "X" for word in sentence.words]
    model = train(sentences)
    assert (model.tagger is None) == (column is None)
    assert firsts("we will xat there .", model) == {"xat": "eat"}


@pytest.mark.parametrize(
    "texts", [["cat"], ["a"] * 30, ["1 2 3"] * 29 + ["cat"], ["x" * 99, "cat"]]
)
def test_tiny_and_odd_corpora(texts):
    model = train([Sentence.from_words(text.split(), ["X"] * len(text.split())) for text in texts])
    assert list(check("qqqqq", model)) == ["qqqqq"]


def test_a_corpus_without_words_is_refused():
    with pytest.raises(FstagError, match="no words"):
        train([marked("1 2 3")])


def test_generated_errors_are_seeded_non_words_near_their_words():
    dictionary, sentences = toy_model().dictionary, toy_sentences(200, seed=1)
    changed = add_misspellings(sentences, dictionary, 0.1)
    assert changed == add_misspellings(sentences, dictionary, 0.1)
    assert sentences == toy_sentences(200, seed=1)
    pairs = [(fold(s.words[i]), fold(meant)) for s in changed for i, meant in s.typos.items()]
    assert len(pairs) == round(0.1 * sum(len(sentence.words) for sentence in sentences))
    assert not any(dictionary.accepts(typed) for typed, _ in pairs)
    distances = Counter(edit_distance(*pair) for pair in pairs)
    assert distances[1] > 2 * distances[2] > 0
