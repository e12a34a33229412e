"""Runs a grammar over a stream of cohorts, batch by batch."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from ...core.maps import Memo
from ...core.rows import starts_of
from ...errors import FormatError
from ...formats.cg.cohort import Cohort, StreamFormat
from ...formats.text import StrPath
from ..classes import ReadingClasses
from ..cohorts import Cohorts, number_strings
from ..syntax.grammar import Grammar
from ..syntax.parser import read_grammar
from .pruner import Pruner

_BATCH = 4000
_MAX_REMEMBERED = 200_000

# Takes cohorts and the starts of their windows, and removes further readings.
Finish = Callable[[list[Cohort], np.ndarray], None]


def read_stream_grammar(path: StrPath | None, skip_unsupported: bool) -> Grammar:
    """A grammar of hard rules."""
    grammar = read_grammar(path, skip_unsupported=skip_unsupported)
    for rule in grammar.rules:
        if rule.is_soft:
            cause = f"{rule.title}: a rule with a cost cannot prune a stream"
            if not skip_unsupported:
                advice = "add it to the model, or ask to skip unsupported statements"
                raise FormatError(grammar.path, rule.line, f"{cause}; {advice}")
            grammar.skipped.append((rule.line, cause))
    grammar.rules = [rule for rule in grammar.rules if not rule.is_soft]
    return grammar


class StreamPass:
    """The classic pass, as `vislcg3` runs it."""

    def __init__(self, grammar: Grammar, stream_format: StreamFormat, name: str) -> None:
        self._grammar, self._format, self._name = grammar, stream_format, name
        self._pruner = Pruner(grammar, range(len(grammar.rules)))
        used = grammar.sets.symbols(each for rule in grammar.rules for each in rule.sets)
        texts = (grammar.symbols.symbols[symbol].text for symbol in used)
        self._tests_mappings = any(text.startswith(grammar.mapping_prefix) for text in texts)
        self._forget()

    def run(self, items: Iterable[Cohort | str], finish: Finish | None = None) -> Iterator[str]:
        """The text of the stream, without the readings that were removed."""
        held: list[Cohort] = []
        for item in items:
            if isinstance(item, str):
                yield item
                continue
            held.append(item)
            if item.flushes or len(held) >= _BATCH:
                yield self._release(held, item.flushes, finish)
        if held:
            yield self._release(held, True, finish)

    def _release(self, held: list[Cohort], is_complete: bool, finish: Finish | None) -> str:
        """Take the finished windows out of `held`; the last may go on in the next batch."""
        cohorts, token_starts = self._classify(held)
        window_starts = cohorts.window_starts[: None if is_complete else -1]
        done = held[: window_starts[-1]]
        del held[: len(done)]
        survives = self._pruner.prune(cohorts) < 0
        whole = np.logical_and.reduceat(survives, token_starts[:-1])[: len(done)]
        flags, starts = survives.tolist(), token_starts.tolist()
        for token in np.flatnonzero(~whole).tolist():
            kept = flags[starts[token] : starts[token + 1]]
            done[token].readings = list(itertools.compress(done[token].readings, kept))
        if finish is not None:
            finish(done, window_starts)
        return "".join(map(self._format.write, done))

    def _classify(self, held: list[Cohort]) -> tuple[Cohorts, np.ndarray]:
        if len(self._words) + len(self._readings) > _MAX_REMEMBERED:
            self._forget()
        lengths = [len(cohort.readings) or 1 for cohort in held]
        words = number_strings([cohort.word for cohort in held], self._words, self._number_words)
        # A cohort without readings is tested as if it had an empty one.
        texts = [reading for cohort in held for reading in cohort.readings or [""]]
        readings = number_strings(texts, self._readings, partial(self._number_readings, held))
        classes = self._classes.number(np.repeat(words, lengths), readings)
        statics = np.full(len(held), -1, np.int32)
        tagged = [token for token, cohort in enumerate(held) if cohort.static_tags]
        kinds = np.array([self._kind(held[token].static_tags) for token in tagged], np.int32)
        statics[tagged] = self._classes.number(words[tagged], kinds)
        token_starts = starts_of(lengths)
        everything = np.array([0, len(held)], np.int32)
        return self._classes.cohorts(everything, token_starts, classes, statics), token_starts

    def _number_words(self, words: list[str]) -> np.ndarray:
        return np.array([self._kind([f'"<{word}>"']) for word in words], np.int32)

    def _number_readings(self, held: list[Cohort], readings: list[str]) -> np.ndarray:
        kinds, prefix = np.zeros(len(readings), np.int32), self._grammar.mapping_prefix
        for index, reading in enumerate(readings):
            if reading:
                lemma, tags = self._format.split(reading, self._grammar.first_subreading_leads)
                if self._tests_mappings and sum(tag.startswith(prefix) for tag in tags) > 1:
                    line = next(cohort.line for cohort in held if reading in cohort.readings)
                    cause = f"rules that test {prefix} tags need at most one on each reading"
                    raise FormatError(self._name, line, cause)
                kinds[index] = self._kind([f'"{lemma}"', *tags])
        return kinds

    def _kind(self, strings: Iterable[str]) -> int:
        symbols = itertools.chain.from_iterable(self._strings.get_all(strings))
        return self._classes.kinds.number(symbols)

    def _forget(self) -> None:
        self._classes = ReadingClasses(self._grammar)
        self._words: dict[str, int] = {}
        self._readings: dict[str, int] = {}
        self._strings = Memo(self._grammar.symbols.matching)
