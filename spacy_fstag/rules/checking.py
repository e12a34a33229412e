"""What each rule is worth on a corpus: the tags with every rule, against those without it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .ruleset import RuleSet
from .search.learning import GoldLattice
from .syntax.grammar import Rule


class Change(NamedTuple):
    token: int
    without: int  # the token's tag without the rule
    with_rule: int


@dataclass
class RuleEffect:
    rule: Rule
    cost: float | None
    fired: int = 0  # tokens where it pruned, or where the best path without it would break it
    unmet: int = 0  # tokens where the chosen path breaks it
    fixed: list[Change] = field(default_factory=list)
    broke: list[Change] = field(default_factory=list)


class Check(NamedTuple):
    """Counts are of tokens whose right tag the model has."""

    right_without: int
    right_with: int
    effects: list[RuleEffect]


def check_rules(rules: RuleSet, corpus: GoldLattice) -> Check:
    tagger, words, lattice, gold = corpus
    every = rules.run(lattice, words, tagger)
    pruned, unmet = Counter(every.pruned[:, 1].tolist()), Counter(every.broken[:, 1].tolist())
    effects = []
    for number, rule in enumerate(rules.grammar.rules):
        cost = float(rules.costs[number]) if rule.is_soft else None
        result = RuleEffect(rule, cost, max(pruned[number], unmet[number]), unmet[number])
        effects.append(result)
        if not pruned[number] and (cost == 0 or not rules.is_searched(number)):
            continue
        other = rules.run(lattice, words, tagger, without=number)
        result.fired = pruned[number] + int((other.broken[:, 1] == number).sum())
        for token in np.flatnonzero(other.tags != every.tags).tolist():
            change = Change(token, int(other.tags[token]), int(every.tags[token]))
            if change.with_rule == gold[token]:
                result.fixed.append(change)
            elif change.without == gold[token]:
                result.broke.append(change)
    plain = lattice.tags[tagger.search(lattice).best]
    return Check(int((plain == gold).sum()), int((every.tags == gold).sum()), effects)
