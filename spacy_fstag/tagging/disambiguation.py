"""Lets a tagger choose among the readings that are left in a stream."""

import numpy as np

from ..analysers.notation import split_tags
from ..core.maps import Memo
from ..core.rows import Rows, starts_of
from ..formats.cg.cohort import Cohort, StreamFormat
from ..formats.corpus.sentence import SentenceMark
from ..rules.syntax.grammar import NO_SET, Grammar
from ..search.costs import TABLE_UNIT, UNIT
from ..search.lattice import MAX_CANDIDATES, Lattice
from ..text.tagset import TagSet
from .tagger import Tagger

# What the tagger did not think of for a word costs so many nats more than the tag's own rarity.
_SURPRISE = 4


class TagMatcher:
    """Finds the model's tags that a reading's tags stand for."""

    def __init__(self, tagset: TagSet) -> None:
        self._index = tagset.index
        self._by_class: dict[str, list[tuple[int, frozenset[str]]]] = {}
        for tag, label in enumerate(tagset.labels):
            for parts in {split_tags(label) or (label,), tagset.parts(tag)}:
                self._by_class.setdefault(parts[0], []).append((tag, frozenset(parts)))

    def __call__(self, tags: tuple[str, ...]) -> list[int]:
        """Those of its word class that share most parts with it, less the parts that it lacks."""
        given = frozenset(tags)
        scores = {self._index[tag]: 1 for tag in tags if tag in self._index}
        for word_class in given:
            for tag, parts in self._by_class.get(word_class, ()):
                score = len(parts & given) - len(parts - given)
                scores[tag] = max(score, scores.get(tag, score))
        best = max(scores.values(), default=0)
        return sorted(tag for tag, score in scores.items() if score == best)


class ReadingChooser:
    """Leaves one reading of each cohort, and those that stand for no tag of the model."""

    def __init__(self, tagger: Tagger, grammar: Grammar, stream_format: StreamFormat) -> None:
        self._tagger, self._grammar, self._format = tagger, grammar, stream_format
        self._matches = Memo(TagMatcher(tagger.tagset))
        self._rarity = tagger.model.counted.ngrams.prior.astype(np.int32) * (UNIT // TABLE_UNIT)
        self.unmatched = 0  # readings of ambiguous cohorts that stand for no tag

    def __call__(self, cohorts: list[Cohort], window_starts: np.ndarray) -> None:
        if not cohorts:
            return
        words = [cohort.word for cohort in cohorts]
        readings = [[self._read(reading) for reading in cohort.readings] for cohort in cohorts]
        # Without delimiters the model finds the sentences.
        inside = SentenceMark.UNKNOWN if self._grammar.delimiters == NO_SET else SentenceMark.INSIDE
        marks = np.full(len(words), inside, np.int8)
        marks[window_starts[:-1]] = SentenceMark.START
        offers = [list(dict.fromkeys(t for _, tags in each for t in tags)) for each in readings]
        lattice = self._restricted(self._tagger.lattice(words, marks), offers)
        lattice, automaton = self._tagger.rescore(lattice, words)
        chosen = lattice.tags[self._tagger.search(lattice, automaton).best].tolist()
        for cohort, options, tag in zip(cohorts, readings, chosen, strict=True):
            if len(options) > 1:
                self._choose(cohort, options, tag)

    def _read(self, reading: str) -> tuple[str, list[int]]:
        lemma, tags = self._format.split(reading, self._grammar.first_subreading_leads)
        return lemma, self._matches[tuple(tags)]

    def _restricted(self, lattice: Lattice, offers: list[list[int]]) -> Lattice:
        """A token with offers has them for candidates; any other keeps its own."""
        own = Rows(lattice.token_starts, lattice.tags, np.arange(len(lattice.tags)))
        candidates: list[tuple[int, int, int]] = []
        lengths = []
        for token, offered in enumerate(offers):
            places = own.row(token)
            dearest = lattice.costs[slice(*lattice.token_starts[token : token + 2])].max()
            tags = offered[:MAX_CANDIDATES] or list(places)
            lengths.append(len(tags))
            for tag in tags:
                if tag in places:
                    place = int(places[tag])
                    candidates.append((tag, lattice.costs[place], lattice.rows[place]))
                else:
                    candidates.append((tag, max(self._rarity[tag] + _SURPRISE * UNIT, dearest), 0))
        columns = np.ascontiguousarray(np.array(candidates, np.int32).T)
        return Lattice(lattice.sentence_starts, starts_of(lengths), *columns)

    def _choose(self, cohort: Cohort, options: list[tuple[str, list[int]]], tag: int) -> None:
        fitting = [index for index, (_, tags) in enumerate(options) if tag in tags]
        if len(fitting) > 1:
            lemma = self._tagger.lemma(cohort.word, tag)
            fitting.sort(key=lambda index: options[index][0] != lemma)
        strangers = [index for index, (_, tags) in enumerate(options) if not tags]
        self.unmatched += len(strangers)
        cohort.readings = [cohort.readings[index] for index in sorted(fitting[:1] + strangers)]
