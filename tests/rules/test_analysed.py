"""Rules that name the tags of the model's analyser."""

from functools import cache

import pytest
from pipelines import replaced
from rule_support import tags_of, train

from spacy_fstag.analysers.analyser import guard_callable
from spacy_fstag.errors import FormatError
from spacy_fstag.formats.migrations import migrate
from spacy_fstag.rules.ruleset import RuleSet, RuleSettings

READINGS = {
    "time": ["time<subst><sg>", "time<verb><inf>"],
    "flies": ["fly<subst><pl>", "fly<verb><pres>"],
    "fast": ["fast<adverb>"],
    "fastly": ["fast<adverb>+ly<clitic>"],
    "dogs": ["dog<subst><pl>"],
    "tea": ["tea<subst><sg>"],
    "barks": ["bark<verb><pres>"],
    "go": ["go<verb><inf>"],
}
USUAL, CHANGED = "N V ADV", "V N ADV"


@cache
def tagger():
    texts = ["time/N flies/V fast/ADV"] * 20 + ["time/V flies/N fast/ADV"] * 5
    texts += ["dogs/N go/V fastly/ADV", "tea/N barks/V"] * 5
    return train(texts, analyser=guard_callable(READINGS.get))


def rules_of(source, folder, **settings):
    (folder / "g").write_text(source)
    plain, chosen = tagger(), RuleSettings(**settings)
    return RuleSet.from_file(folder / "g", plain.tagset, chosen, plain.analyser, list(READINGS))


def tagged(rules, text="time flies fast"):
    return tags_of(replaced(tagger(), rules=rules), text)


@pytest.mark.parametrize("mode", ["search", "prune"])
@pytest.mark.parametrize(
    ("source", "tags"),
    [
        ("SELECT (inf) IF (1 (subst pl)) (2C (adverb)) ;", CHANGED),
        ("SELECT (inf) IF (1C (subst pl)) ;", USUAL),
        ("REMOVE (pres) ; REMOVE (subst) IF (1C (subst)) ;", CHANGED),
        ("REMOVE (subst) IF (1C (subst)) ; REMOVE (pres) IF (-1C (verb)) ;", USUAL),
        ('SELECT (V) IF (1 ("fly")) ;', CHANGED),
        ('SELECT (V) IF (1 ("flies")) ;', USUAL),
        ("SELECT (V) IF (2 (adverb)) ;", CHANGED),
        ("SELECT (V) IF (2 (inf)) ;", USUAL),
        ("SELECT (inf) IF (2 (ADV)) ;", CHANGED),
        ("REMOVE:cost=9 (subst sg) IF (2 (adverb)) ;", CHANGED),
        ("REMOVE:cost=0.01 (subst sg) IF (2 (adverb)) ;", USUAL),
    ],
)
def test_rules_see_the_readings(source, tags, mode, tmp_path):
    rules = rules_of(source, tmp_path, mode=mode)
    assert tagged(rules) == tags
    assert tagged(RuleSet.from_bundle(rules.to_bundle(), tagger().tagset)) == tags


def test_joined_words_are_subreadings(tmp_path):
    rules = rules_of("SELECT (inf) IF (2 (clitic)) (2/1 (adverb)) ;", tmp_path)
    assert (tagged(rules), tagged(rules, "time flies fastly")) == (USUAL, CHANGED)


def test_a_tag_that_neither_has(tmp_path):
    (warning,) = rules_of("SELECT (inf) OR (dual) OR (ess) OR (ill) ;", tmp_path).warnings
    assert warning.endswith("gives no word of the corpus a tag dual; 2 more like it: ess, ill")
    with pytest.raises(FormatError, match="no tag dual, and its analyser gives that to no word"):
        rules_of("SELECT (V) OR (dual) ;", tmp_path)


def test_a_model_needs_no_included_file(tmp_path):
    (tmp_path / "sets").write_text("LIST Inf = inf ;\nSELECT:first Inf ;")
    bundle = rules_of("INCLUDE sets ;", tmp_path).to_bundle()
    (tmp_path / "sets").unlink()
    rules = RuleSet.from_bundle(bundle, tagger().tagset)
    assert tagged(rules) == CHANGED
    words = ["time", "flies"]
    (note,) = rules.explain(tagger().lattice(words), words, tagger())
    assert str(note) == "SELECT:first in sets (line 2) removed N"


def test_an_old_model_keeps_its_results(tmp_path):
    bundle = rules_of("REMOVE (N) IF (*1O (ADV)) (1 (N)) ;", tmp_path, mode="prune").to_bundle()
    assert tagged(RuleSet.from_bundle(bundle, tagger().tagset)) == CHANGED
    old = {key: bundle[key] for key in ("name", "source", "settings")}
    old["settings"]["skip_unsupported"], old["costs"] = True, bundle["costs"][:0]
    migrate("tagger", {"tagset": {}, "rules": old})
    rules = RuleSet.from_bundle(old, tagger().tagset)
    assert tagged(rules) == USUAL
    assert tagged(RuleSet.from_bundle(rules.to_bundle(), tagger().tagset)) == USUAL


@pytest.mark.parametrize(
    ("source", "mode", "cause"),
    [
        ("IFF (N) (1 (V)) ;", "search", "IFF is not supported inside the search"),
        ("REMOVE (N) (*1O (V)) ;", "search", "a position with .* inside the search"),
        ("REMOVE SUB:1 (N) ;", "prune", "a subreading is not supported with the model's own tags"),
    ],
)
def test_what_the_models_own_tags_cannot_do(source, mode, cause, tmp_path):
    with pytest.raises(FormatError, match=f"line 1: .*{cause}"):
        rules_of(source, tmp_path, mode=mode)
    assert tagged(rules_of(source, tmp_path, mode=mode, skip_unsupported=True)) == USUAL
