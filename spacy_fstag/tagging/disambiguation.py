"""Lets a tagger choose among the readings that are left in a stream."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..analysers.notation import Notation, split_compound, split_tags, words_of
from ..analysers.reading import BOUNDARY, Reading
from ..core.maps import Memo
from ..core.rows import Rows, starts_of
from ..formats.cg.cohort import Cohort, LemmaAndTags, StreamFormat
from ..formats.cg.corpus import label_of, own_tags
from ..formats.cg.vislcg import CG_STREAM
from ..rules.syntax.grammar import NO_SET, Grammar
from ..search.costs import TABLE_UNIT, UNIT
from ..search.lattice import MAX_CANDIDATES, Lattice
from ..text.sentence import SentenceMark
from ..text.tagset import TagSet
from .tagger import Tagger

# What the tagger did not think of for a word costs so many nats more than the tag's own rarity.
_SURPRISE = 4
# A reading offers the tags that have this share of its likeliest.
_OFFERED = 0.05
_INEXACT = 0.1  # the weight of a reading that only shares parts with a tag
_OTHER_LEMMA = 0.3  # and of one whose lemma is not the model's
_CACHED_COHORTS = 20_000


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


class CohortTags(NamedTuple):
    best: dict[int, int]  # for each tag that the readings offer, the likeliest of them
    unmatched: list[int]  # the readings that stand for no tag


class ReadingChooser:
    """Leaves one reading of each cohort.

    A model with an analyser knows what any reading stands for. Any other goes by the names of
    the tags, and also leaves the readings that it can say nothing of.
    """

    def __init__(self, tagger: Tagger, grammar: Grammar, stream_format: StreamFormat) -> None:
        self._tagger, self._grammar, self._format = tagger, grammar, stream_format
        self._matches = Memo(TagMatcher(tagger.tagset))
        self._cohorts = Memo(self._weigh, _CACHED_COHORTS)
        self._notation = Notation()
        self._rarity = tagger.model.counted.prior.astype(np.int32) * (UNIT // TABLE_UNIT)
        self.unmatched = 0  # readings of ambiguous cohorts that stand for no tag

    def __call__(self, cohorts: list[Cohort], window_starts: np.ndarray) -> None:
        if not cohorts:
            return
        words = [" ".join(cohort.word.split()) or "_" for cohort in cohorts]
        weighed = [
            self._cohorts[(word, *c.readings)] for word, c in zip(words, cohorts, strict=True)
        ]
        # Without delimiters the model finds the sentences.
        inside = SentenceMark.UNKNOWN if self._grammar.delimiters == NO_SET else SentenceMark.INSIDE
        marks = np.full(len(words), inside, np.int8)
        marks[window_starts[:-1]] = SentenceMark.START
        lattice = self._restricted(
            self._tagger.lattice(words, marks), [list(x.best) for x in weighed]
        )
        lattice, automaton = self._tagger.rescore(lattice, words)
        chosen = lattice.tags[self._tagger.search(lattice, automaton).best].tolist()
        for cohort, (best, unmatched), tag in zip(cohorts, weighed, chosen, strict=True):
            if len(cohort.readings) > 1:
                kept = sorted([best[tag], *unmatched]) if best else unmatched
                cohort.readings = [cohort.readings[index] for index in kept]
                self.unmatched += len(unmatched)

    def _weigh(self, cohort: tuple[str, ...]) -> CohortTags:
        """Takes a word and its readings."""
        word, model = cohort[0], self._tagger.model
        first_leads = self._grammar.first_subreading_leads
        parts = [self._format.subreadings(reading, True) for reading in cohort[1:]]
        labels = list(map(label_of, parts))
        if not any(labels) and len(labels) < 2:
            return CohortTags({}, [])  # an unknown word
        exact = [model.tagset.index.get(label) for label in labels]
        main = [self._format.subreadings(reading, first_leads)[0] for reading in cohort[1:]]
        if model.mapping is not None and None in exact:
            joint = model.mapping.joint(word, self._as_analysed(word, parts))
            unmatched = []
        else:
            joint = np.zeros((len(parts), len(model.tagset)), np.float32)
            for row, tag, (_, names) in zip(joint, exact, main, strict=True):
                if tag is None:
                    row[self._matches[tuple(names)]] = _INEXACT
                else:
                    row[tag] = 1
            unmatched = np.flatnonzero(~joint.any(axis=1)).tolist()
        is_offered = (joint > _OFFERED * joint.max(axis=1, keepdims=True)).any(axis=0)
        tags = np.flatnonzero(is_offered)
        tags = tags[np.argsort(-joint.sum(axis=0)[tags], kind="stable")[:MAX_CANDIDATES]]
        shares = joint[:, tags]
        if len({lemma for lemma, _ in main}) > 1 and model.lemmatizer is not None:
            lemmas = model.lemmatizer.lemmatize([word] * len(tags), tags.astype(np.int32))
            differs = [[own.lower() != each[0][0].lower() for own in lemmas] for each in parts]
            shares = shares * np.where(differs, _OTHER_LEMMA, 1)
        best = shares.argmax(axis=0).tolist()
        return CohortTags(dict(zip(tags.tolist(), best, strict=True)), unmatched)

    def _as_analysed(self, word: str, readings: list[list[LemmaAndTags]]) -> list[Reading]:
        """The analyser's own reading, with its weight, where it has the same."""
        analyser = self._tagger.analyser
        own = {_identity(words_of(each)): each for each in (analyser(word) if analyser else ())}
        found = []
        for parts in readings:
            words = [(lemma, own_tags(tags)) for lemma, tags in parts]
            if self._format is CG_STREAM and not self._grammar.first_subreading_leads:
                words.reverse()
            found.append(own.get(_identity(words)) or self._as_reading(words))
        return found

    def _as_reading(self, words: list[LemmaAndTags]) -> Reading:
        if len(words) > 1:
            texts = (lemma + "".join(f"<{t.strip('<>')}>" for t in tags) for lemma, tags in words)
            return self._notation.read("+".join(texts))
        ((lemma, tags),) = words
        segments = tuple(split_compound(lemma))
        return Reading(lemma, tuple(tags), 0.0, segments if len(segments) > 1 else ())

    def _restricted(self, lattice: Lattice, offers: list[list[int]]) -> Lattice:
        """A token with offers has them for candidates; any other keeps its own."""
        own = Rows(lattice.token_starts, lattice.tags, np.arange(len(lattice.tags)))
        candidates: list[tuple[int, int, int]] = []
        lengths = []
        for token, offered in enumerate(offers):
            places = own.row(token)
            highest_cost = lattice.costs[slice(*lattice.token_starts[token : token + 2])].max()
            tags = offered or list(places)
            lengths.append(len(tags))
            for tag in tags:
                if tag in places:
                    place = int(places[tag])
                    candidates.append((tag, lattice.costs[place], lattice.rows[place]))
                else:
                    candidates.append(
                        (tag, max(self._rarity[tag] + _SURPRISE * UNIT, highest_cost), 0)
                    )
        columns = np.ascontiguousarray(np.array(candidates, np.int32).T)
        return Lattice(lattice.sentence_starts, starts_of(lengths), *columns)


def _identity(words: Iterable[tuple[str, Sequence[str]]]) -> tuple[tuple[str, ...], ...]:
    """Streams differ from their analyser in letter case, and in marking a multiword's parts."""
    return tuple((lemma.lower().replace(BOUNDARY, ""), *sorted(tags)) for lemma, tags in words)
