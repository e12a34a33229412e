"""A grammar that is bound to a model's tags, and how it takes part in tagging."""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..analysers.reading import Analyser
from ..core.validation import Bundle, get_array, get_flag, get_list, get_value, require
from ..errors import FormatError, FstagError
from ..formats.cg.problems import Remark
from ..formats.text import StrPath
from ..lemmatizer.lemmatizer import Lemmatizer
from ..search.costs import HARD, UNIT
from ..search.lattice import Lattice
from ..text.tagset import TagSet
from .analysed import AnalyserView
from .notes import Note
from .passes import FrequencySearch, in_chosen_class, word_classes
from .pruning.pruner import Pruner, needs_readings
from .search.candidates import CandidateClasses
from .search.compiler import RuleNfa
from .search.learning import CostExample, GoldLattice, LatticeTagger, batches, fit_costs
from .search.matching import Matcher
from .syntax.grammar import NULL_SECTION, Grammar
from .syntax.parser import MAX_COST, parse_grammar, read_grammar
from .tag_names import TagOwners, advice_on, find_reading_tags, symbols_by_tag, unknown_tags

MODES = ("search", "prune")
FINISHES = ("search", "frequency")
# In a model file, in the order of the fields of RuleSettings.
_SETTINGS_KEYS = ("mode", "word_class_pass", "finish", "skip_unsupported")


@dataclass(frozen=True)
class RuleSettings:
    mode: str = "search"  # where hard rules run; soft ones are always in the search
    word_class_pass: bool = False
    finish: str = "search"
    skip_unsupported: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("mode", MODES), ("finish", FINISHES)):
            if (value := getattr(self, name)) not in choices:
                raise FstagError(f"the rules' {name} is {' or '.join(choices)}, not {value!r}")


class RuleRun(NamedTuple):
    tags: np.ndarray
    pruned: np.ndarray  # rows of (token, rule): where a rule removed candidates
    broken: np.ndarray  # likewise: where the chosen path breaks a rule


MatcherMaker = Callable[[np.ndarray], Matcher | None]  # takes the rules' costs


class _Narrowed(NamedTuple):
    """What is left of a lattice for the last search."""

    lattice: Lattice
    make_matcher: MatcherMaker
    before_pruning: Lattice
    removed_by: np.ndarray  # for each of its candidates, a rule or -1
    fired: np.ndarray  # rows of (token, rule): where a rule removed the analyser's readings


class RuleSet:
    """Threads may share one.

    `reading_tags` has the analyser's tags that the grammar names, and is None without an analyser.
    """

    def __init__(
        self,
        grammar: Grammar,
        tagset: TagSet,
        settings: RuleSettings,
        reading_tags: Sequence[str] | None = None,
    ) -> None:
        self.grammar, self.tagset, self.settings = grammar, tagset, settings
        rules, by_tag = grammar.rules, symbols_by_tag(grammar, tagset)
        self._reading_tags = reading_tags
        self._owners = owners = TagOwners.of(grammar, by_tag, reading_tags or ())
        self._by_tag = [symbols - owners.of_analyser for symbols in by_tag]
        self._check_tags()
        self._on_readings, pruning, searching = self._placed_rules()
        self._pruner = Pruner(grammar, pruning) if pruning else None
        self._nfa = RuleNfa(
            grammar, searching, self._by_tag, settings.skip_unsupported, owners.of_analyser
        )
        self.warnings = grammar.warnings
        self.costs = np.array([rule.cost or 0 for rule in rules], np.float64)  # in nats
        # Learned costs are fitted under the usual beam, and given ones may need a wider one.
        self._highest_cost = float(self.costs.max(initial=0))
        self._unlearned = np.array([r.learns and r.section != NULL_SECTION for r in rules], bool)
        self._is_hard = np.array([not rule.is_soft for rule in rules], bool)
        self._word_classes = word_classes(tagset) if settings.word_class_pass else None
        self._frequency = FrequencySearch(len(tagset)) if settings.finish == "frequency" else None
        quoted = (each for each in grammar.symbols.symbols if each.text.startswith('"'))
        self._lemma = next((symbol for symbol in quoted if symbol.tests_lemmas), None)
        self._lock = threading.Lock()
        self._classes: CandidateClasses | None = CandidateClasses(grammar, self._by_tag, self._nfa)
        self._view: AnalyserView | None = None

    @classmethod
    def from_file(
        cls,
        path: StrPath | None,
        tagset: TagSet,
        settings: RuleSettings,
        analyser: Analyser | None = None,
        words: Iterable[str] = (),
    ) -> "RuleSet":
        """Without a path there are only the passes. The readings of `words` show what tags the
        analyser has.
        """
        grammar = read_grammar(path, skip_unsupported=settings.skip_unsupported)
        if analyser is None:
            return cls(grammar, tagset, settings)
        return cls(grammar, tagset, settings, find_reading_tags(grammar, tagset, analyser, words))

    def to_bundle(self) -> Bundle:
        return {
            "name": Path(self.grammar.path).name,
            "source": self.grammar.source,
            "included": self.grammar.included,
            "python_patterns": self.grammar.symbols.python_patterns,
            "reading_tags": self._reading_tags,
            "settings": dict(zip(_SETTINGS_KEYS, astuple(self.settings), strict=True)),
            "costs": None if self.needs_costs else self.costs,
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle, tagset: TagSet) -> "RuleSet":
        saved = get_value(bundle, "settings", dict)
        settings = RuleSettings(*(get_value(saved, x, str | int | None) for x in _SETTINGS_KEYS))
        grammar = parse_grammar(
            get_value(bundle, "source", str),
            get_value(bundle, "name", str),
            skip_unsupported=settings.skip_unsupported,
            included=get_list(bundle, "included", str),
            python_patterns=get_flag(bundle, "python_patterns"),
        )
        has_analyser = bundle["reading_tags"] is not None
        reading_tags = get_list(bundle, "reading_tags", str) if has_analyser else None
        rules = cls(grammar, tagset, settings, reading_tags)
        if bundle["costs"] is not None:
            costs = get_array(bundle, "costs", np.float64, len(grammar.rules))
            require(((costs >= 0) & (costs <= MAX_COST)).all(), "a rule's cost is out of range")
            rules._set_costs(costs, np.ones(len(costs), bool))
        return rules

    @property
    def needs_costs(self) -> bool:
        return bool(self._unlearned.any())

    def is_searched(self, number: int) -> bool:
        """Whether a rule is part of the automaton."""
        return number in self._nfa.numbers

    def check_lemmatizer(self, lemmatizer: Lemmatizer | None) -> None:
        if lemmatizer is None and self._lemma is not None and self._reading_tags is None:
            cause = f'{self._lemma.text} tests a lemma, but the model has none; a word is "<word>"'
            raise FormatError(self._lemma.path, self._lemma.line, cause)

    def apply(
        self, lattice: Lattice, words: Sequence[str], tagger: LatticeTagger
    ) -> tuple[Lattice, Matcher | None]:
        """The lattice and the automaton for the tagger's search."""
        self._check_costs()
        lattice, make_matcher, *_ = self._narrow(lattice, words, tagger)
        matcher = make_matcher(self._in_units(self.costs))
        if self._frequency is None:
            return lattice, matcher
        chosen = np.zeros(len(lattice.tags), bool)
        chosen[self._frequency.search(lattice, matcher).best] = True
        return lattice.keep(chosen), None

    def learn_costs(self, held_out: Sequence[GoldLattice]) -> None:
        """Set the cost of each `cost=learn` rule that has none yet."""
        examples = [self._example(part) for each in held_out for part in batches(each)]
        self._set_costs(fit_costs(examples, self.costs, self._unlearned), self._unlearned)

    def adopt_costs(self, other: "RuleSet") -> None:
        """Take over what was learned for rules that are written the same."""
        learned = dict(zip((rule.text for rule in other.grammar.rules), other.costs, strict=True))
        costs = np.array([learned.get(rule.text, np.nan) for rule in self.grammar.rules])
        self._set_costs(costs, self._unlearned & ~np.isnan(costs))

    def run(
        self,
        lattice: Lattice,
        words: Sequence[str],
        tagger: LatticeTagger,
        without: int | None = None,
    ) -> RuleRun:
        """Tag a lattice with all the rules, or with all but one."""
        self._check_costs()
        lattice, make_matcher, whole, removed_by, fired = self._narrow(
            lattice, words, tagger, without
        )
        costs = self._in_units(self.costs) * (np.arange(len(self.costs)) != without)
        best = (self._frequency or tagger).search(lattice, make_matcher(costs)).best
        pruned = np.unique(np.r_[fired, np.c_[whole.owners, removed_by][removed_by >= 0]], axis=0)
        return RuleRun(lattice.tags[best], pruned, self._breaches(make_matcher, best))

    def explain(self, lattice: Lattice, words: Sequence[str], tagger: LatticeTagger) -> list[Note]:
        """What the rules do to a lattice that `apply` has not touched, token by token."""
        self._check_costs()
        lattice, make_matcher, whole, removed_by, _ = self._narrow(lattice, words, tagger)
        events: dict[tuple[int, int, str], list[int]] = {}
        removals = np.c_[whole.owners, removed_by, whole.tags][removed_by >= 0]
        for token, rule, tag in removals.tolist():
            events.setdefault((token, rule, "removed"), []).append(tag)
        costs = self._in_units(self.costs)
        for effect, automaton in (("broken", make_matcher(costs)), ("avoided", None)):
            best = (self._frequency or tagger).search(lattice, automaton).best
            for token, rule in self._breaches(make_matcher, best).tolist():
                if costs[rule] and (token, rule, "broken") not in events:
                    events[token, rule, effect] = [int(lattice.tags[best[token]])]
        return [self._note(*event, tuple(tags)) for event, tags in sorted(events.items())]

    def _breaches(self, make_matcher: MatcherMaker, path: np.ndarray) -> np.ndarray:
        matcher = make_matcher(np.ones(len(self.costs), np.int64))
        return np.zeros((0, 2), np.int32) if matcher is None else matcher.breaches(path)

    def _set_costs(self, costs: np.ndarray, chosen: np.ndarray) -> None:
        self.costs, self._unlearned = np.where(chosen, costs, self.costs), self._unlearned & ~chosen

    def _note(self, token: int, number: int, effect: str, tags: tuple[int, ...]) -> Note:
        rule, labels = self.grammar.rules[number], tuple(self.tagset.labels[tag] for tag in tags)
        cost = float(self.costs[number]) if rule.is_soft else None
        return Note(token, number, rule.line, rule.cited, effect, tags, labels, cost)

    def _narrow(
        self,
        lattice: Lattice,
        words: Sequence[str],
        tagger: LatticeTagger,
        without: int | None = None,
    ) -> _Narrowed:
        self.check_lemmatizer(tagger.lemmatizer)
        if len(words) != len(lattice.token_starts) - 1:
            raise FstagError("the rules need a word for each token of the lattice")
        if self._word_classes is not None:
            best = tagger.search(lattice, None).best
            lattice = lattice.keep(in_chosen_class(lattice, best, self._word_classes))
        whole, removed_by = lattice, np.full(len(lattice.tags), -1, np.int32)
        fired = np.zeros((0, 2), np.int32)
        with self._lock:
            # An interrupt could leave the caches half updated, so they go back only on success.
            known, view, self._classes, self._view = self._classes, self._view, None, None
            if known is None or known.is_full:
                known = CandidateClasses(self.grammar, self._by_tag, self._nfa)
            view = self._view_for(tagger, view)
            if view is not None and self._on_readings and len(words):
                removed_by, fired = view.prune(whole, words, without)
                lattice = whole.keep(removed_by < 0)
            if self._pruner is not None or self._nfa.numbers:
                classes = known.classify(lattice, words, tagger.lemmatizer, view)
                cohorts = known.cohorts(lattice.sentence_starts, lattice.token_starts, classes)
            rows, self._classes, self._view = known.states.rows, known, view
        if self._pruner is not None:
            removals = self._pruner.prune(cohorts, without=without)
            removed_by[removed_by < 0] = removals
            lattice = lattice.keep(removals < 0)
            cohorts = cohorts.narrowed(lattice.token_starts, classes[removals < 0])

        def make_matcher(costs: np.ndarray) -> Matcher | None:
            if not self._nfa.numbers:
                return None
            matcher = Matcher(self._nfa, rows, cohorts, lattice.sentence_starts, costs)
            matcher.reach = self._highest_cost
            return matcher

        return _Narrowed(lattice, make_matcher, whole, removed_by, fired)

    def _example(self, part: GoldLattice) -> CostExample:
        lattice, make_matcher, *_ = self._narrow(part.lattice, part.words, part.tagger)
        searcher = self._frequency or part.tagger

        def best_path(nudged: Lattice, costs: np.ndarray) -> np.ndarray:
            return searcher.search(nudged, make_matcher(self._in_units(costs))).best

        breaches = partial(self._breaches, make_matcher)
        return CostExample(lattice, np.asarray(part.gold), best_path, breaches)

    def _in_units(self, costs: np.ndarray) -> np.ndarray:
        return np.where(self._is_hard, HARD, np.rint(costs * UNIT)).astype(np.int64)

    def _check_costs(self) -> None:
        if self.needs_costs:
            rule = self.grammar.rules[int(self._unlearned.argmax())]
            raise rule.error("cost=learn needs tagged examples; give some, or write a number")

    def _view_for(self, tagger: LatticeTagger, last: AnalyserView | None) -> AnalyserView | None:
        lacks_lemmas = self._lemma is not None and tagger.lemmatizer is None
        if not (self._owners.of_analyser or lacks_lemmas):
            return None
        analyser, mapping = tagger.model.analyser, tagger.model.mapping
        if analyser is None or mapping is None:
            return None
        if last is not None and last.analyser is analyser and last.mapping is mapping:
            return last
        return AnalyserView(
            self.grammar, self._on_readings, self._owners.of_model, analyser, mapping
        )

    def _placed_rules(self) -> tuple[list[int], list[int], list[int]]:
        """Those that prune the analyser's readings, that prune candidates, and of the search."""
        grammar = self.grammar
        on_readings, pruning, searching = [], [], []
        for number, rule in enumerate(grammar.rules):
            if rule.section == NULL_SECTION:
                continue
            if rule.is_soft:
                searching.append(number)
            elif self._reading_tags and self._owners.runs_on_readings(
                grammar.sets.symbols(rule.sets)
            ):
                on_readings.append(number)
            elif self.settings.mode == "search":
                searching.append(number)
            elif feature := needs_readings(grammar, rule):
                cause = f"{feature} is not supported with the model's own tags"
                advice = "write it for the tags of an analyser, or ask to skip it"
                grammar.reject(rule, cause, advice, self.settings.skip_unsupported)
            else:
                pruning.append(number)
        return on_readings, pruning, searching

    def _check_tags(self) -> None:
        """A grammar for an analyser names rare tags too, which the corpus may not show."""
        grammar, owners = self.grammar, self._owners
        for number in unknown_tags(grammar, owners.of_model | owners.of_analyser):
            symbol = grammar.symbols.symbols[number]
            place, name = (symbol.path, symbol.line), symbol.text[:100]
            if symbol.pattern:
                name = f"like {name}"
            if owners.is_for_analyser:
                cause = f"the analyser gives no word of the corpus a tag {name}"
                grammar.doubts.append(
                    Remark(*place, cause, "a tag that the analyser may lack", name)
                )
                continue
            cause = f"the model has no tag {name}"
            if self._reading_tags is not None:
                cause += ", and its analyser gives that to no word of the corpus"
            if not self.settings.skip_unsupported:
                advice = "" if symbol.pattern else f"; {advice_on(symbol.text, self.tagset)}"
                raise FormatError(*place, cause + advice)
            cause += ", so it matches nothing"
            grammar.skipped.append(Remark(*place, cause, "a tag that the model lacks", name))
