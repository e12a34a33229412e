"""Running models over a corpus's own tokens and sentences."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
from spacy.language import Language

from ..errors import FormatError, FstagError
from ..formats.lists.table import read_tag_mapping
from ..formats.text import StrPath
from ..pipeline.corpus import DocMaker, doc_to_sentences
from ..pipeline.loading import names_of
from ..pipeline.tagger.component import FstTagger
from ..tagging.tagger import Tagger
from ..text.columns import COLUMNS, LABEL_COLUMNS
from ..text.sentence import Sentence
from .outcome import ColumnValues, Outcome

_BATCH = 2000  # sentences


@dataclass(frozen=True)
class Scoring:
    """The columns that must all be right, and what values are replaced by before comparing."""

    columns: list[str]
    mapping: dict[str, str] = field(default_factory=dict)

    def mapped(self, name: str, values: Sequence[str]) -> list[str]:
        if name == "morph":
            # spaCy sorts features, which a corpus or a mapping need not do.
            mapping = {_sorted(old): _sorted(new) for old, new in self.mapping.items()}
            known = {value: mapping.get(_sorted(value), _sorted(value)) for value in set(values)}
            return [known[value] for value in values]
        return list(values) if name == "lemma" else [self.mapping.get(v, v) for v in values]

    def read(self, sentences: Sequence[Sentence], names: Sequence[str]) -> ColumnValues:
        return {name: self.mapped(name, list(_values(sentences, name))) for name in names}


def _sorted(features: str) -> str:
    return "|".join(sorted(features.split("|")))


def _values(sentences: Sequence[Sentence], name: str) -> Iterator[str]:
    return chain.from_iterable(getattr(sentence, COLUMNS[name].field) for sentence in sentences)


def _is_annotated(values: Iterable[str]) -> bool:
    """FEATS that is "_" throughout was never annotated."""
    return bool(set(values) - {"", "_"})


def read_mapping(
    path: StrPath | None, sentences: Sequence[Sentence], encoding: str | None = None
) -> dict[str, str]:
    mapping: dict[str, str] = {}
    if path is None:
        return mapping
    for old, new in read_tag_mapping(path, encoding):
        if mapping.setdefault(old, new) != new:
            raise FormatError(path, None, f"{old!r} is mapped to {mapping[old]!r} and to {new!r}")
    present = {_sorted(value) for name in LABEL_COLUMNS for value in set(_values(sentences, name))}
    absent = [tag for tag in mapping if _sorted(tag) not in present]
    if len(absent) == len(mapping):
        raise FormatError(path, None, "no tag of its first column is in the corpus")
    if absent:
        examples = ", ".join(map(repr, absent[:5]))
        print(f"{path}: {len(absent)} tag(s) not in the corpus: {examples}", file=sys.stderr)
    return mapping


def choose_columns(
    tagger: Tagger, sentences: Sequence[Sentence], wanted: Sequence[str], corpus: StrPath
) -> list[str]:
    """Those that are wanted, or else all that both the model and the corpus have."""
    sets = [name for name, values in tagger.tagset.columns.items() if _is_annotated(values)]
    has = [name for name in LABEL_COLUMNS if _is_annotated(_values(sentences, name))]
    shared = [name for name in sets if name in has]
    if not shared or not set(wanted) <= set(shared):
        lacking = " or ".join(name for name in wanted or sets if name not in shared)
        cause = f"the model sets {', '.join(sets)} and the corpus has {', '.join(has) or 'no tags'}"
        raise FormatError(corpus, None, f"cannot score {lacking}: {cause}")
    return [name for name in shared if name in wanted or not wanted]


def run_tagger(
    tagger: Tagger, sentences: Sequence[Sentence], scoring: Scoring, lemmas: bool
) -> Outcome:
    starts = range(0, len(sentences), _BATCH)
    batches = (_run_batch(tagger, sentences[i : i + _BATCH], scoring, lemmas) for i in starts)
    outcome = next(batches)
    for batch in batches:
        outcome.extend(batch)
    return outcome


def has_lemmas(tagger: Tagger, sentences: Sequence[Sentence]) -> bool:
    return tagger.lemmatizer is not None and any(_values(sentences, "lemma"))


def _run_batch(
    tagger: Tagger, sentences: Sequence[Sentence], scoring: Scoring, lemmas: bool
) -> Outcome:
    word_lists = [sentence.words for sentence in sentences]
    tagging = tagger.tag_sentences(word_lists, confidence=True)
    offered = tagging.alternatives
    assert offered is not None
    size, owners = len(tagging.tags), offered.owners
    gold = scoring.read(sentences, [*scoring.columns, "lemma"] if lemmas else scoring.columns)
    predicted = {"lemma": tagging.lemmas or []} if lemmas else {}
    is_right, is_chosen = np.ones((2, len(owners)), bool)
    for name in scoring.columns:
        # The tag -1, of whitespace, takes the last value.
        values = np.array([*scoring.mapped(name, tagger.tagset.columns[name]), ""], object)
        right = np.array(gold[name], object)[owners]
        is_right &= (right == "") | (right == values[offered.tags])
        is_chosen &= values[tagging.tags[owners]] == values[offered.tags]
        predicted[name] = values[tagging.tags].tolist()
    return Outcome(
        scoring.columns,
        gold,
        predicted,
        word_lists,
        seen=list(map(tagger.is_known, chain.from_iterable(word_lists))),
        candidates=offered.lengths.tolist(),
        in_lattice=(np.bincount(owners, is_right, size) > 0).tolist(),
        # Candidates that are scored alike share their probability.
        confidence=np.minimum(np.bincount(owners, offered.values * is_chosen, size), 1).tolist(),
    )


def run_rival(
    nlp: Language, name: str, sentences: Sequence[Sentence], scoring: Scoring
) -> ColumnValues:
    """The values that a second pipeline gives: those of its fst_tagger, or else of all of it."""
    if len(taggers := names_of(nlp, FstTagger)) == 1:
        nlp.select_pipes(enable=taggers)
    make_doc = DocMaker(nlp.vocab)
    docs = (make_doc([Sentence.from_words(sentence.words)]) for sentence in sentences)
    tagged = [part for doc in nlp.pipe(docs, batch_size=256) for part in doc_to_sentences(doc)]
    if sum(len(part.words) for part in tagged) != sum(len(part.words) for part in sentences):
        raise FstagError(f"{name} changes the corpus's tokens, so it cannot be compared")
    columns = [column for column in scoring.columns if _is_annotated(_values(tagged, column))]
    if not columns:
        lacking = " or ".join(scoring.columns)
        raise FstagError(f"{name} sets no {lacking}; choose what to score with --column")
    return scoring.read(tagged, [*columns, "lemma"] if any(_values(tagged, "lemma")) else columns)
