"""Runs a grammar over a stream of cohorts, batch by batch."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...core.maps import Memo
from ...errors import FormatError
from ...formats.cg.cohort import Cohort, StreamFormat, change_variables
from ...formats.text import StrPath
from ..syntax.grammar import Grammar
from ..syntax.parser import read_grammar
from .kernel import WINDOWS_AFTER, WINDOWS_BEFORE
from .readings import ReadingPruner, Subreading

_BATCH = 4000

# Takes cohorts and the starts of their windows, and removes further readings.
Finish = Callable[[list[Cohort], np.ndarray], None]


def read_stream_grammar(path: StrPath | None, skip_unsupported: bool) -> Grammar:
    """A grammar of hard rules."""
    grammar = read_grammar(path, skip_unsupported=skip_unsupported)
    for rule in grammar.rules:
        if rule.is_soft:
            advice = "add it to the model, or ask to skip unsupported statements"
            grammar.reject(
                rule, "a rule with a cost cannot prune a stream", advice, skip_unsupported
            )
    grammar.rules = [rule for rule in grammar.rules if not rule.is_soft]
    grammar.doubts += grammar.empty_in_cg3.values()
    return grammar


class StreamPass:
    """The classic pass, as `vislcg3` runs it."""

    def __init__(self, grammar: Grammar, stream_format: StreamFormat, name: str) -> None:
        self._grammar, self._format, self._name = grammar, stream_format, name
        symbols, numbers = grammar.symbols, range(len(grammar.rules))
        self._readings = ReadingPruner(grammar, numbers, self._split, symbols.matching, True)
        used = grammar.sets.symbols(each for rule in grammar.rules for each in rule.sets)
        texts = (symbols.symbols[symbol].text for symbol in used)
        self._tests_mappings = any(text.startswith(grammar.mapping_prefix) for text in texts)
        self._in_text = Memo(symbols.matching_text)
        self._variables: dict[str, str] = {}
        # The first `_written` cohorts are kept only for the tests that span windows.
        self._held: list[Cohort] = []
        self._written = 0
        self._window_starts = [0]  # theirs, and that of the first other cohort

    def run(self, items: Iterable[Cohort | str], finish: Finish | None = None) -> Iterator[str]:
        """The text of the stream, without the readings that were removed."""
        for item in items:
            if isinstance(item, str):
                change_variables(self._variables, item)
                yield item
                continue
            self._held.append(item)
            if item.flushes or len(self._held) - self._written >= _BATCH:
                yield self._release(item.flushes, finish)
        if len(self._held) > self._written:
            yield self._release(True, finish)

    def _release(self, is_complete: bool, finish: Finish | None) -> str:
        """Write the finished windows; the last may go on in the next batch."""
        held, pruner = self._held, self._readings.pruner
        cohorts, subreadings, values, token_starts, contents = self._readings.classify(
            [cohort.word for cohort in held],
            [cohort.readings for cohort in held],
            np.array([*self._window_starts, len(held)], np.int32),
            {token: cohort.static_tags for token, cohort in enumerate(held) if cohort.static_tags},
            self._surroundings(),
        )
        starts, first = cohorts.window_starts, len(self._window_starts) - 1
        end = len(starts) - 1 - (0 if is_complete else 1 + pruner.spans * WINDOWS_AFTER)
        survives = pruner.prune(cohorts, subreadings, values, range(first, end)) < 0
        # Like vislcg3, write a repeated reading once. Later windows have yet to be pruned.
        live = np.flatnonzero(survives[: token_starts[starts[end]]])
        owners = np.searchsorted(token_starts, live, "right").astype(np.int64)
        survives[
            np.delete(live, np.unique(owners << 32 | contents[live], return_index=True)[1])
        ] = 0
        whole = np.logical_and.reduceat(survives, token_starts[:-1])
        flags, places = survives.tolist(), token_starts.tolist()
        for token in np.flatnonzero(~whole).tolist():
            kept = flags[places[token] : places[token + 1]]
            held[token].readings = list(itertools.compress(held[token].readings, kept))
        done = held[starts[first] : starts[end]]
        spanned = 0 if is_complete else min(pruner.spans * WINDOWS_BEFORE, end)
        self._window_starts = (starts[end - spanned : end + 1] - starts[end - spanned]).tolist()
        self._written = self._window_starts[-1]
        self._held = [
            *map(replace, held[starts[end - spanned] : starts[end]]),
            *held[starts[end] :],
        ]
        if self._grammar.symbols.variables:
            for cohort in done:
                change_variables(self._variables, cohort.after)
        if finish is not None:
            finish(done, starts[first : end + 1] - starts[first])
        return "".join(map(self._format.write, done))

    def _surroundings(self) -> dict[int, list[int]]:
        """For META and VAR."""
        symbols, found = self._grammar.symbols, {}
        if symbols.text_patterns or symbols.variables:
            variables = dict(self._variables)
            current = symbols.matching_variables(variables)
            for token, cohort in enumerate(self._held):
                if satisfied := current + self._in_text[cohort.after]:
                    found[token] = satisfied
                if token >= self._written and change_variables(variables, cohort.after):
                    current = symbols.matching_variables(variables)
        return found

    def _split(self, reading: str) -> list[Subreading]:
        parts = self._format.subreadings(reading, self._grammar.first_subreading_leads)
        prefix = self._grammar.mapping_prefix
        if self._tests_mappings and sum(tag.startswith(prefix) for tag in parts[0][1]) > 1:
            line = next(cohort.line for cohort in self._held if reading in cohort.readings)
            cause = f"rules that test {prefix} tags need at most one on each reading"
            raise FormatError(self._name, line, cause)
        return list(parts)
