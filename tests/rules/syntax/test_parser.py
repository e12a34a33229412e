from pathlib import Path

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
        ("LIST Noun = v ;", "already defined"),
        ('SELECT ("<(a>"r) ;', "not a regular expression"),
        ("SELECT:cost=1,5 Noun ;", "a cost is"),
        ("SELECT:cost=-1 Noun ;", "a cost is"),
        ("SELECT:weight=1 Noun ;", "write a cost as"),
        ("SELECT Noun IF (501 Noun) ;", "at most 500"),
        ("SELECT Noun IF" + " (1 Noun)" * 2001 + " ;", "at most 2,000 tests"),
        ("SELECT Noun IF " + "(" * 5000, "at most 100 links"),
        ("SELECT Noun IF (T:np) ;", "the template np is not defined"),
        ("INCLUDE missing.cg3 ;", "INCLUDE finds no file missing.cg3"),
        ("LIST A += a ;", "the set A is not defined"),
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
        ("WITH Noun { REMOVE (a) ; MAP (@x) (*) ; } ;", "WITH"),
        ("REMOVE Unsafe Noun ;", "the rule flag UNSAFE"),
        ("REMOVE Noun IF (p Noun) ;", r"dependencies or relations \(p\)"),
        ("REMOVE Noun IF (r:obj Noun) ;", "dependencies or relations"),
        ("REMOVE Noun IF (1A Noun) ;", r"position \(1A\)"),
        ('REMOVE Noun IF (1 ("$1"v)) ;', "a variable string"),
        (r'REMOVE ("\\X"r) ;', r"\\X in a regular expression"),
        (r'REMOVE ("\\p{Age=6}"r) ;', r"a character property \(Age=6\)"),
        ("OPTIONS += self-no-barrier ;", "the option"),
        ("TEMPLATE t = 1 Noun LINK T:t ; REMOVE Noun IF (T:t) ;", "uses itself"),
        ("REMOVE Noun IF (*0C $$Noun) ;", r"unification in a 0\* scan"),
    ],
)
def test_other_features_are_refused_or_skipped_by_name(statement, feature):
    source = f"LIST Noun = n ;\n{statement}\nREMOVE Noun ;"
    with pytest.raises(FormatError, match=f"^g, line 2: .*{feature}.* is not supported"):
        parse_grammar(source, "g")
    grammar = parse_grammar(source, "g", skip_unsupported=True)
    assert [rule.line for rule in grammar.rules] == [3]
    assert [remark.line for remark in grammar.skipped] == [2]


def test_a_rule_that_needs_a_skipped_set_is_skipped():
    grammar = parse_grammar("LIST A = VSTR:a$1 ;\nREMOVE A ;", "g", skip_unsupported=True)
    assert not grammar.rules
    assert grammar.warnings[1] == "g, line 2: a set that was skipped (A) is not supported"


def test_a_file_without_rules(tmp_path):
    (tmp_path / "g").write_text("LIST A = a ;")
    with pytest.raises(FormatError, match="no SELECT or REMOVE"):
        read_grammar(tmp_path / "g")
    assert not read_grammar(tmp_path / "g", skip_unsupported=True).rules


def test_a_compiled_grammar_is_named(tmp_path):
    (tmp_path / "g.bin").write_bytes(b"CG3B\0\0\xff")
    with pytest.raises(FormatError, match="a compiled grammar; give its source"):
        read_grammar(tmp_path / "g.bin")


@pytest.mark.parametrize(
    ("statement", "doubt"),
    [
        ("LIST A = a LIST B = b ;", "; may be missing"),
        ('LIST A = "<a">i ;', "only r and i may follow"),
        ('"<a>" "<b>" REMOVE (a) ;', '"<b>" is ignored'),
        ('"<a>"\nREMOVE (a) ;', '"<a>" is ignored'),
        ("STRICT-TAGS += noun ; REMOVE (nuon) ;", "nuon is not among the STRICT-TAGS"),
        ("REMOVE (a) (NOT (1 (a)) OR (2 (a))) ;", "write NEGATE"),
    ],
)
def test_slips_that_vislcg3_accepts_are_warned_of(statement, doubt):
    (warning,) = parse_grammar(statement, "g").warnings
    assert warning.startswith("g, line 1: ") and doubt in warning


def test_skipped_statements_are_summed_up():
    others = ["ADD", "COPY", "APPEND", "REPLACE", "UNMAP", "JUMP", "DELIMIT"]
    source = "MAP (@a) (b) ;\n" * 1000 + "".join(f"{keyword} (a) ;\n" for keyword in others)
    first, *_, last = warnings = parse_grammar(source, "g", skip_unsupported=True).warnings
    assert len(warnings) == 7
    assert first == "g, line 1: MAP is not supported; 999 more like it, on line 2, 3, 4, 5, 6, ..."
    assert last == "g: also JUMP (1, from line 1006); DELIMIT (1, from line 1007)"


def test_a_skipped_rule_ends_where_vislcg3_ends_it():
    source = "LIST END = a ; MAP (@x) (b) OR\nEND (1 ({))\nREMOVE END\nMAP (@x) (b) ; SELECT END"
    rules = parse_grammar(source, "g", skip_unsupported=True).rules
    assert [rule.text for rule in rules] == ["REMOVE END", "SELECT END"]


def test_include(tmp_path):
    (tmp_path / "sets").mkdir()
    (tmp_path / "g").write_text("INCLUDE sets/a ;\nINCLUDE STATIC sets/c ;\nREMOVE A + B + C ;")
    (tmp_path / "sets" / "a").write_text("LIST A = a ; INCLUDE b ; END this is not read")
    (tmp_path / "sets" / "b").write_text("LIST B = b ;\n\nSELECT B ;")
    (tmp_path / "sets" / "c").write_text("LIST C = c ; SELECT C ; MAP (@x) C ;")
    grammar = read_grammar(tmp_path / "g")
    assert [(Path(rule.path).name, rule.line) for rule in grammar.rules] == [("b", 3), ("g", 3)]
    (tmp_path / "sets" / "b").write_text("\nINCLUDE ../g ;")
    with pytest.raises(FormatError, match=r"sets.b, line 2: \.\./g includes itself"):
        read_grammar(tmp_path / "g")
    stored = parse_grammar(grammar.source, "g", included=grammar.included)
    assert outline(stored) == outline(grammar)
    with pytest.raises(FormatError, match="finds no file"):
        parse_grammar(grammar.source, str(tmp_path / "g"), included=[])
