"""What is marked and what is suggested."""

import pytest
from spelling_support import check, firsts, nlp_of, shared_nlp, toy_model, toy_nlp, train

from spacy_fstag.errors import FstagError
from spacy_fstag.spelling.casing import fold, match_case
from spacy_fstag.spelling.evaluation import Tally
from spacy_fstag.spelling.options import Options

SENTENCES = {
    "the xat slept there .": "cat",
    "the dog xat there .": "sat",
    "we will xat there .": "eat",
}


@pytest.mark.parametrize("ranking", ["words", "tags", "all"])
def test_context_chooses_among_equally_near_words(ranking):
    assert {text: firsts(text, ranking=ranking)["xat"] for text in SENTENCES} == SENTENCES


@pytest.mark.parametrize("ranking", ["edits", "frequency"])
def test_the_baselines_ignore_the_sentence(ranking):
    assert len({tuple(check(text, ranking=ranking)["xat"].suggestions) for text in SENTENCES}) == 1


def test_several_errors_are_solved_together():
    assert shared_nlp()("Our xat xat there. They xan zat.")._.corrected == (
        "Our cat sat there. They can eat."
    )


def test_scores_are_probabilities_in_order():
    suggestions = check("the xat slept", max_suggestions=50)["xat"].suggestions
    scores = [score for _, score in suggestions]
    assert len(scores) > 3 and scores == sorted(scores, reverse=True)
    assert sum(scores) == pytest.approx(1)
    assert [w for w, _ in check("the xat slept", max_suggestions=2)["xat"].suggestions] == [
        w for w, _ in suggestions[:2]
    ]


def test_the_distance_is_a_setting():
    text = "the nxtxboxk nxtxbook"
    assert firsts(text) == {"nxtxboxk": "notebook", "nxtxbook": "notebook"}
    found = [firsts(text, max_distance=limit, search_further=False) for limit in (1, 2, 3)]
    assert [list(each.values()) for each in found] == [
        [None, None],
        [None, "notebook"],
        ["notebook", "notebook"],
    ]


@pytest.mark.parametrize(
    ("text", "corrected"),
    [
        ("Teh  cat\tsat\n in teh huose.\n", "The  cat\tsat\n in the house.\n"),
        ("THE TECHER SLEPT", "THE TEACHER SLEPT"),
        ("We waited in londn.", "We waited in London."),
        ("The cafe\u0301 slept near the cafe.", "The cafe\u0301 slept near the café."),
        ("We will sleeeeeeeep today.", "We will sleep today."),
        ("the (huose), the 'gardn'!", "the (house), the 'garden'!"),
        ("", ""),
        (" \n", " \n"),
    ],
)
def test_corrections_keep_case_and_spacing(text, corrected):
    doc = shared_nlp()(text)
    assert (doc.text, doc._.corrected) == (text, corrected)


@pytest.mark.parametrize(
    "text",
    [
        "https://huose.example/gardn?teh=1",
        "www.huose.org",
        "teh@huose.org",
        "@huose #gardn",
        "12,000 3rd 4x4 10km 1990s",
        "huose_gardn huoseGardn huose.gardn() teh=huose",
        "/usr/huose ./gardn --huose C:\\huose",
        "`teh huose`",
        "```\nteh huose\n\ngardn\n```",
        "<huose> &nbsp;",
        "😀 ℹ️ 👨‍👩‍👧 ... -- $",
    ],
)
def test_addresses_numbers_code_and_emoji_are_left_alone(text):
    doc = shared_nlp()(f"the cat {text} the huose")
    assert [token.i for token in doc if token._.is_misspelled] == [len(doc) - 1]
    assert doc._.corrected == f"the cat {text} the house"


@pytest.mark.parametrize(
    "text",
    [
        "we`ll huose sat , we`ll eat",
        "we`ll huose sat , a ` cat",
        "a ` cat huose sat , a ` dog",
        "`the cat' huose `the dog'",
        "`the cat' huose we`ll eat",
        "the `cat\n\nthe huose sat` there",
        "a ` cat huose `teh gardn` sat",
    ],
)
def test_stray_backticks_hide_nothing(text):
    assert shared_nlp()(text)._.corrected == text.replace("huose", "house")


@pytest.mark.parametrize(
    "word", ["qzqzqzq", "привет", "你好", "x" * 61, "ab" * 500_000, "xy-z" * 9999], ids=len
)
def test_a_word_with_no_suggestion_is_marked_and_kept(word):
    found = check(f"the {word} sat in the huose", spacing=True, real_words=True)
    assert (found[word].suggestions, found[word].correction) == ([], None)
    assert found["huose"].correction == "house"


def test_a_text_of_non_words_only():
    words = [f"{a}{b}t" for a in "bdfghjk" for b in "aeiou"] * 100
    doc = shared_nlp()(" ".join(words))
    assert all(token._.is_misspelled and token._.suggestions for token in doc)


def test_a_likely_name_is_marked_but_not_replaced():
    found = check("we waited in Leden and Helsinky")
    assert (found["Leden"].kind, found["Leden"].correction) == ("name", None)
    assert found["Helsinky"].correction == "Helsinki"
    assert set(check("we waited in Leden near Zzyzx huose", skip_names=True)) == {"huose"}


def test_pieces_of_a_listed_word_are_right():
    nlp = nlp_of(train(word_list={"won't": 1, "e-mail": 1}))
    assert [t.text for t in nlp("we won't e-mail the mail") if t._.is_misspelled] == ["mail"]


def test_one_wrong_part_of_a_hyphenated_word():
    assert firsts("the garden-house garden-huose") == {"garden-huose": "garden-house"}


def test_real_word_errors_are_an_option():
    model = train(errors=[("their", "there")])
    text = "we will sleep their ."
    assert check(text, model) == {}
    found = check(text, model, real_words=True)["their"]
    assert (found.kind, found.correction) == ("real-word", "there")
    assert "their" not in dict(found.suggestions)
    assert check("we will sleep in their house .", model, real_words=True) == {}


def test_spacing_errors_are_an_option():
    text = "The tea cher sat in thegarden near a note book."
    assert shared_nlp()(text)._.corrected != "The teacher sat in the garden near a notebook."
    doc = toy_nlp(spacing=True)(text)
    assert doc._.corrected.startswith("The teacher sat in the garden near")
    assert [doc[i]._.suggestions[0][0] for i in (1, 2)] == ["teacher", ""]
    assert "split" not in [found.kind for found in check("the tea \n cher", spacing=True).values()]


@pytest.mark.parametrize(
    "options",
    [
        {"ranking": "best"},
        {"max_distance": 0},
        {"max_distance": 4},
        {"max_suggestions": 51},
        {"rewrite_threshold": 1.5},
        {"rewrite_threshold": float("nan")},
        {"ranking": "frequency", "real_words": True},
    ],
)
def test_wrong_options_are_named(options):
    with pytest.raises(FstagError, match=list(options)[-1]):
        Options(**options)


def test_folding_and_restoring_case():
    assert [fold(word) for word in ("İSTANBUL", "ΟΔΟΣ", "οδος", "Don’t")] == [
        "istanbul",
        "οδοσ",
        "οδοσ",
        "don't",
    ]
    assert [match_case("don't", typed) for typed in ("Dn’t", "DNT", "dnt")] == [
        "Don’t",
        "DON'T",
        "don't",
    ]
    assert toy_model().dictionary.accepts("london")


def test_tally():
    tally = Tally()
    errors = {0: "a", 1: "b", 2: "c", 3: ""}
    tally.add(1000, errors, {0: ["A"], 1: ["x", "b"], 3: [], 8: ["x"], 9: []})
    assert (tally.within(1), tally.within(2), tally.within(10)) == (1 / 3, 2 / 3, 2 / 3)
    assert (tally.precision, tally.recall, tally.false_alarms) == (3 / 5, 3 / 4, 2)
