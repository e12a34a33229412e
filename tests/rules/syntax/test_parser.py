import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.rules.syntax.grammar import AFTER_SECTIONS, BEFORE_SECTIONS, Scan
from spacy_fstag.rules.syntax.parser import parse_grammar, read_grammar

GRAMMAR = """# a comment; with a semicolon
LIST N = n "hús" ("<á>" pr) ;
SET X = N - (gen) ;
SECTION
SELECT:name,cost=2.5 X IF (NOT *-1C N BARRIER (v) LINK 2 X) ;
"""


def outline(grammar):
    return [(r.line, r.title, r.target, r.cost) for r in grammar.rules], grammar.sets.nodes


def test_a_rule_is_read_whole():
    (rule,) = parse_grammar(GRAMMAR, "g").rules
    (test,) = rule.contexts
    assert (rule.line, rule.title, rule.cost, rule.section) == (5, "SELECT:name", 2.5, 1)
    assert (test.offset, test.scan, test.careful, test.inverted) == (-1, Scan.FIRST, True, True)
    assert (test.link.offset, test.link.wanted) == (2, rule.target)
    assert test.barrier not in (-1, test.wanted)


def test_sections_and_keywords_in_any_case():
    source = (
        "remove (a) ;\nsection\nREMOVE (a) ;\nSECTION\nSelect (a) ;\nAFTER-SECTIONS\nREMOVE (a);"
    )
    sections = [rule.section for rule in parse_grammar(source, "g").rules]
    assert sections == [BEFORE_SECTIONS, 1, 2, AFTER_SECTIONS]


@pytest.mark.parametrize(
    "encoded",
    [
        GRAMMAR.encode("utf-8-sig"),
        GRAMMAR.encode("utf-16"),
        GRAMMAR.replace("\n", "\r\n").encode(),
        GRAMMAR.replace(" ", "\u00a0").encode(),
        GRAMMAR.replace(" ", "\t").rstrip().encode(),
    ],
    ids=["bom", "utf-16", "crlf", "no-break-spaces", "tabs"],
)
def test_however_it_was_saved(encoded, tmp_path):
    (tmp_path / "g").write_bytes(encoded)
    assert outline(read_grammar(tmp_path / "g")) == outline(parse_grammar(GRAMMAR, "g"))


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("SELECT Nuon ;", "Nuon is not defined above; did you mean Noun"),
        ("SELECT vblex ;", r"for a tag, write \(vblex\)"),
        ("SELECT Noun IF (1 Noun ;", r"expected \)"),
        ("SELECT Noun IF (Noun) ;", "expected a position"),
        ('LIST A = "x ;', "quote is not closed"),
        ("LIST A = a LIST B = b ;", "; is missing"),
        ("LIST Noun = v ;", "already defined"),
        ('SELECT ("<(a>"r) ;', "not a regular expression"),
        ("SELECT:cost=1,5 Noun ;", "a cost is"),
        ("SELECT:cost=-1 Noun ;", "a cost is"),
        ("SELECT:weight=1 Noun ;", "write a cost as"),
        ("SELECT Noun IF (501 Noun) ;", "at most 500"),
        ("SELECT Noun IF" + " (1 Noun)" * 33 + " ;", "at most 32 tests"),
        ("SELECT Noun IF " + "(" * 5000, "at most 32 tests"),
        ("My rules", "starts no statement"),
    ],
)
def test_mistakes_name_the_file_and_the_line(statement, cause):
    with pytest.raises(FormatError, match=f"^my.cg3, line 3: .*{cause}"):
        parse_grammar(f"LIST Noun = n ;\n\n{statement}", "my.cg3")


@pytest.mark.parametrize(
    ("statement", "feature"),
    [
        ("MAP (@subj) Noun IF (1 Noun) ;", "MAP"),
        ('"<a>" SUBSTITUTE (a) (b) Noun ;', "SUBSTITUTE"),
        ("IFF Noun IF (1 Noun) ;", "IFF"),
        ("INCLUDE other.cg3 ;", "INCLUDE"),
        ("TEMPLATE t = 1 Noun ;", "TEMPLATE"),
        ("REMOVE UNSAFE Noun ;", "the rule flag UNSAFE"),
        ("REMOVE SUB:1 Noun ;", "the rule flag SUB:1"),
        ("REMOVE Noun IF (p Noun) ;", "the position p"),
        ("REMOVE Noun IF (*1W Noun) ;", "the position"),
        ("REMOVE Noun IF (1 (<W>5>)) ;", "a numeric tag"),
        ("LIST A = ^a ;", "a fail-fast tag"),
        ("REMOVE Noun IF (*0C $$Noun) ;", r"unification in a 0\* scan"),
        ("REMOVE Noun IF ((1 $$Noun) OR (2 Noun) LINK 1 Noun) ;", "LINK after a group"),
    ],
)
def test_other_features_are_refused_or_skipped_by_name(statement, feature):
    source = f"LIST Noun = n ;\n{statement}\nREMOVE Noun ;"
    with pytest.raises(FormatError, match=f"^g, line 2: .*{feature}.* is not supported"):
        parse_grammar(source, "g")
    grammar = parse_grammar(source, "g", skip_unsupported=True)
    assert [rule.line for rule in grammar.rules] == [3]
    assert [line for line, _ in grammar.skipped] == [2]


def test_a_rule_that_needs_a_skipped_set_is_skipped():
    grammar = parse_grammar("LIST A = ^a ;\nREMOVE A ;", "g", skip_unsupported=True)
    assert not grammar.rules
    assert grammar.warnings[1] == "g, line 2: the set A is not supported"


def test_a_file_without_rules(tmp_path):
    (tmp_path / "g").write_text("LIST A = a ;")
    with pytest.raises(FormatError, match="no SELECT or REMOVE"):
        read_grammar(tmp_path / "g")
