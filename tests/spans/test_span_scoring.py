from spacy_fstag.spans.scoring import SpanTally
from spacy_fstag.text.sentence import Multiword, Sentence
from spacy_fstag.text.spans import LabelledSpan


def sentence(text, *spans):
    made = Sentence.from_words(text.split())
    made.spans["ents"] = [LabelledSpan(*each) for each in spans]
    return made


def tallied(gold, predicted):
    tally = SpanTally("ents")
    tally.add(gold, predicted)
    return tally.by_label()


def test_start_end_and_label_must_all_be_right():
    gold = sentence("a b c d e", (0, 1, "X"), (1, 3, "X"), (4, 5, "Y"))
    found = sentence("a b c d e", (0, 1, "X"), (1, 2, "X"), (4, 5, "Z"))
    assert tallied([gold], [found]) == {"X": (1, 2, 2), "Y": (0, 1, 0), "Z": (0, 0, 1)}


def test_other_tokens_and_sentences_do_not_matter():
    gold = [sentence("in Baden - Baden", (1, 4, "X")), sentence("Ann", (0, 1, "X"))]
    assert tallied(gold, [sentence("in Baden-Baden Ann", (1, 2, "X"), (2, 3, "X"))]) == {
        "X": (2, 2, 2)
    }


def test_what_is_not_annotated_counts_for_nothing():
    gold = [sentence("a b c", (0, 1, "X"), (1, 2, "")), Sentence.from_words(["d"])]
    found = sentence("a b c d", (0, 1, "X"), (1, 3, "X"), (3, 4, "X"))
    assert tallied(gold, [found]) == {"X": (1, 1, 1)}


def test_from_raw_text_a_multiword_token_goes_with_its_main_word():
    gold = sentence("à le marché", (1, 3, "X"))
    gold.pos, gold.multiwords = ["ADP", "DET", "NOUN"], [Multiword(0, 2, "au")]
    assert tallied([gold], [sentence("au marché", (1, 2, "X"))]) == {"X": (1, 1, 1)}
