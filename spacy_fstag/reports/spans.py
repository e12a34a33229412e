"""The part of a report that scores spans, overall and by label."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from spacy.language import Language
from spacy.tokens import Doc

from ..formats.corpus.span_tags import SPAN_TAG
from ..pipeline.doc.multiword import ARE_WORDS_KEY
from ..pipeline.spans.scoring import predicted_sentences
from ..spans.scoring import tally_spans
from ..text.sentence import Sentence
from ..text.spans import describe_layer
from ..tokenizer.scoring import MatchCounts
from .measures import Report
from .tables import Table, count, percent


def on_words(nlp: Language, sentences: Sequence[Sentence]) -> Report:
    """`by_layer`, for the whole pipeline on the corpus's own words and sentences."""

    def doc_of(sentence: Sentence) -> Doc:
        marks: list[bool | int | None] = [not place for place in range(len(sentence.words))]
        doc = Doc(nlp.vocab, sentence.words, sentence.spaces, sent_starts=marks)
        doc.user_data[ARE_WORDS_KEY] = True
        return doc

    predicted = map(predicted_sentences, nlp.pipe(map(doc_of, sentences)))
    return by_layer(sentences, list(chain.from_iterable(predicted)))


def by_layer(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> Report:
    """Each layer's scores, with those of each of its "labels"."""
    return {
        tally.layer: _scores(tally.total())
        | {"labels": {label: _scores(each) for label, each in tally.by_label().items()}}
        for tally in tally_spans(gold, predicted)
    }


def _scores(counts: MatchCounts) -> Report:
    shares = dict(zip(("precision", "recall", "f1"), counts.scores().values(), strict=True))
    return {"spans": counts.gold, "predicted": counts.predicted} | shares


def without_span_tags(sentences: list[Sentence]) -> list[Sentence]:
    """A file whose only labels are those of spans also offers them as tags."""
    tags = {tag for each in sentences for tag in each.tags} - {""}
    if not any(each.spans for each in sentences) or not all(map(SPAN_TAG.fullmatch, tags)):
        return sentences
    return [replace(each, tags=[""] * len(each.words)) for each in sentences]


def span_tables(report: Report) -> list[Table]:
    others = report.get("comparison", {}).get("spans")
    header = ["label", "spans", "predicted", "precision, %", "recall, %", "F1, %"]
    tables = []
    for number, (layer, total) in enumerate(report.get("spans", {}).items()):
        other = (others or {}).get(layer, {})
        parts = [(x, own, other.get("labels", {}).get(x, {})) for x, own in total["labels"].items()]
        rows = [
            [
                *(label, count(own["spans"]), count(own["predicted"])),
                *(percent(own[key]) for key in ("precision", "recall", "f1")),
                *([percent(second.get("f1"))] if other else []),
            ]
            for label, own, second in parts + [("all", total, other)] * (len(parts) > 1)
        ]
        names = header + ["second model"] * bool(other)
        note = "A span is right if its start, its end and its label are."
        title = describe_layer(layer)
        tables.append(Table(f"spans-{number}", title[0].upper() + title[1:], names, rows, note))
    return tables
