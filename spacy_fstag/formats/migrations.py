"""Brings what a file of any format version holds into today's layout, once, when it is read.

A step goes by the keys that a part lacks, since a file's number was the lowest that had all of its
keys. It changes nothing in a file of today's layout, and leaves damage for the loaders to find.
"""

import numpy as np

from ..core.validation import Bundle, get_array, get_value, pack_strings
from .cg.old_grammars import rewrite_old_grammar


def migrate(kind: str, bundle: Bundle) -> None:
    """In place. `.counts` files have had one layout so far."""
    if kind == "tagger" and "tagset" in bundle:
        _tagger(bundle)
    elif kind == "speller" and "dictionary" in bundle:
        _speller(bundle)
    elif kind == "tokenizer":
        _tokenizer(bundle.get("tokenizer"))


def _add(part: object, **defaults: object) -> None:
    if isinstance(part, dict):
        part.update({key: value for key, value in defaults.items() if key not in part})


def _tokenizer(tokenizer: object) -> None:
    if isinstance(tokenizer, dict):
        _add(tokenizer, sure_cuts=np.zeros(0, np.uint32), word_conventions=None, rules=None)
        # Its sentence model has the features before CUE, and no verdict for any of the 272 cues.
        _add(tokenizer, stop_conventions=None, n_sentence_features=63)
        kinds = np.zeros(len(get_array(tokenizer, "words", np.uint32)), np.uint8)
        norms = {"places": pack_strings([]), "norms": pack_strings([])}
        _add(tokenizer, word_kinds=kinds, verdicts=np.zeros(272, np.int8), norms=norms)


def _tagger(tagger: Bundle) -> None:
    _add(tagger, factors={}, listed_lemmas=[], stand_ins=None, added_tags=[], optional_marks="")
    _add(tagger.get("lexicon"), caseless=None)
    _add(tagger.get("guesser"), sentence_initial=True)
    _analyser(tagger)
    tagger.pop("rule_revision", None)
    if isinstance(rules := tagger.get("rules"), dict) and "included" not in rules:
        source = rewrite_old_grammar(get_value(rules, "source", str))
        rules.update(source=source, included=[], reading_tags=None, python_patterns=True)
    _add(rules, python_patterns=False)
    if isinstance(lemmatizer := tagger.get("lemmatizer"), dict) and "features" not in lemmatizer:
        _lemmatizer(lemmatizer)
    _add(lemmatizer, irregular_pairs=None, closed_classes=[])


def _analyser(model: Bundle) -> None:
    model.pop("analyser_revision", None)
    if isinstance(analyser := model.get("analyser"), dict):
        # Before format 4, a transducer's "+" was a compound boundary. The other kinds are as then.
        had_revision = analyser.pop("revision", None) is not None
        if str(analyser.get("kind")) == "transducer":
            _add(analyser, joins_words=had_revision)


def _lemmatizer(lemmatizer: Bundle) -> None:
    if lemmatizer.get("casings") is None:
        groups = ["tag_parts", "known_lemmas", "related_words", "lemma_and_word", "evidence"]
        _add(lemmatizer, features=groups, casings=None)
        return
    # Before format 4, a table gave the capitals, and only edits gave candidates.
    cased_classes = np.zeros_like(get_array(lemmatizer, "marked_classes", np.uint8))
    _add(lemmatizer, features=[], folding=0, conventions=None, cased_classes=cased_classes)
    no_stems = {"slots": np.zeros((3, 2), np.int32), "values": np.zeros((0, 3), np.int32)}
    _add(lemmatizer.get("tables"), stems=no_stems)


def _speller(speller: Bundle) -> None:
    _add(speller, rewriting=None, personal_words=pack_strings([]))
    _add(speller["dictionary"], lists_all=False)
    _add(speller.get("errors"), consonant_gain=0.0, replacements=pack_strings([]))
    for tuning in get_value(speller, "tunings", dict).values():
        _add(tuning, far_cost=None)
    _analyser(speller)
    if isinstance(tagger := speller.get("tagger"), dict):
        _tagger(tagger)
