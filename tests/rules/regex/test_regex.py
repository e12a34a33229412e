"""Patterns mean what ICU's mean. The expected values were checked against ICU 72."""

import re
from random import Random

import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.rules.regex import compiler
from spacy_fstag.rules.regex.compiler import compile_regex
from spacy_fstag.rules.regex.positions import PositionAutomaton
from spacy_fstag.rules.syntax.parser import parse_grammar
from spacy_fstag.rules.syntax.problems import Unusable

CASES = [
    (r"\w+", ["हिन्दी", "a_1", "e\u0301"], ["²", "a-b"]),
    (r"(?i)i.*", ["Is"], ["ıs", "İs"]),
    (r"(?i)[a-z]", ["K", "\u212a"], ["ı", "İ"]),
    (r"(?i)straße", ["STRASSE", "Straße"], ["strase"]),
    (r"(?i)[^σ]", ["a"], ["Σ", "ς"]),
    (r"a(?i)b|c", ["aB", "C"], ["Ab"]),
    (r"[:upper:][:lower:]+", ["Ár"], ["ár", "up"]),
    (r"[[:alpha:]]+", ["हि", "é"], ["्", "1"]),
    (r"[\p{L}&&[^aeiou]--\p{Lu}]", ["b"], ["a", "B", "1"]),
    (r"\p{Cyrillic}\P{IsLatin}\p{Uppercase_Letter}", ["дαA"], ["dαA", "дaA", "дαa"]),
    (r"\x{61}\u00e9\0101\N{EN DASH}\Q.*\E", ["aéA–.*"], ["aéA–x"]),
    (r".*(?<!bb|c)", ["ab", ""], ["abb", "ac"]),
    (r"(?!un).+(?<=ly)", ["truly"], ["unruly", "true"]),
    (r"a{2,}+a|(?>b+)c", ["bbc"], ["aaa"]),
    (r"(?<first>.)(.)\2\k<first>", ["abba"], ["abab"]),
    (r"a\b.*", ["a b", "a"], ["ab", "a\u0301b"]),
    (r"(?x) a \d {1,2} # a note", ["a1", "a٣٣"], ["a 1", "a111"]),
    (r"[]a-]+", ["]-a"], ["b"]),
    (r"[ab[c]&[bc]d]", ["b", "c", "d"], ["a", "e"]),
]


@pytest.mark.parametrize(("pattern", "found", "missed"), CASES)
def test_meanings(pattern, found, missed):
    program = compile_regex(f"^(?:{pattern}{chr(10) * ('#' in pattern)})$", False)
    assert [text for text in found + missed if program.search(text)] == found


def random_pattern(random, depth=0):
    text = ""
    for _ in range(random.randint(1, 3)):
        if depth < 2 and random.random() < 0.3:
            text += (
                f"{random.choice(['(', '(?:', '(?=', '(?!'])}{random_pattern(random, depth + 1)})"
            )
        else:
            text += random.choice(["a", "b", "c", ".", "[ab]", "[^a]"])
        text += random.choice(["", "", "", "*", "+", "?", "{2}", "{1,2}", "*?"])
    return text + (f"|{random_pattern(random, depth + 1)}" if random.random() < 0.2 else "")


def test_the_syntax_that_python_shares():
    random = Random(0)
    for _ in range(300):
        pattern = random.choice(["{}", "^{}$"]).format(random_pattern(random))
        texts = ["".join(random.choices("abc", k=random.randint(0, 5))) for _ in range(20)]
        found = list(map(compile_regex(pattern, False).search, texts))
        assert found == [bool(re.search(pattern, text)) for text in texts], pattern


def test_fuzz_the_automaton_agrees_with_backtracking(monkeypatch):
    random = Random(1)
    parts = [
        "s",
        "ß",
        "ss",
        "S",
        "ж",
        ".",
        "[sж]",
        "^",
        "$",
        "$",
        "|",
        "(s|)*",
        ".*",
        "(ж$)?",
        "s{31}",
    ]
    cases = [("".join(random.choices(parts, k=random.randint(0, 5))), n % 2) for n in range(500)]
    quick = [compile_regex(*case) for case in cases]
    assert 400 < sum(isinstance(each, PositionAutomaton) for each in quick) < len(quick)
    monkeypatch.setattr(compiler, "plain_automaton", lambda *_: None)
    for case, automaton in zip(cases, quick, strict=True):
        program = compile_regex(*case)
        for _ in range(30):
            text = "".join(random.choices([*"sSßжЖſ\n", "s" * 31], k=random.randint(0, 4)))
            assert automaton.search(text) == program.search(text), (case, text)


@pytest.mark.parametrize("pattern", ["^(a+)+$", "^(a|aa)*$", "(.*)*(.*)*c", "^(a*)*(?=b)c"])
def test_patterns_that_make_other_matchers_hang(pattern):
    assert not compile_regex(pattern, False).search("a" * 20_000 + "b")


def test_a_pattern_that_is_slow_all_the_same_is_named():
    symbols = parse_grammar('\nREMOVE ("(a+)+\\\\1c"r) ;', "g").symbols
    assert symbols.matching('"aac"')
    with pytest.raises(FormatError, match=r"^g, line 2: .*\(a\+\)\+.* takes too many steps"):
        symbols.matching(f'"{"a" * 60}"')


@pytest.mark.parametrize(
    "pattern",
    ["(a", "a)", "[a", "*a", "a{2,1}", "[z-a]", r"\2", r"\x{110000}", "(?<=a*)", "a\\", "(" * 99]
    + ["(a{1000}){1000}", "a{999999999}"],
)
def test_mistakes(pattern):
    with pytest.raises(Unusable):
        compile_regex(pattern, False)
