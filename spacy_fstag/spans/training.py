"""Training one layer of spans: counting its tables, and then learning its weights."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..core.maps import Memo
from ..core.rows import starts_of
from ..errors import FstagError
from ..learning.folds import cut_folds
from ..tagging.tagger import Tagger
from ..text.batch import TokenBatch
from ..text.normalize import normalize
from ..text.sentence import sentence_marks
from ..text.spans import CHUNKS, NOUN_CHUNKS, UNKNOWN, describe_layer
from ..text.workspace import Workspace
from .examples import SpannedSentence, distinct_mentions, token_labels, with_other_mentions
from .learner import LearnedRows, SpanLearner
from .model import MAX_LABELS, KeyedRows, SpanModel, tag_columns, to_nats, to_scores, valid_pairs
from .tables import count_tables
from .tokens import WINDOW, Place, SpanReader

# For a corpus that `update` never sees. A large one is read fewer times.
_MAX_EPOCHS, _MIN_EPOCHS, _WORDS_LEARNED = 12, 4, 1_500_000
# For so many words of the corpus, a feature needs one more gradient before it gets weights.
# That keeps the model's size about level as the corpus grows.
_WORDS_PER_GRADIENT, _MAX_GRADIENTS = 250_000, 255
# One sentence in so many is also learned without its capitals.
_CASELESS_STRIDE = 6
_MAX_PRIOR = 2.0  # nats
# With more labels than this the priors shrink, since many labels are then rare in any text.
_LABELS_WITH_FULL_PRIORS = 3


class Variant(NamedTuple):
    number: int  # of the sentence that it was made from
    sentence: SpannedSentence
    tags: np.ndarray | None = None  # or else those that the tagger gives it


class SpanTrainer:
    """A sentence of the counted corpus is seen through the tables of the other folds.

    Otherwise every name would be a known one. For the same reason, `held_out_tags` may have the
    tags of a tagger that has not seen a sentence, by the hash of its plain words as a tuple.
    """

    def __init__(self, model: SpanModel, seed: int, min_gradients: int = 1) -> None:
        self.model, self._random = model, np.random.RandomState(seed)
        self.held_out_tags: Mapping[int, np.ndarray] = {}
        self._workspace, self._plain = Workspace(), Memo(normalize)
        self._tables = [(model.words, model.names)]  # then those of each fold
        self._folds: dict[int, int] = {}  # by the hash of a sentence's words
        self._readers: dict[tuple[int, Tagger | None], SpanReader] = {}
        items, gaps = (
            LearnedRows(x.keys, to_nats(x.rows), min_gradients) for x in (model.items, model.gaps)
        )
        pairs, is_valid = to_nats(model.pairs), valid_pairs(len(model.labels))
        priors = np.log((model.counts + 1) / (model.counts + 1).mean())
        scale = min(_LABELS_WITH_FULL_PRIORS / len(priors), 1)
        priors = priors.clip(-_MAX_PRIOR, _MAX_PRIOR) * scale
        priors = np.append(0, priors.repeat(Place.N_PLACES))
        self._learner = SpanLearner(
            items, gaps, pairs, is_valid.astype("f4"), priors.astype("f4"), model.finds_names, seed
        )

    @classmethod
    def counted(
        cls, layer: str, sentences: Sequence[SpannedSentence], uses_tagger: bool, seed: int
    ) -> "SpanTrainer":
        """With weights of 0. Some sentence must have a span."""
        counts = Counter(span.label for each in sentences for span in each.spans)
        labels = tuple(sorted(counts.keys() - {UNKNOWN}))
        if len(labels) > MAX_LABELS:
            cause = f"the corpus has {len(labels):,} labels of {describe_layer(layer)}"
            raise FstagError(f"{cause}; the limit is {MAX_LABELS}")
        folds = cut_folds(starts := starts_of([len(each.words) for each in sentences]))
        finds_names = layer not in (NOUN_CHUNKS, CHUNKS)
        tables = count_tables(sentences, folds, labels, finds_names)
        size, no_keys = 1 + Place.N_PLACES * len(labels), np.zeros(0, np.uint32)
        model = SpanModel(
            labels,
            np.array([counts[label] for label in labels], np.int32),
            uses_tagger,
            finds_names,
            ends_in_head=True,
            words=tables[0][0],
            names=tables[0][1],
            items=KeyedRows(no_keys, np.zeros((0, WINDOW * size), np.int8)),
            gaps=KeyedRows(no_keys, np.zeros((0, 2 * size), np.int8)),
            pairs=np.zeros((size, size), np.int8),
        )
        trainer = cls(model, seed, min(1 + int(starts[-1]) // _WORDS_PER_GRADIENT, _MAX_GRADIENTS))
        trainer._tables = tables
        for number, fold in enumerate(folds, 1):
            trainer._folds |= {hash(tuple(sentences[place].words)): number for place in fold}
        return trainer

    def encode(
        self, sentences: Sequence[SpannedSentence], tagger: Tagger | None
    ) -> list[list[bytes]]:
        """What `learn` takes for each sentence: the sentence, and some variants of it."""
        by_fold: dict[int, list[int]] = {}
        for place, each in enumerate(sentences):
            by_fold.setdefault(self._folds.get(hash(tuple(each.words)), 0), []).append(place)
        encoded: list[list[bytes]] = [[] for _ in sentences]
        for fold, places in by_fold.items():
            if (reader := self._readers.get((fold, tagger))) is None:
                words, names = self._tables[fold]
                records = None if tagger is None else tagger.decoder_in(self._workspace).input
                reader = SpanReader(words.index, names.index, None, records, self._workspace.forms)
                self._readers[fold, tagger] = reader
            shown = list(self._variants([sentences[place] for place in places]))
            for number, data in self._read(reader, shown, tagger):
                encoded[places[shown[number].number]].append(data)
        return encoded

    def _variants(self, sentences: list[SpannedSentence]) -> Iterator[Variant]:
        finds_names, random = self.model.finds_names, self._random
        mentions = distinct_mentions(sentences) if finds_names else {}
        draws = random.randint(_CASELESS_STRIDE, size=len(sentences)).tolist()
        for number, (each, draw) in enumerate(zip(sentences, draws, strict=True)):
            held_out = self.held_out_tags.get(hash(tuple(self._plain.get_all(each.words))))
            yield Variant(number, each, held_out)
            if held_out is not None and not finds_names:
                yield Variant(number, each)
            if finds_names and each.spans:
                yield Variant(number, with_other_mentions(each, mentions, random))
            if draw == 0:
                yield Variant(number, each._replace(words=list(map(str.lower, each.words))))

    def _read(
        self, reader: SpanReader, variants: list[Variant], tagger: Tagger | None
    ) -> Iterable[tuple[int, bytes]]:
        """Each with its place in the list. A very long one comes in several pieces."""
        sentences = [each.sentence for each in variants]
        starts = starts_of([len(each.words) for each in sentences])
        batch, marks = TokenBatch(self._workspace), sentence_marks(starts)
        batch.add_tokens(list(chain.from_iterable(each.words for each in sentences)), None, marks)
        if tagger is not None:
            tags = tagger.decode(batch).tags
            for each, start in zip(variants, starts.tolist(), strict=False):
                if each.tags is not None:
                    tags[start : start + len(each.tags)] = each.tags
            batch.columns = tag_columns(tagger, batch, tags)
        reader.read(batch, batch.columns, token_labels(sentences, starts, self.model.labels))
        places = np.searchsorted(starts, reader.first_rows(), "right") - 1
        return zip(places.tolist(), reader.sentences(), strict=True)

    def learn(self, encoded: Sequence[bytes]) -> float:
        """A step for each sentence, in a random order. Returns the loss."""
        order = self._random.permutation(len(encoded)).tolist()
        return self._learner.learn([encoded[place] for place in order])

    def learn_in_full(
        self, sentences: Sequence[SpannedSentence], tagger: Tagger | None, epochs: int = 0
    ) -> None:
        """By default for as many epochs as suit their size."""
        encoded = list(chain.from_iterable(self.encode(sentences, tagger)))
        suiting = _WORDS_LEARNED // sum(len(each.words) for each in sentences)
        for _ in range(epochs or min(max(suiting, _MIN_EPOCHS), _MAX_EPOCHS)):
            self.learn(encoded)

    def snapshot(self) -> SpanModel:
        """With the averaged weights. Learning can go on."""
        items, gaps, pairs = self._learner.averaged()
        return replace(
            self.model,
            items=KeyedRows.rounded(*items),
            gaps=KeyedRows.rounded(*gaps),
            pairs=to_scores(pairs),
        )
