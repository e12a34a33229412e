"""What each factor charges each candidate of a sentence."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..core.rows import Rows
from ..rules.notes import Note
from ..rules.ruleset import RuleSet
from ..rules.search.matching import Matcher
from ..search.costs import HARD, TABLE_UNIT, UNIT
from ..search.lattice import Lattice
from ..text.sentence import sentence_marks
from .tagger import Tagger


@dataclass(frozen=True)
class ExplainedCandidate:
    tag: int
    chosen: bool
    probability: float
    # Nats by factor, if this candidate stood in the best path. Only differences matter.
    # What a hard rule or a factor forbids is infinite.
    charges: dict[str, float]
    removed: bool  # by rules, before the search


@dataclass(frozen=True)
class ExplainedToken:
    word: str
    count: int  # in the training corpus
    candidates: list[ExplainedCandidate]


@dataclass(frozen=True)
class ExplainedSentence:
    tokens: list[ExplainedToken]
    lattice: Lattice  # before any rule
    best: np.ndarray  # each token's candidate in it
    notes: list[Note]  # what the rules did


def explain(
    tagger: Tagger, words: Sequence[str], marks: ArrayLike | None = None
) -> list[ExplainedSentence]:
    """Each sentence's lattice, with what each factor charged each candidate."""
    reader = tagger.read(tagger.batch_of(words, marks)).input
    starts, searched = reader.sentence_rows().tolist(), set(reader.searched_rows()[0].tolist())
    sentences = ([words[i] for i in range(a, b) if i in searched] for a, b in pairwise(starts))
    # Without the network, a candidate costs what the lexicon says.
    plain = tagger
    if tagger.model.network is not None:
        plain = Tagger(replace(tagger.model, network=None), 0, tagger.plugins)
    return [_explain_sentence(tagger, plain, sentence) for sentence in sentences if sentence]


def _explain_sentence(tagger: Tagger, plain: Tagger, words: list[str]) -> ExplainedSentence:
    marks = sentence_marks([0, len(words)])
    tagging = tagger.tag(words, marks, confidence=True)
    assert tagging.alternatives is not None
    lexical = plain.lattice(words, marks).costs
    decoder = tagger.read(tagger.batch_of(words, marks), skips_spaces=False)
    lattice, counts = decoder.lattice(), decoder.input.searched_rows()[1]
    left, matcher, notes = lattice, None, []
    if tagger.rules is not None:
        left, matcher = tagger.rules.apply(lattice, words, tagger)
        notes = tagger.rules.explain(lattice, words, tagger)
    best_left = np.flatnonzero(left.tags == tagging.tags[left.owners]).astype(np.int32)
    by_rules = np.zeros(len(left.tags))
    if tagger.rules is not None and matcher is not None:
        by_rules = _rule_charges(tagger.rules, matcher, left, best_left)
    surviving = Rows(left.token_starts, left.tags, by_rules)
    by_factor = _factor_charges(tagger, left, words, best_left)
    best = np.flatnonzero(lattice.tags == tagging.tags[lattice.owners])
    boundary = len(tagger.tagset)
    tags = [boundary, boundary, *lattice.tags[best].tolist(), boundary]
    rows = [0, 0, *lattice.rows[best].tolist(), 0]

    tokens = []
    for token, word in enumerate(words):
        probabilities, kept = tagging.alternatives.row(token), surviving.row(token)
        candidates = []
        for candidate in range(*lattice.token_starts[token : token + 2]):
            tag, row = int(lattice.tags[candidate]), int(lattice.rows[candidate])
            charges = {"lexicon": float(lexical[candidate]) / UNIT}
            charges |= _context_charges(
                tagger,
                [*tags[token : token + 2], tag, *tags[token + 3 : token + 5]],
                [*rows[token : token + 2], row, *rows[token + 3 : token + 5]],
            )
            if tagger.model.network is not None:
                charges["learned words"] = (
                    float(lattice.costs[candidate] - lexical[candidate]) / UNIT
                )
            if matcher is not None:
                charges["rules"] = kept.get(tag, np.inf)
            charges |= {name: costs[token].get(tag, 0.0) for name, costs in by_factor.items()}
            chosen = bool(candidate == best[token])
            candidates.append(
                ExplainedCandidate(
                    tag, chosen, probabilities.get(tag, 0.0), charges, tag not in kept
                )
            )
        tokens.append(ExplainedToken(word, int(counts[token]), candidates))
    return ExplainedSentence(tokens, lattice, best, notes)


def _rule_charges(
    rules: RuleSet, matcher: Matcher, lattice: Lattice, best: np.ndarray
) -> np.ndarray:
    """What the best path pays to the rules with each candidate in turn standing in it."""
    is_hard = np.array([not rule.is_soft for rule in rules.grammar.rules])
    unavoidable = is_hard[matcher.breaches(best)[:, 1]].sum()
    charges = np.zeros(len(lattice.tags))
    for candidate, token in enumerate(lattice.owners):
        path = best.copy()
        path[token] = candidate
        broken = matcher.breaches(path)[:, 1]
        soft = rules.costs[broken[~is_hard[broken]]].sum()
        charges[candidate] = np.inf if is_hard[broken].sum() > unavoidable else soft
    return charges


def _factor_charges(
    tagger: Tagger, lattice: Lattice, words: list[str], best: np.ndarray
) -> dict[str, list[dict[int, float]]]:
    """The same for each added factor, by token and tag, counted from the token's cheapest."""
    found: dict[str, list[dict[int, float]]] = {}
    for number, automaton in enumerate(tagger.automata(lattice, words), 1):
        costs = automaton.swap_costs(best)
        costs -= np.minimum.reduceat(costs, lattice.token_starts[:-1])[lattice.owners]
        nats = np.where(costs > HARD // 2, np.inf, costs / UNIT)
        charges, name = Rows(lattice.token_starts, lattice.tags, nats), f"factor {automaton.name}"
        name += f" {number}" * (name in found)
        found[name] = [charges.row(token) for token in range(len(words))]
    return found


def _context_charges(tagger: Tagger, tags: list[int], rows: list[int]) -> dict[str, float]:
    """The steps that the third of these tags takes part in."""
    network, scales = tagger.model.network, tagger.model.scales
    sums: Counter[str] = Counter()
    for last in range(2, len(tags)):
        step = tagger.tables.charges(tags[last - 2 : last + 1], rows[last - 1], rows[last])
        if network is not None:
            pair = int(network.pairs[tags[last - 1], tags[last]]) * (UNIT // TABLE_UNIT)
            step["pair"] -= pair
            step["learned"] = pair
        # The last step charges the two tokens after this one, but for its tag as history.
        names = ("trigram", "surround") if last == 4 else step
        sums.update({name: step[name] for name in names})
    costs = {"tag n-grams": sums["pair"] + sums["trigram"]}
    for name in "left", "right", "surround":
        if getattr(scales, name):
            costs[f"{name} context"] = sums[name]
    if network is not None:
        costs["learned tags"] = sums["learned"]
    return {name: cost / UNIT for name, cost in costs.items()}
