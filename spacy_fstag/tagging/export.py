"""A model's factors and a sentence's lattice as ordinary weighted transducers.

The lattice writes `tag word tag word ...`. The context models accept such strings, `tags`
drops the words, and the tag models accept what is left. Whatever the corpus has seen costs
no more than its back-off, so plain epsilon arcs back off exactly in the tropical semiring.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise, product

import numpy as np

from ..core.rows import Rows
from ..factors.contexts import MODELS
from ..formats.transducer.arc_list import ArcList
from ..formats.transducer.factor import OTHER
from ..search.costs import TABLE_UNIT, UNIT
from ..search.lattice import Lattice
from .tagger import Tagger

_ROOT = "root"


class _Builder:
    """Collects arcs between states of any names."""

    def __init__(self, start: Hashable) -> None:
        self._states, self._symbols = {start: 0}, {"": 0}
        self._arcs: list[list[float]] = []
        self._finals: dict[int, float] = {}

    def arc(
        self,
        source: Hashable,
        target: Hashable,
        symbol: str = "",
        cost: float = 0.0,
        output: str | None = None,
    ) -> None:
        states, symbols = self._states, self._symbols
        ends = [states.setdefault(state, len(states)) for state in (source, target)]
        sides = symbol, symbol if output is None else output
        self._arcs.append([*ends, *(symbols.setdefault(s, len(symbols)) for s in sides), cost])

    def final(self, state: Hashable, cost: float = 0.0) -> None:
        self._finals[self._states.setdefault(state, len(self._states))] = cost

    def finish(self) -> ArcList:
        table = np.array(self._arcs).reshape(-1, 5)
        sources, targets, inputs, outputs = table[:, :4].T.astype(np.int32)
        finals = np.full(len(self._states), np.inf)
        finals[list(self._finals)] = list(self._finals.values())
        return ArcList(list(self._symbols), sources, targets, inputs, outputs, table[:, 4], finals)


class Exporter:
    def __init__(self, tagger: Tagger) -> None:
        self._tagger, self._model = tagger, tagger.model
        self._tags = [_symbol(label) for label in tagger.tagset.labels]
        self._boundary = len(self._tags)
        self._counted = self._model.counted.tables(self._model.scales)
        # An added tag has no states of its own: it takes the arcs of its parent.
        *self._sources, counted = self._model.counted.sources.tolist()
        self._counted_tags = [*range(counted), self._boundary]
        self._sharing: list[list[str]] = [[] for _ in range(counted)]
        for symbol, source in zip(self._tags, self._sources, strict=True):
            self._sharing[source].append(symbol)
        # By row of the context tables: the word's symbol, and the tag.
        self._seen: dict[int, tuple[str, int]] = {}
        lexicon = self._model.lexicon
        words = np.full(len(lexicon.candidates), -1)
        words[lexicon.entries] = np.arange(len(lexicon.words))[:, None]
        columns = (lexicon.context_rows, words[lexicon.candidates.owners], lexicon.candidates.tags)
        for row, word, tag in zip(*(column.tolist() for column in columns), strict=True):
            if row and word >= 0 and tag < counted:
                self._seen[row - 1] = _symbol(lexicon.words[word]), tag

    def counted(self) -> dict[str, ArcList]:
        """The transducers that serve every sentence, in the order of composition."""
        contexts = {name: self._context(name) for name in MODELS}
        return contexts | {"tags": self._word_eraser(), "ngrams": self._ngrams()}

    def lattice(self, words: Sequence[str], lattice: Lattice) -> ArcList:
        built = _Builder(0)
        columns = (lattice.owners, lattice.tags, lattice.costs, lattice.rows)
        for token, tag, cost, row in zip(*(column.tolist() for column in columns), strict=True):
            # The context models charge nothing for a pair that the corpus lacks.
            word = self._seen[row - 1][0] if row and self._sources[tag] == tag else OTHER
            built.arc(token, (token, tag), _symbol(words[token]), cost / UNIT, self._tags[tag])
            built.arc((token, tag), token + 1, "", output=word)
        built.final(len(words))
        return built.finish()

    def learned(self, lattice: Lattice) -> ArcList:
        """The learned costs of tag pairs. They are dense, so only this lattice's are written."""
        offered = (tags.tolist() for tags in np.split(lattice.tags, lattice.token_starts[1:-1]))
        columns = pairwise([[self._boundary], *offered, [self._boundary]])
        built = _Builder(self._boundary)
        for first, second in dict.fromkeys(pair for two in columns for pair in product(*two)):
            cost = self._tagger.tables.charges((self._boundary, first, second), 0, 0)["pair"] / UNIT
            cost -= self._pair_cost(first, second)
            if second == self._boundary:
                built.final(first, cost)
            else:
                built.arc(first, second, self._tags[second], cost)
        return built.finish()

    def _pair_cost(self, first: int, second: int) -> float:
        return self._counted.charges((self._boundary, first, second), 0, 0)["pair"] / UNIT

    def _step(
        self, built: _Builder, source: Hashable, target: Hashable, tag: int, cost: float
    ) -> None:
        if tag == self._boundary:
            built.final(source, cost)
        else:
            for symbol in self._sharing[tag]:
                built.arc(source, target, symbol, cost)

    def _items(self, rows: Rows) -> Iterator[tuple[int, int, int]]:
        tags = map(self._counted_tags.__getitem__, rows.tags.tolist())
        return zip(rows.owners.tolist(), tags, rows.values.tolist(), strict=True)

    def _word_eraser(self) -> ArcList:
        built = _Builder("tag")
        for tag in self._tags:
            built.arc("tag", "word", tag)
        for word in dict.fromkeys([OTHER, *(word for word, _ in self._seen.values())]):
            built.arc("word", "tag", word, output="")
        built.final("tag")
        return built.finish()

    def _ngrams(self) -> ArcList:
        ngrams, scales = self._model.counted.ngrams, self._model.scales
        bigrams = [(self._counted_tags[a], b) for a, b, _ in self._items(ngrams.bigrams)]
        trigrams = [(bigrams[item], tag, gain) for item, tag, gain in self._items(ngrams.trigrams)]
        histories = dict.fromkeys(history for history, *_ in trigrams)

        def after(first: int, second: int) -> Hashable:
            return (first, second) if (first, second) in histories else second

        built = _Builder(after(self._boundary, self._boundary))
        unseen = (ngrams.backoff - ngrams.prior.astype(np.float32)) * np.float32(scales.bigram)
        for tag, cost in zip(
            self._counted_tags, (np.rint(unseen) / TABLE_UNIT).tolist(), strict=True
        ):
            self._step(built, _ROOT, tag, tag, cost)
            built.arc(tag, _ROOT)
        for first, second in bigrams:
            self._step(built, first, after(first, second), second, self._pair_cost(first, second))
        for history in histories:
            built.arc(history, history[1])
        for (first, second), third, gain in trigrams:
            cost = self._pair_cost(second, third) + gain * _nats(scales.trigram)
            self._step(built, (first, second), after(second, third), third, cost)
        return built.finish()

    def _context(self, name: str) -> ArcList:
        """States: ("tag", t) awaits the word of tag t, and ("word", t) has read it."""
        contexts, nats = self._model.counted.contexts, _nats(getattr(self._model.scales, name))
        misses = (contexts.misses[:, MODELS.index(name)] * nats).tolist()
        built = _Builder(("word", self._boundary))
        built.arc(("word", self._boundary), _ROOT)
        built.final(_ROOT)
        for tag in self._counted_tags[:-1]:
            self._step(built, _ROOT, ("tag", tag), tag, 0.0)
            built.arc(("tag", tag), ("word", tag), OTHER)
            built.arc(("word", tag), _ROOT)
        for row, (word, tag) in self._seen.items():
            reached = ("row", row) if name == "right" and nats else ("word", tag)
            built.arc(("tag", tag), reached, word, misses[row])
        if nats and name == "right":
            for row in self._seen:
                built.arc(("row", row), _ROOT)
            for row, following, hit in self._items(contexts.right):
                if row in self._seen:
                    self._step(built, ("row", row), ("tag", following), following, hit * nats)
        elif nats:
            self._add_left_contexts(built, misses, nats, name == "surround")
        return built.finish()

    def _add_left_contexts(
        self, built: _Builder, misses: list[float], nats: float, surrounds: bool
    ) -> None:
        contexts = self._model.counted.contexts
        pairs: set[tuple[int, int]] = set()
        tags = {}
        for item, (row, before, hit) in enumerate(self._items(contexts.left)):
            if row not in self._seen:
                continue
            word, tag = self._seen[row]
            if (before, tag) not in pairs:
                pairs.add((before, tag))
                self._step(built, ("word", before), (before, tag), tag, 0.0)
                built.arc((before, tag), ("tag", tag))
            if surrounds:
                tags[item] = tag
                built.arc((before, tag), ("item", item), word, misses[row])
                built.arc(("item", item), ("word", tag))
            else:
                built.arc((before, tag), ("word", tag), word, misses[row] + hit * nats)
        for item, following, hit in self._items(contexts.surround):
            if item in tags:
                pair = tags[item], following
                target = pair if pair in pairs else ("tag", following)
                self._step(built, ("item", item), target, following, hit * nats)


def _nats(scale: float) -> float:
    """What one table unit costs under a coefficient, rounded as the search rounds it."""
    return round(scale * TABLE_UNIT) / UNIT


def _symbol(text: str) -> str:
    """Mark text that would be read as epsilon, a flag diacritic or OTHER."""
    is_special = text == OTHER or text[0] == "\\" or (len(text) > 2 and text[0] == text[-1] == "@")
    return f"\\{text}" if is_special else text
