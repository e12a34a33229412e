"""Patterns mean what ICU's mean. The expected values were checked against ICU 72."""

import re
from random import Random

import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.cg.problems import Unsupported, Unusable
from spacy_fstag.rules.regex import matching
from spacy_fstag.rules.regex.icu import IcuPattern
from spacy_fstag.rules.syntax.parser import parse_grammar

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
    (r"(?i)[À-ž]+|[aı]", ["İıÉ", "A"], ["i", "I"]),
    (r"[:digit:][:punct:]", ["٣!"], ["1$"]),
    (r"a.b", ["a-b"], ["a\rb", "a\u2028b"]),
    (r"-\B\u0301|\x{a7}\{e\}", ["-\u0301", "§{e}"], ["§"]),
]


def compile_regex(pattern, caseless=False):
    return matching.compile_search(IcuPattern(pattern, caseless), TimeoutError())


@pytest.mark.parametrize(("pattern", "found", "missed"), CASES)
@pytest.mark.parametrize("start", ["^", "(?=)^"], ids=["by any means", "by the package"])
def test_meanings(start, pattern, found, missed):
    search = compile_regex(f"{start}(?:{pattern}{chr(10) * ('#' in pattern)})$")
    assert list(filter(search, found + missed)) == found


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
        found = list(map(compile_regex(pattern), texts))
        assert found == [bool(re.search(pattern, text)) for text in texts], pattern


def test_fuzz_the_automaton_agrees_with_the_package(monkeypatch):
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
        "s" * 31,
    ]
    cases = [("".join(random.choices(parts, k=random.randint(0, 5))), n % 2) for n in range(500)]
    quick = [compile_regex(*case) for case in cases]
    assert 350 < sum(hasattr(each, "__self__") for each in quick) < len(quick)
    monkeypatch.setattr(matching, "MAX_POSITIONS", -1)
    for case, automaton in zip(cases, quick, strict=True):
        package = compile_regex(*case)
        for _ in range(30):
            text = "".join(random.choices([*"sSßжЖſ\n", "s" * 31], k=random.randint(0, 4)))
            assert automaton(text) == package(text), (case, text)


@pytest.mark.parametrize("pattern", ["^(a+)+$", "^(a|aa)*$", "(.*)*(.*)*c"])
def test_plain_patterns_that_make_other_matchers_hang(pattern):
    assert not compile_regex(pattern)("a" * 20_000 + "b")


def test_a_pattern_that_times_out_is_named(monkeypatch):
    symbols = parse_grammar('\nREMOVE ("(a|aa)+\\\\1[cd]"r) ;', "g").symbols
    assert symbols.matching('"aac"')
    monkeypatch.setattr(matching, "MAX_SECONDS", 0.01)
    message = r"^g, line 2: .*\(a\|aa\)\+.* takes too long"
    with pytest.raises(FormatError, match=message):
        symbols.matching(f'"{"a" * 90}"')
    with pytest.raises(FormatError, match=message):
        symbols.patterns[0](f'"{"a" * 90}"')


def test_the_patterns_of_a_grammar_share_a_limit():
    rules = [f'REMOVE ("{letter}{{90000}}"r) ;' for letter in "abc"]
    assert len(parse_grammar("\n".join(rules[:2]), "g").rules) == 2
    with pytest.raises(FormatError, match="^g, line 3: .* parts in all"):
        parse_grammar("\n".join(rules), "g", skip_unsupported=True)


@pytest.mark.parametrize("pattern", [r"\X", r"\R", r"\p{Runic}", "(?w)a"])
def test_what_saved_grammars_have_skipped_is_still_refused(pattern):
    with pytest.raises(Unsupported):
        compile_regex(pattern)


@pytest.mark.parametrize(
    "pattern",
    ["(a", "a)", "[a", "*a", "a{2,1}", "[z-a]", r"\2", r"\x{110000}", "(?<=a*)", "a\\", "(" * 99]
    + ["(a{1000}){1000}", "a{999999999}", "(" * 20 + "a" + ")+" * 20, "(?R)", "(*F)", "a{e<1}"],
)
def test_mistakes(pattern):
    with pytest.raises(Unusable):
        compile_regex(pattern)
