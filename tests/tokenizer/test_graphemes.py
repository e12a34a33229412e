"""No grapheme is cut. The pattern \\X of the package regex says what a grapheme is."""

import random
import zipfile
from itertools import accumulate, product

import pytest
import regex
import spacy
from support import ROOT
from treebanks import tokenizer_of, words_of, write_treebank

from spacy_fstag.text.symbols import is_emoji
from spacy_fstag.tokenizer.training.sequences import CutSequences

EVERY_CHARACTER = "".join(
    map(chr, [*range(0xD800), *range(0xE000, 0x20000), *range(0xE0000, 0xE01F0)])
)
ZWJ, AS_EMOJI = "\u200d", "\ufe0f"
# Unicode's classes, and some ordinary characters.
CLASSES = [
    *(rf"\p{{GCB={name}}}" for name in ("Extend", "SpacingMark", "Prepend", "ZWJ", "RI")),
    *(rf"\p{{GCB={name}}}" for name in ("L", "V", "T", "LV", "LVT")),
    *(rf"\p{{InCB={name}}}" for name in ("Consonant", "Linker", "Extend")),
    *(r"\p{Extended_Pictographic}", r"\p{Emoji_Modifier}", r"\p{Cf}", "[\u200c\u200d\ufe0f]"),
    *("[\u0e33\u0eb3\uff9e]", "[aZ1.(©-]"),
]


def characters(pattern):
    return regex.findall(pattern, EVERY_CHARACTER)


def random_texts(count):
    rng, classes = random.Random(0), list(map(characters, CLASSES))
    for _ in range(count):
        # Few classes at a time, so that long sequences of one kind come up.
        chosen = rng.sample(classes, 3)
        yield "".join(rng.choice(rng.choice(chosen)) for _ in range(rng.randint(2, 7)))


def ends(pieces):
    return set(accumulate(map(len, pieces)))


def emoji_sequences():
    """More than there are: each pictograph in each place of each kind of sequence."""
    for each in characters(r"(?=\p{Emoji})\p{Extended_Pictographic}"):
        yield from (each + AS_EMOJI, f"🙂{ZWJ}{each}", f"🙂{ZWJ}{each}{AS_EMOJI}")
        yield from (
            f"{each}{ZWJ}🔥",
            f"{each}{AS_EMOJI}{ZWJ}🔥",
            f"🏃🏽{ZWJ}{each}{ZWJ}➡{AS_EMOJI}",
        )
    bases, tones = characters(r"\p{Emoji_Modifier_Base}"), characters(r"\p{Emoji_Modifier}")
    yield from map("".join, product(bases, tones))
    yield from map("".join, product(characters(r"\p{GCB=RI}"), repeat=2))
    yield from map("".join, product("0123456789#*", ["", AS_EMOJI], "\u20e3"))
    yield "🏴" + "".join(chr(0xE0000 + ord(letter)) for letter in "gbwls\x7f")


@pytest.fixture(scope="module")
def eager(tmp_path_factory):
    """A tokenizer that has learned to cut wherever it may."""
    rng, letters = random.Random(0), characters(r"[a-z1.(©\-\p{Devanagari}\p{Thai}\p{Hangul}]")
    letters = [each for each in letters if not regex.match(r"\p{M}", each)][:400]
    sentences = [[f"~{each}/X" for each in rng.choices(letters, k=8)] for _ in range(200)]
    return tokenizer_of(write_treebank(tmp_path_factory.mktemp("xx") / "a.conllu", sentences))


def test_a_cut_is_possible_between_graphemes_and_inside_one_only_between_letters():
    for text in random_texts(5000):
        between_graphemes = ends(regex.findall(r"\X", text))
        for place in range(1, len(text)):
            before, after = text[:place], text[place:]
            if CutSequences().add_chunk([before, after], 0):
                assert place in between_graphemes or regex.match(r"[\p{L}\p{Cn}\d]", after), ascii(
                    text
                )
            elif place in between_graphemes:
                # We also keep marks and invisible characters with a neighbour.
                extra = r"[\p{M}\p{Cf}\p{Emoji_Modifier}\p{GCB=V}\p{GCB=T}\p{InCB=Linker}]"
                assert regex.search(extra, text[: place + 1]), ascii(text)


def test_no_token_ends_inside_a_grapheme(eager):
    for text in random_texts(5000):
        assert ends(words_of(eager(text))) <= ends(regex.findall(r"\X", text)), ascii(text)


@pytest.mark.parametrize("grapheme", ["🇫🇮", "क्षि", "น้ำ", f"🙂{ZWJ}↔{AS_EMOJI}"])
def test_an_overlong_chunk_ends_between_graphemes(eager, grapheme):
    for start in "", "a", "ab", "abc":
        text = start + grapheme * 1100
        assert ends(words_of(eager(text))) <= ends(regex.findall(r"\X", text))


def test_no_emoji_sequence_is_cut(eager, tmp_path):
    with zipfile.ZipFile(ROOT / "tests" / "golden" / "v3" / "pipeline.zip") as files:
        files.extractall(tmp_path)
    sequences = list(emoji_sequences())
    assert len(sequences) > 9000
    for nlp in eager, spacy.load(tmp_path):
        assert words_of(nlp.tokenizer(" ".join(sequences))) == sequences


@pytest.mark.parametrize("before", ["", "a", "\u200b", "🇸🇪"])
def test_flags_are_paired_from_the_first(eager, before):
    assert words_of(eager(f"{before}🇫🇮🇳🇴"))[-1] == "🇳🇴"


def test_what_is_drawn_as_an_emoji_is_one():
    assert all(map(is_emoji, characters(r"\p{Emoji_Presentation}")))
    assert not any(map(is_emoji, "©™‼→#"))
