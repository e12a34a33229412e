"""The grammar of a model of formats 1 to 3 keeps its rules and their meaning."""

from contextlib import suppress

import pytest
from mutations import load
from pipelines import replaced
from rule_support import mutations, tags_of, train, with_rules

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.cg.old_grammars import rewrite_old_grammar
from spacy_fstag.formats.migrations import migrate
from spacy_fstag.rules.ruleset import RuleSet
from spacy_fstag.rules.syntax.parser import parse_grammar


def with_old_rules(tagger, source):
    """As a model of format 3 held them, migrated, and then saved and opened once more."""
    stored = with_rules(tagger, "", mode="prune", finish="frequency").rules.to_bundle()
    old = {"name": "old.cg3", "source": source, "settings": stored["settings"], "costs": None}
    migrate("tagger", {"tagset": {}, "rules": old})
    saved = RuleSet.from_bundle(old, tagger.tagset).to_bundle()
    return replaced(tagger, rules=RuleSet.from_bundle(saved, tagger.tagset))


@pytest.mark.parametrize(
    "statement",
    [
        "IFF A ;",
        "REMOVE SUB:1 A ;",
        "REMOVE A (*1O A) ;",
        "REMOVE A (1/1 A) ;",
        "REMOVE A (1 (<W=5>)) ;",
        "REMOVE A (1 (META:/a/r)) ;",
        "REMOVE A (1 (VAR:a)) ;",
        "REMOVE A (1 _TARGET_) ;",
        "REMOVE A ([A, A]) ;",
        "REMOVE A ((NOT 1 A) OR (2 A) LINK 1 A) ;",
        'REMOVE ("[[:upper:]]"r) ;',
        r'REMOVE ("\\p{Latin}"r) ;',
        "REMOVE &&A ;",
        "REMOVE $$1:A ;",
        "LIST B = ^b a ; REMOVE B ;",
        'LIST B = ".*"r ; REMOVE $$B ;',
        "LIST A += b ; REMOVE A ;",
        "TEMPLATE t = 1 A ; REMOVE A (T:t) ;",
        "SET B = A + (b) ; SET C = B ∩ A ; REMOVE C ;",
        "IFF A # a note ;\n IF (1 A)",
    ],
)
def test_what_was_skipped_stays_skipped(statement):
    source = f"LIST A = a ; SELECT A ; {statement}\nREMOVE:last (b) ;"
    assert len(parse_grammar(source, "g").rules) == 3
    rewritten = rewrite_old_grammar(source)
    rules = [(rule.text, rule.line) for rule in parse_grammar(rewritten, "g").rules]
    assert rules == [("SELECT A ;", 1), ("REMOVE:last (b) ;", source.count("\n") + 1)]
    assert all(line in rewritten for line in source.split("\n"))


def test_a_grammar_that_means_the_same_is_left_alone():
    source = """DELIMITERS = "<.>" ; LIST A = a (b "c;") ; SET B = A OR (d) ; SET C = A - B ;
    SECTION first ; "<w>" SELECT:x,cost=learn &&B IF (NOT *-1C $$A BARRIER C LINK 1 ("<e.+>"ri))
    REMOVE A ((1 B) OR (2 B) LINK 1 C) ; END IFF A ;"""
    assert rewrite_old_grammar(source) == source


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('"<bb>"\nREMOVE (n) ;', "n.m v.f"),
        ('REMOVE (n) IF (-1 ("<.*>"r)) ;', "n.m v.f"),
        ("SET S = (n) + (f) OR (v) + (m) ; REMOVE &&S ;", "n.m v.f"),
        ('REMOVE (n) IF (0 ("<(?P<x>.)(?P=x)>"r)) ;', "n.m v.f"),
        ('REMOVE (n) IF (0 ("<{|a{,1}\\\\142+>"r)) ;', "n.m v.f"),
        ("# a page break\fin a comment\nREMOVE (n) ;", "v.f v.f"),
    ],
)
def test_what_is_now_read_otherwise_keeps_its_meaning(source, expected):
    tagger = train(["cd/n.m bb/n.f"] * 9 + ["cd/v.f bb/v.f"])
    assert tags_of(tagger, "cd bb") == "n.m n.f"
    ruled = with_old_rules(tagger, source)
    assert tags_of(ruled, "cd bb") == expected
    with suppress(FormatError):
        as_written = with_rules(tagger, source, mode="prune", finish="frequency")
        assert tags_of(as_written, "cd bb") != expected


@pytest.mark.parametrize(
    ("tag", "matching", "other"),
    [
        (r'"<(x)?b(?(1)c|d)>"r', "xbc", "xbd"),
        (r'"<(x)?b(?(1)c|d)>"ri', "BD", "BC"),
        (r'/(?a)^"<\\w+>"/r', "cafe", "café"),
        (r'"<(?a:\\w)\\w>"r', "eé", "ée"),
        (r'"<(\\p{Lu})?b(?(1)c|d)>"r', "Ébc", "ébc"),
        (r'"<(.)b(?<=\\1b)>"r', "ab", "ba"),
        (r'"<(a)\\142>"r', "ab", "aa42"),
        (r'"<[\\0-c]+>"r', "abc", "abd"),
        (r'"<[:a-c:]>"r', "b", "d"),
        (r'"<a{1,200000}>"r', "aaa", "aab"),
        (f'"<{"(" * 60}a{")" * 60}>"r', "a", "b"),
    ],
)
def test_a_pattern_in_pythons_syntax_matches_as_it_did(tag, matching, other):
    tagger = train([f"{word}/{label}" for word in (matching, other) for label in "nnv"])
    source = f"LIST A = {tag} ; REMOVE (n) IF (0 A) ;"
    ruled = with_old_rules(tagger, source)
    assert [tags_of(ruled, word) for word in (matching, other)] == ["v", "n"]
    with pytest.raises(FormatError, match="regular expression|not supported"):
        parse_grammar(source.replace("(a)", "a"), "new.cg3")


def test_fuzz_a_damaged_grammar_is_rewritten_or_refused():
    source = """LIST A = a ".*"r ; SET B = (a) + (b) OR (c) ^ (d) ; SET B = (a) + (b) OR (c) ^ (d) ;
    "x"\nSELECT &&B IF ((1 A) OR (NOT *2 ("[a]{,2}"r) BARRIER B)) ; MAP (@a) A\nREMOVE A ;"""
    pieces = [*'();"\\#^|=\n{}', " LINK ", " OR ", "&&", "$$", "((" * 999]
    worked = 0
    for each in mutations(source, pieces, 400):
        rewritten = load(lambda bundle: rewrite_old_grammar(bundle["source"]), {"source": each})
        if rewritten is not None:
            assert rewritten.count("\n") == each.count("\n")
            worked += 1
    assert 100 < worked < 400
