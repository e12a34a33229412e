import json
from html.parser import HTMLParser

import pytest

from spacy_fstag.reports.measures import compare, measure, summarize_folds
from spacy_fstag.reports.outcome import Outcome
from spacy_fstag.reports.page import to_html
from spacy_fstag.reports.sections import tables
from spacy_fstag.reports.tables import Table, count, to_text


def outcome_of(*sentences):
    """Tokens are (word, gold, predicted); a word that starts with "new" is unseen."""
    words, gold, predicted = map(list, zip(*(t for s in sentences for t in s), strict=True))
    return Outcome(
        ["tag"],
        {"tag": gold},
        {"tag": predicted},
        [[token[0] for token in sentence] for sentence in sentences],
        seen=[not word.startswith("new") for word in words],
        candidates=[2] * len(words),
        in_lattice=[word != "newest" for word in words],
        confidence=[0.9] * len(words),
    )


OUTCOME = outcome_of(
    [
        ("a", "N|Case=Nom|Num=Sg", "N|Case=Nom|Num=Sg"),
        ("b", "N|Case=Gen|Num=Sg", "N|Case=Nom|Num=Sg"),
    ],
    [
        ("untagged", "", "V"),
        ("new", "N|Case=Gen|Num=Sg", "N|Case=Nom|Num=Sg"),
        ("newer", "N|Case=Gen|Num=Pl", "N|Case=Nom|Num=Sg"),
        ("newest", "V", "N|Case=Nom|Num=Sg"),
        ("news", "V", "V"),
    ],
)


def test_accuracy_leaves_untagged_tokens_out():
    report = measure(OUTCOME, 10)
    assert report["tokens"] == {"seen": 2, "unseen": 4, "overall": 6}
    assert report["accuracy"] == {"seen": 1 / 2, "unseen": 1 / 4, "overall": 2 / 6}
    assert report["lattice"]["recall"] == {"seen": 1, "unseen": 3 / 4, "overall": 5 / 6}


def test_confusions_come_commonest_first_with_their_sentences():
    first, second = measure(OUTCOME, 2)["confusions"]
    assert (first["gold"], first["predicted"]) == ("N|Case=Gen|Num=Sg", "N|Case=Nom|Num=Sg")
    assert (first["errors"], first["share"], first["unseen"], second["errors"]) == (2, 0.5, 1, 1)
    assert first["examples"] == [
        {"sentence": 1, "before": ["a"], "word": "b", "after": []},
        {
            "sentence": 2,
            "before": ["untagged"],
            "word": "new",
            "after": ["newer", "newest", "news"],
        },
    ]


def test_features_are_scored_where_the_word_class_is_right():
    assert [tuple(row.values()) for row in measure(OUTCOME, 0)["features"]] == [
        ("word class", 6, 1, 1),
        ("Case", 4, 3, 2),
        ("Num", 4, 1, 0),
    ]


def test_the_features_of_positional_tags_are_their_letters():
    report = measure(outcome_of([("a", "nken", "nkeo"), ("b", "sfg", "sfg")]), 0)
    assert [row["feature"] for row in report["features"] if row["errors"]] == ["letter 4 of n…"]


def test_columns_are_scored_together_and_apart():
    outcome = outcome_of([("a", "x", "x")] * 3)
    outcome.columns = ["pos", "morph"]
    outcome.gold = {"pos": ["X", "X", "X"], "morph": ["A=B", "_", ""], "lemma": ["a", "", "b"]}
    outcome.predicted = {"pos": ["X", "X", "X"], "morph": ["A=B"] * 3, "lemma": ["a"] * 3}
    report = measure(outcome, 5)
    assert report["accuracy"]["overall"] == 2 / 3
    overall = {name: shares["overall"] for name, shares in report["by_column"].items()}
    assert overall == {"pos": 1, "morph": 1 / 2, "lemma": 1 / 2}
    assert [(pair["gold"], pair["predicted"]) for pair in report["confusions"]] == [("X", "X|A=B")]


def test_a_comparison_counts_the_tokens_that_one_model_alone_has_right():
    comparison = compare(OUTCOME, {"tag": ["V", *OUTCOME.gold["tag"][1:]]})
    assert comparison["accuracy"]["overall"] == 5 / 6
    overall = comparison["mcnemar"]["overall"]
    assert overall == {"only_first": 1, "only_second": 4, "p": pytest.approx(12 / 32)}


def test_folds_without_unseen_words_are_left_out_of_that_mean():
    summary = summarize_folds([OUTCOME, outcome_of([("a", "N", "N")])])
    assert summary["mean"] == {"seen": 0.75, "unseen": 0.25, "overall": pytest.approx(2 / 3)}
    assert summary["standard_deviation"]["seen"] == pytest.approx(0.125**0.5)
    assert summary["standard_deviation"]["unseen"] is None


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def test_a_page_is_self_contained_and_keeps_text_as_text():
    word, tag, name = "<script>alert(1)</script>", '"><img/src=x>', "<i>&amp;"
    report = measure(outcome_of([(word, tag, "<b>"), ("\x1b[2J", "N", "N")]), 5) | {"model": name}
    page = Page(to_html(report))
    assert page.tags.count("svg") == 3
    assert not {"script", "img", "link", "b", "i"} & set(page.tags)
    assert not {"src", "href"} & page.attributes
    assert all(text in page.text for text in (word, tag, name))
    assert "\x1b" not in "".join(map(to_text, tables(report)))


@pytest.mark.parametrize("predicted", ["N", "V"])
def test_one_token_makes_a_whole_report(predicted):
    report = measure(outcome_of([("a", "N", predicted)]), 5)
    assert json.loads(json.dumps(report, allow_nan=False))["accuracy"]["unseen"] is None
    assert f"{100 * (predicted == 'N')}.00% of 1 " in to_html(report)


def test_terminal_columns_line_up_in_any_script():
    rows = [["日本", count(1000)], ["e\u0301", count(5)]]
    lines = to_text(Table("", "Title", ["word", "n"], rows)).splitlines()
    assert lines == ["Title", "word      n", "----  -----", "日本  1,000", "e\u0301         5"]
