"""Candidate sources and factors that are written in Python and named in the config."""

import math
import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from oracle import all_paths
from pipelines import load_with, tags_of, trained
from spacy.tokens import Doc
from support import ROOT, SAMPLE_DEV, SAMPLE_TRAIN, run_spacy

from spacy_fstag import Factor, FstagError
from spacy_fstag.search.costs import UNIT
from spacy_fstag.tagging.explanation import explain

TEXT = "The blick sleeps."
GIVEN = {}


@spacy.registry.misc("tests.Given.v1")
def given(key):
    return GIVEN[key]


def block(plugin):
    GIVEN[str(id(plugin))] = plugin
    return {"own": {"@misc": "tests.Given.v1", "key": str(id(plugin))}}


@pytest.fixture
def with_factor(tagger_model):
    return lambda factor, **settings: load_with(tagger_model, factors=block(factor), **settings)


@pytest.fixture
def with_source(tagger_model):
    return lambda source: load_with(tagger_model, candidate_sources=block(source), confidence=True)


class Listed(Factor):
    def __init__(self, own=(), pairs=()):
        self.own, self.pairs = own, pairs

    def candidate_costs(self, words, candidates):
        return self.own

    def pair_costs(self, words, candidates):
        return self.pairs


class BlickIsAnAdjective:
    """No subclass, and one method."""

    def candidate_costs(self, words, candidates):
        return [(i, "JJ", -50) for i, word in enumerate(words) if word == "blick"]


def test_a_factor_sees_each_sentence_without_whitespace(with_factor):
    seen = []

    class Watcher(Factor):
        def pair_costs(self, words, candidates):
            seen.append((list(words), candidates))

    docs = list(with_factor(Watcher()).pipe([" The  dog sleeps. She reads.", "", "Go"]))
    assert [words for words, _ in seen] == [
        ["The", "dog", "sleeps", "."],
        ["She", "reads", "."],
        ["Go"],
    ]
    chosen = [token.tag_ for doc in docs for token in doc if not token.is_space]
    offered = [each for _, candidates in seen for each in candidates]
    assert all(tag in tags for tag, tags in zip(chosen, offered, strict=True))


def test_best_path_confidence_and_n_best_are_those_of_enumeration(with_factor):
    own = [(0, "NN", 2.5), (1, "NNS", -1.0), (1, "NNS", -0.5), (0, "VB", math.inf)]
    pairs = [(0, "JJ", "NNS", -3.0), (0, "NN", "VBZ", 4.0), (0, "NNP", "VBZ", math.inf)]
    settings = {"confidence": True, "n_best": 4, "beam": 0, "max_states": 0, "margin": 0}
    nlp, words = with_factor(Listed(own, pairs), **settings), ["blick", "zorps"]
    tagger, odds = nlp.get_pipe("fst_tagger").tagger, {}
    lattice, labels = tagger.lattice(words, [1, -1]), tagger.tagset.labels
    for path, cost in all_paths(tagger.model, lattice).items():
        tags = tuple(labels[tag] for tag in lattice.tags[list(path)])
        cost = cost / UNIT + sum(extra for i, tag, extra in own if tags[i] == tag)
        cost += sum(extra for _, *pair, extra in pairs if tuple(pair) == tags)
        odds[tags] = math.exp(-cost)
    total, ranked = sum(odds.values()), sorted(odds, key=odds.get, reverse=True)
    doc = nlp(Doc(nlp.vocab, words, sent_starts=[True, False]))
    assert tuple(tags_of(doc)) == ranked[0] == ("JJ", "NNS")
    expected = [(pytest.approx(odds[tags] / total, abs=0.002), list(tags)) for tags in ranked[:4]]
    assert list(map(tuple, doc._.tag_n_best[0][2])) == expected
    # Confidence is these, calibrated.
    marginals = tagger.search(*tagger.rescore(lattice, words), marginals=True).marginals
    for token, tag, share in zip(lattice.owners, lattice.tags, marginals, strict=True):
        through = sum(each for tags, each in odds.items() if tags[token] == labels[tag])
        assert share == pytest.approx(through / total, abs=0.002)
    assert "VB" not in dict(doc[0]._.tag_alternatives) and doc[0]._.tag_confidence > 0.8


def test_explain_charges_a_pair_to_both_of_its_words(with_factor):
    nlp = with_factor(Listed([(1, "JJ", math.inf)], [(1, "NN", "VBZ", 0.25)]))
    (sentence,) = explain(nlp.get_pipe("fst_tagger").tagger, ["The", "blick", "zorps", "."])
    labels = nlp.get_pipe("fst_tagger").labels
    charges = [
        {
            labels[each.tag]: cost
            for each in token.candidates
            if (cost := each.charges["factor own"])
        }
        for token in sentence.tokens
    ]
    assert charges == [{}, {"JJ": math.inf, "NN": 0.25}, {"VBZ": 0.25}, {}]


def test_what_cannot_be_avoided_is_not_forbidden(with_factor, tagger_model):
    labels = spacy.load(tagger_model).get_pipe("fst_tagger").labels
    nlp = with_factor(Listed([(0, tag, math.inf) for tag in labels] + [(1, "JJ", -50)]))
    assert tags_of(nlp(TEXT))[:2] == ["DT", "JJ"]


def test_threads_processes_and_pickles(with_factor):
    nlp = with_factor(BlickIsAnAdjective())
    with ThreadPoolExecutor(4) as pool:
        docs = [*pool.map(nlp, [TEXT] * 100), *nlp.pipe([TEXT] * 4, n_process=2, batch_size=1)]
    docs.append(pickle.loads(pickle.dumps(nlp))(TEXT))
    assert {doc[1].tag_ for doc in docs} == {"JJ"}


def test_absent_plugins_leave_the_compiled_path_and_present_ones_the_model(tagger_model):
    assert spacy.load(tagger_model).get_pipe("fst_tagger").tagger.is_plain
    settings = {
        "factors": block(BlickIsAnAdjective()),
        "candidate_sources": block(lambda word: {"JJ": 1}),
    }
    first, second = (trained(1, **each).get_pipe("fst_tagger") for each in ({}, settings))
    assert first.to_bytes() == second.to_bytes()


@pytest.mark.parametrize(
    ("factor", "message"),
    [
        (Listed([(0, "nn", 1)]), "'nn'.*'NN'"),
        (Listed([(4, "NN", 1)]), "the index 4 is out of range"),
        (Listed([(-1, "NN", 1)]), "the index -1 is out of range"),
        (Listed(pairs=[(3, "NN", "NN", 1)]), "the index 3 is out of range"),
        (Listed([(0, "NN", math.nan)]), "not nan"),
        (Listed([(0, "NN", -math.inf)]), "not -inf"),
        (Listed([(0, 7, 1)]), "a tag is a string"),
        (Listed([(0, "NN")]), "ValueError: not enough values"),
    ],
)
def test_a_factors_mistake_is_named(factor, message, with_factor):
    with pytest.raises(FstagError, match=f"the factor 'own' failed on 'The blick .*{message}"):
        with_factor(factor)(TEXT)


def test_what_is_no_plugin_is_refused_at_once(with_factor, with_source):
    for wrong in Listed, len:
        with pytest.raises(FstagError, match="the factor 'own' must be an object with"):
            with_factor(wrong)
    with pytest.raises(FstagError, match="the candidate source 'own' must be a function"):
        with_source(Listed())


def test_a_single_plugin_needs_no_name(tagger_model):
    nlp = load_with(tagger_model, factors=block(BlickIsAnAdjective())["own"])
    assert nlp(TEXT)[1].tag_ == "JJ"
    source = block(lambda word: {"CC": 1})["own"]
    assert load_with(tagger_model, candidate_sources=source)(TEXT)[1].tag_ == "CC"
    with pytest.raises(FstagError, match="goes under candidate_sources"):
        spacy.blank("en").add_pipe("fst_tagger", config={"guesser": source})


def alternatives(nlp, text=TEXT):
    return dict(nlp(text)[1]._.tag_alternatives)


def test_a_source_replaces_the_guesser_or_joins_it(with_source):
    plain = alternatives(with_source(lambda word: {}))
    assert "CC" not in plain and "NN" in plain
    assert alternatives(with_source(lambda word: {"CC": 1})).keys() == {"CC"}
    assert alternatives(with_source(lambda word: {"CC": 30, "JJ": 10})).keys() <= {"CC", "JJ"}
    less, more = (alternatives(with_source(lambda _, p=p: {"JJ": p})) for p in (0.3, 0.9))
    assert plain["JJ"] < less["JJ"] < more["JJ"] and "NN" in more


def test_a_source_is_asked_about_unknown_words_alone(with_source, tagger_model):
    asked = []
    nlp = with_source(asked.append)
    assert alternatives(nlp) == alternatives(load_with(tagger_model, confidence=True))
    nlp("The blick sleeps.")
    assert asked == ["blick"]


def test_a_source_may_name_a_column_value(morphology_model):
    nlp = load_with(morphology_model, candidate_sources=block(lambda word: {"VERB": 1}))
    tokens = [nlp(text)[-2] for text in ("She blick.", "She wants to blick.", "The blick.")]
    assert {token.pos_ for token in tokens} == {"VERB"} and tokens[0].tag_ != tokens[1].tag_


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ({"nn": 1}, "'nn'.*'NN'"),
        ({"NN": -1}, "the weight of 'NN' is -1"),
        ({"NN": math.nan}, "the weight of 'NN' is nan"),
        (["NN"], "expected tags mapped to weights"),
    ],
)
def test_a_sources_mistake_is_named_and_leaves_the_tagger_whole(result, message, with_source):
    nlp = with_source(lambda word: result if word == "blick" else {})
    for _ in range(2):
        with pytest.raises(FstagError, match=f"source 'own' failed on 'blick': .*{message}"):
            nlp(TEXT)
    assert tags_of(nlp("The zorp sleeps."))[:2] == ["DT", "NN"]


def test_a_source_cannot_call_its_own_tagger(with_source):
    nlp = with_source(lambda word: nlp("zorp") and {})
    with pytest.raises(FstagError, match="candidate source 'own' failed"):
        nlp(TEXT)


CODE = """
import spacy
from spacy_fstag import Factor

class Zorp(Factor):
    def candidate_costs(self, words, candidates):
        return [(i, "JJ", -50) for i, word in enumerate(words) if word == "zorp"]

spacy.registry.misc("own.Zorp.v1", func=lambda: Zorp())
spacy.registry.misc("own.Blick.v1", func=lambda: lambda word: {"CC": word == "blick"})
"""
BLOCKS = """
[components.fst_tagger.factors]
[components.fst_tagger.candidate_sources]

[components.fst_tagger.factors.zorp]
@misc = "own.Zorp.v1"

[components.fst_tagger.candidate_sources.blick]
@misc = "own.Blick.v1"
"""


def test_from_a_config_file_to_the_commands(tmp_path):
    config = (ROOT / "configs" / "augmented.cfg").read_text()
    for name, text in ("own.py", CODE), ("own.cfg", config + BLOCKS), ("a.txt", "The zorp blick"):
        (tmp_path / name).write_text(text)
    paths, code = ("--paths.train", SAMPLE_TRAIN, "--paths.dev", SAMPLE_DEV), ("--code", "own.py")
    run_spacy("train", "own.cfg", *paths, "-o", ".", *code, cwd=tmp_path)
    tagged = run_spacy("fstag", "tag", "model-best", "a.txt", *code, cwd=tmp_path).stdout
    assert re.findall(r"(?m)^\d\t(?:\S+\t){3}(\S+)", tagged) == ["DT", "JJ", "CC"]
    explained = run_spacy("fstag", "explain", "model-best", "The zorp", *code, cwd=tmp_path)
    assert re.search(r" factor *\nword .* zorp ", explained.stdout)
