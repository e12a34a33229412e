from concurrent.futures import ThreadPoolExecutor
from random import Random

import numpy as np
import pytest
from pipelines import reloaded, replaced
from rule_support import sample_tagger, sentence, tags_of, train, with_rules

from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes
from spacy_fstag.rules.ruleset import RuleSet, RuleSettings
from spacy_fstag.rules.search import candidates
from spacy_fstag.rules.search.learning import GoldLattice
from spacy_fstag.text.sentence import sentence_marks

CORPUS = (
    ["time/N flies/V fast/ADV"] * 40
    + ["time/V flies/N fast/ADV"] * 10
    + ["they/PRON time/V the/DET flies/N"] * 5
    + ["the/DET time/N flies/V"] * 5
)


@pytest.fixture(scope="module")
def tagger():
    return train(CORPUS)


def notes_on(tagger, text):
    words = text.split()
    lattice = tagger.lattice(words, sentence_marks(np.array([0, len(words)])))
    return [(note.token, str(note)) for note in tagger.rules.explain(lattice, words, tagger)]


@pytest.mark.parametrize("mode", ["search", "prune"])
def test_one_line_fixes_a_word_and_its_neighbour_follows(tagger, mode):
    assert tags_of(tagger, "time flies fast") == "N V ADV"
    ruled = with_rules(tagger, 'SELECT (V) IF (0 ("<time>")) (-1 (>>>)) ;', mode=mode)
    assert tags_of(ruled, "time flies fast") == "V N ADV"
    assert tags_of(ruled, "the time flies") == "DET N V"


def test_in_the_search_a_context_gives_way_too(tagger):
    rule = "REMOVE (ADV) IF (-1 (V)) ;"
    assert tags_of(with_rules(tagger, rule), "time flies fast") == "V N ADV"
    assert tags_of(with_rules(tagger, rule, mode="prune"), "time flies fast") == "N V ADV"


@pytest.mark.parametrize("mode", ["search", "prune"])
@pytest.mark.parametrize(("cost", "tags"), [(0.2, "N V ADV"), (6, "V N ADV")])
def test_a_soft_rule_wins_when_it_outweighs_the_statistics(tagger, mode, cost, tags):
    ruled = with_rules(tagger, f"REMOVE:cost={cost} (N) IF (1 (V)) ;", mode=mode)
    assert tags_of(ruled, "time flies fast") == tags


def test_the_fewest_hard_rules_are_broken_and_named(tagger):
    first = "IF (-1 (>>>)) ;\n"
    ruled = with_rules(tagger, f"REMOVE:a (N) {first}REMOVE:b (N) {first}REMOVE:c (V) {first}")
    assert tags_of(ruled, "time flies fast") == "V N ADV"
    assert notes_on(ruled, "time flies fast") == [
        (0, "REMOVE:a (line 1) steered the search off a path with N here"),
        (0, "REMOVE:b (line 2) steered the search off a path with N here"),
        (0, "REMOVE:c (line 3) is broken: no path keeps every hard rule"),
    ]


def test_pruning_keeps_the_last_reading(tagger):
    ruled = with_rules(tagger, 'REMOVE (N) ;\nREMOVE (V) ;\nREMOVE ("<fast>") ;', mode="prune")
    assert tags_of(ruled, "time flies fast") == "V V ADV"
    assert notes_on(ruled, "flies fast") == [(0, "REMOVE (line 1) removed N")]


def test_a_hard_rule_reaches_past_the_beam(tagger):
    ruled = with_rules(tagger, "REMOVE (N) IF (-1 (>>>)) (*1 (ADV)) ;")
    narrow = replaced(ruled, beam=type(ruled.model.beam)(0.01, 1))
    assert tags_of(narrow, "time flies the time flies fast").startswith("V")


@pytest.mark.parametrize(
    "rule",
    [
        "SELECT (NOUN) + $$CASE IF (*-1 (ADJ) + $$CASE BARRIER (NOUN)) ;",
        "REMOVE (NOUN) + $$CASE IF (*-1 (ADJ) - $$CASE BARRIER (NOUN)) ;",
    ],
)
def test_agreement_across_a_gap(rule):
    texts = ["an/ADJ|Case=Nom x/X x/X dog/NOUN|Case=Nom"] * 9
    tagger = train([*texts, "am/ADJ|Case=Acc x/X x/X dog/NOUN|Case=Acc"])
    assert tags_of(tagger, "am x x dog").endswith("Nom")
    ruled = with_rules(tagger, f"LIST CASE = Case=Nom Case=Acc ; {rule}")
    assert tags_of(ruled, "am x x dog").endswith("Acc")
    assert tags_of(ruled, "an x x dog").endswith("Nom")


@pytest.mark.parametrize(
    "test", ['"be"', '"<IS>"i', '"<i.>"r', "VBZ", "AUX", "Tense=Pres", "/^VB[PZ]/r", "V"]
)
def test_what_a_rule_can_test(test):
    ruled = with_rules(sample_tagger(), f'REMOVE ("<.>") IF (-1 ({test})) ;')
    assert [token for token, _ in notes_on(ruled, "It is .")] == [2]
    assert not notes_on(ruled, "the dog .")


def test_a_pattern_is_about_tags_and_not_their_numbered_letters():
    tagger = train(["a/nken b/nkeo", "a/nven c/nkeog"])
    notes = notes_on(
        with_rules(tagger, "REMOVE (/^n..e/r) OR (n4=g) ;", skip_unsupported=True), "b c"
    )
    assert [token for token, _ in notes] == [1]


def test_composed_and_decomposed_letters_match(tagger):
    for written, typed in ("á", "a\u0301"), ("a\u0301", "á"):
        ruled = with_rules(tagger, f'REMOVE (ADV) IF (-1 ("<{written}>")) ;')
        assert [token for token, _ in notes_on(ruled, f"{typed} fast")] == [1]


def test_the_word_class_pass_comes_before_the_rules():
    tagger = train(["a/N.nom"] * 9 + ["a/N.acc"] * 2 + ["a/V.past"] * 5)
    assert tags_of(with_rules(tagger, "REMOVE (nom) ;"), "a") == "V.past"
    assert tags_of(with_rules(tagger, "REMOVE (nom) ;", word_class_pass=True), "a") == "N.acc"


def test_finishing_by_frequency_ignores_the_context(tagger):
    assert tags_of(tagger, "they time the flies") == "PRON V DET N"
    ruled = with_rules(tagger, "REMOVE:cost=9 (V) IF (-1 (DET)) ;", finish="frequency")
    assert tags_of(ruled, "they time the flies") == "PRON N DET N"


def test_costs_are_learned_for_good_rules_and_not_for_bad_ones():
    random = Random(0)
    texts = [random.choice(["p/P x/X x/X w/A"] * 3 + ["q/Q x/X x/X w/B"]) for _ in range(200)]
    source = "REMOVE:cost=learn (A) IF (*-1 (Q)) ;\nREMOVE:cost=learn (A) IF (*-1 (P)) ;"
    tagger = train(texts)
    ruled = with_rules(tagger, source + "REMOVE:cost=0.25 (X) ;")
    with pytest.raises(FormatError, match="line 1: .*needs tagged examples"):
        tags_of(ruled, "q x x w")
    words = [word for text in texts for word in sentence(text).words]
    gold = np.array([tagger.tagset.index[tag] for text in texts for tag in sentence(text).tags])
    lattice = tagger.lattice(words, sentence_marks(np.arange(0, len(words) + 1, 4)))
    ruled.rules.learn_costs([GoldLattice(tagger, words, lattice, gold)])
    good, bad, given = ruled.rules.costs
    assert (good > 1, bad, given) == (True, 0, 0.25)
    assert (tags_of(tagger, "q x x w"), tags_of(ruled, "q x x w")) == ("Q X X A", "Q X X B")
    copy = reloaded(ruled)
    assert copy.rules.costs.tolist() == [good, bad, given]
    assert tags_of(copy, "q x x w") == "Q X X B"


def test_rules_travel_in_a_bundle_without_their_folder(tagger, tmp_path):
    (tmp_path / "my.cg3").write_text("REMOVE (N) IF (1 (V)) ;")
    rules = RuleSet.from_file(tmp_path / "my.cg3", tagger.tagset, RuleSettings("prune"))
    data = bundle_to_bytes("rules", rules.to_bundle())
    assert str(tmp_path).encode() not in data
    loaded = RuleSet.from_bundle(bundle_from_bytes("rules", data), tagger.tagset)
    assert loaded.settings == rules.settings
    assert tags_of(replaced(tagger, rules=loaded), "time flies fast") == "V N ADV"


def test_threads_share_rules_while_the_cache_is_dropped(tagger, monkeypatch):
    ruled = with_rules(tagger, 'REMOVE (N) IF (*1 ("<.*1>"r)) ;')
    texts = [f"time flies w{number} fast" for number in range(200)]
    expected = [tags_of(ruled, text) for text in texts]
    assert len(set(expected)) > 1
    monkeypatch.setattr(candidates, "_MAX_STRINGS", 10)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda text: tags_of(ruled, text), texts)) == expected


@pytest.mark.parametrize("mode", ["search", "prune"])
def test_no_words_and_very_many(tagger, mode):
    ruled = with_rules(tagger, "REMOVE (N) IF (*1 (ADV)) ; REMOVE:cost=1 (V) (*1 (*)) ;", mode=mode)
    assert tags_of(ruled, "") == ""
    assert tags_of(ruled, "time " * 1999 + "fast").split()[-400:] == ["V"] * 399 + ["ADV"]


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("REMOVE (adv) ;", "no tag adv; did you mean ADV"),
        ("REMOVE (flies) ;", 'for a word, write "<flies>"'),
        ("REMOVE (/^X/r) ;", "no tag like"),
        ("REMOVE:deep (N) IF (NEGATE **1 (V) LINK 1 (N)) ;", "REMOVE:deep: .* inside the search"),
        (
            "REMOVE:wide (N) IF " + " ".join(f'({n} ("<w{n}>"))' for n in range(11)) + " ;",
            "REMOVE:wide is too large .* more than 10 sets",
        ),
        (
            "REMOVE:big (N) IF " + " ".join(f"(*{n} (V) LINK *-9 (N))" for n in range(9)) + " ;",
            "REMOVE:big is too large .* steps",
        ),
    ],
)
def test_refusals_name_the_line(tagger, rule, cause):
    with pytest.raises(FormatError, match=f"^rules.cg3, line 2: .*{cause}"):
        with_rules(tagger, f"REMOVE (V) ;\n{rule}")


def test_skipping_lists_what_was_left_out(tagger):
    source = "MAP (@x) (N) ;\nREMOVE (adv) ;\nREMOVE (N) IF (NOT **1 (V)) ;"
    ruled = with_rules(tagger, source, skip_unsupported=True)
    assert [warning[:17] for warning in ruled.rules.warnings] == [
        f"rules.cg3, line {line}" for line in (1, 2, 3)
    ]
    assert tags_of(ruled, "time flies fast") == "N V ADV"


def test_lemmas_need_a_model_with_lemmas(tagger):
    with pytest.raises(FormatError, match='line 1: "fly" tests a lemma'):
        tags_of(with_rules(tagger, 'REMOVE ("fly") ;'), "flies")


def test_a_wrong_setting(tagger):
    with pytest.raises(FstagError, match="search or prune, not 'classic'"):
        RuleSettings("classic")
