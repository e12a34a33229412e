"""Sentences in kinds of text that the corpus lacks. A bar in a case marks a boundary."""

import json
import textwrap

import pytest
from support import SAMPLE_TRAIN, treebank_file
from treebanks import SYLLABLES, french, sentences_of, tokenizer_of, words_of, write_treebank

from spacy_fstag.formats.corpus.files import read_corpus

ABBREVIATIONS = [
    "The lecture by Prof. Okafor starts at nine.",
    "Sgt. Pepper met Lt. Danvers at noon.",
    "The wiring is drawn in Fig. 6 of the manual.",
    "See pp. 12 and 14 of the proof.",
    "The method of Varga et al. gives smaller errors.",
    "Tanaka et al. [12] measured the same effect.",
    "The essay is by Nora F. Whitlock.",
    "J. R. R. Tolkien wrote it.",
    "The bridge was built under III. Ahmet in the spring.",
    "I have lived in the U.S. for years.",
    "They moved to the U.K.|The dog stayed.",
    "Carrots contain vitamin A.|They also keep well.",
    "They dozed in the sun.|The dog woke first.",
    "We met at 5 p.m.|She was late.",
]
DIALOGUE = [
    '"Where is the ladder?" Nora asked.',
    '"Where is the ladder?"|Nora pointed to the shed.',
    "“Stop!” Mrs. Dale shouted.|The car went on.",
    '"Why?" asked Henry.|The dog slept.',
    '"Go home," he said.|"It is late."|She went.',
    "She said: « It is cold. »|We went home.",
    "« Look out ! » cried the baker.",
    "»Come here.«|He came.",
    "„Where are you?“ asked Anna.",
    "— Look out! — cried the baker.",
    "— Where are the keys?|— On the shelf.",
    "He left.|(The dog saw it.)|We stayed.",
]
NOTES_AND_ITEMS = [
    "The mill closed in 1931.[4][5]|The wheel survives.",
    "The mill closed in winter.¹|The wheel survives.",
    "The mill closed in winter.12|The wheel survives.",
    "It is disputed.[citation needed]|Okafor agrees.",
    "The lake freezes.[3]",
    "1. The first item|2. The second item|3. The third item",
    "a) Open the box.|b) Take out the lamp.",
    "The rules are (a) be kind and (b) be brief.",
    "• The first item|• The second item",
]
LINES = [
    "Bring these things:\n|* a warm coat\n|* two bottles of water",
    "Steps:\r\n|1. open the box\r\n|2. take the lamp out",
    "- apples\n|- pears and some\n  other fruit\n|- plums",
    "Annual Report\n|The sales rose sharply in the third quarter.",
    "Chapter 3\n|Okafor Returns\n|It was raining when they left the village and took the road.",
    "### Installation\n|run the installer and wait.",
]


@pytest.mark.parametrize("case", ABBREVIATIONS + DIALOGUE + NOTES_AND_ITEMS + LINES)
def test_what_the_corpus_lacks(english_tokenizer, case):
    text = case.replace("\n|", "\n").replace("|", " ")
    assert sentences_of(english_tokenizer(text)) == [each.strip() for each in case.split("|")]


@pytest.mark.parametrize("width", range(30, 100, 7))
def test_wrapping_changes_no_sentence(english_tokenizer, width):
    extra = "We met Mr. Brown and Nora Smith in London - or near it - on 12 May."
    text = " ".join(f"{each.text} {extra}" for each in list(read_corpus(SAMPLE_TRAIN))[:60])
    wrapped = english_tokenizer(textwrap.fill(text, width, break_on_hyphens=False))
    found = [" ".join(sentence.split()) for sentence in sentences_of(wrapped)]
    assert found == sentences_of(english_tokenizer(text))


def test_a_cue_holds_at_any_place_in_a_text(english_tokenizer):
    case = '"Where is the ladder?" Nora asked.'
    for size in range(250, 260):
        assert sentences_of(english_tokenizer("so " * size + "it goes. " + case))[-1] == case


def test_a_special_case_with_a_stop_is_an_abbreviation():
    nlp, text = tokenizer_of(SAMPLE_TRAIN), "We asked the overseer. Okafor knew the way."
    assert len(sentences_of(nlp(text))) == 2
    nlp.tokenizer.add_special_case("overseer.", [{"ORTH": "overseer."}])
    assert sentences_of(nlp(text)) == [text]


def test_the_corpus_overrules_a_cue(tmp_path):
    numbers = [[f"{number}/NUM", "~./PUNCT"] for number in range(1, 99)]
    text = "Le chat voit le lac. 7. Le chien voit le pain."
    mixed = [each for pair in zip(numbers, french(98), strict=True) for each in pair]
    for corpus, expected in (french(98), 2), (mixed, 3):
        nlp = tokenizer_of(write_treebank(tmp_path / "a.conllu", corpus))
        assert len(sentences_of(nlp(text))) == expected


def test_the_ending_of_a_new_word_tells_where_a_sentence_ends(tmp_path):
    def sentences(stems):
        return [
            [*(f"{x}{stem}ka/NOUN" for x in SYLLABLES[: 1 + n % 4]), f"{stem}ssda/VERB"]
            for n, stem in enumerate(stems)
        ]

    stems = [a + b + c for a in SYLLABLES for b in SYLLABLES for c in ("t", "l", "n")]
    corpus = [*sentences(stems[:400]), ["ka/NOUN", "~,/PUNCT", "ssda/VERB"]]
    nlp = tokenizer_of(write_treebank(tmp_path / "a.conllu", corpus))
    new = [" ".join(word.split("/")[0] for word in each) for each in sentences(stems[400:420])]
    assert sentences_of(nlp(" ".join(new))) == new


def test_untagged_text_shows_abbreviations_but_no_rare_word(tmp_path):
    lines = ["We saw Oberst. Okafor, and the oberst. was glad. He met Zorba. then"] * 2
    lines += ["It is in the kompend. under its name, as Okafor knows."] * 3
    (tmp_path / "text.txt").write_text("\n".join(lines), "utf-8")
    text = "Read the kompend. Okafor wrote."
    assert len(sentences_of(tokenizer_of(SAMPLE_TRAIN)(text))) == 2
    nlp = tokenizer_of(SAMPLE_TRAIN, text=tmp_path / "text.txt")
    assert sentences_of(nlp(text)) == [text]
    assert b"orba" not in nlp.tokenizer.to_bytes()


def test_a_dictionary_shows_abbreviations_and_plain_words(tmp_path):
    (tmp_path / "a.aff").write_text("SET UTF-8\n")
    (tmp_path / "a.dic").write_text("2\nkompend.\ngen\n")
    plain, nlp = tokenizer_of(SAMPLE_TRAIN), tokenizer_of(SAMPLE_TRAIN, lexicon=tmp_path / "a.dic")
    text = "Read the kompend. Okafor wrote."
    assert "kompend." in words_of(nlp(text)) and "kompend." not in words_of(plain(text))
    text = "We had the gen. Okafor left."
    assert "gen" in words_of(nlp(text)) and "gen" not in words_of(plain(text))


@pytest.mark.parametrize(
    ("treebank", "lang"),
    [("English-EWT", "en"), ("French-Sequoia", "fr"), ("Russian-Taiga", "ru")],
)
def test_real_treebanks(treebank, lang):
    nlp = tokenizer_of(treebank_file(f"ud-2.5/{treebank}/train.conllu.gz"), lang)
    lines = treebank_file("../cases/text.jsonl").read_text("utf-8").split("\n")
    cases = [case for case in map(json.loads, filter(None, lines)) if case["treebank"] == treebank]
    assert cases
    for case in cases:
        doc = nlp(case["text"])
        assert sentences_of(doc) == case.get("sentences", sentences_of(doc))
        assert set(case.get("has_tokens", ())) <= set(words_of(doc))
