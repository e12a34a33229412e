"""The compiled automaton against a direct reading of the rules, on every path of small lattices."""

import itertools
from random import Random

import numpy as np
import pytest
from random_grammars import CASES, CLASSES, GENDERS, LEMMAS, SETS, WORDS, random_rule
from rule_oracle import Oracle
from rule_support import ROUNDS

from spacy_fstag.core.rows import starts_of
from spacy_fstag.errors import FormatError
from spacy_fstag.rules.passes import FrequencySearch
from spacy_fstag.rules.ruleset import RuleSet, RuleSettings
from spacy_fstag.rules.syntax.parser import parse_grammar
from spacy_fstag.search.costs import HARD, UNIT
from spacy_fstag.search.lattice import Lattice
from spacy_fstag.search.paths import search
from spacy_fstag.text.tagset import TagSet

PARTS = [parts for n in (1, 2, 3) for parts in itertools.product(*[CLASSES, GENDERS, CASES][:n])]
TAGSET = TagSet({"tag": [".".join(parts) for parts in PARTS]})
NO_STATISTICS = FrequencySearch(len(TAGSET))._tables


def lemma_of(word, tag):
    return LEMMAS[(tag + len(word)) % len(LEMMAS)]


class Lemmas:
    lemmatizer = property(lambda self: self)

    def lemmatize(self, words, tags):
        return list(map(lemma_of, words, tags))


def random_rules(random):
    """Rules that the search can run, some of them soft."""
    while True:
        names = (random.choice(["", ":cost=1.5", ":cost=4"]) for _ in range(random.choice([1, 4])))
        source = "\n".join(['DELIMITERS = "<.>" ;', SETS, *(random_rule(random, n) for n in names)])
        try:
            return RuleSet(parse_grammar(source, "random"), TAGSET, RuleSettings())
        except FormatError as error:
            assert "inside the search" in str(error) or "too large" in str(error)


def random_lattice(random):
    words = [random.choice([*WORDS, *WORDS, "."]) for _ in range(random.randint(1, 6))]
    tags = [random.sample(range(len(TAGSET)), random.choice([1, 2, 2, 3])) for _ in words]
    flat = np.array(sum(tags, []), np.int32)
    costs = np.array([random.randrange(3 * UNIT) for _ in flat], np.int32)
    starts = starts_of([len(words)]), starts_of([len(each) for each in tags])
    return words, Lattice(*starts, flat, costs, np.zeros_like(flat))


def expected_breaches(grammar, words, lattice, path):
    def symbols(*strings):
        return {symbol for string in strings for symbol in grammar.symbols.matching(string)}

    def reading(token, candidate, end):
        word, tag = words[token], lattice.tags[candidate]
        edge = ["<<<"] * (token == end - 1)
        return symbols(f'"<{word}>"', f'"{lemma_of(word, tag)}"', *PARTS[tag], *edge)

    strings = [['"<ab>"', '"<cá>"', '"<d>"', '"<bb>"', '"x"', '"y"', "<<<"], ['"<,>"']]
    conceivable = [symbols(*parts, *rest) for parts in PARTS for rest in strings]
    ends = sorted({len(words), *(i + 1 for i, word in enumerate(words) if word == ".")})
    for first, end in zip([0, *ends], ends, strict=False):
        tokens = range(first, end)
        cohorts = [
            [reading(t, c, end) for c in range(*lattice.token_starts[t : t + 2])] for t in tokens
        ]
        chosen = [symbols(">>>"), *(reading(token, path[token], end) for token in tokens)]
        oracle = Oracle(grammar, chosen, [None, *cohorts], conceivable)
        for number, rule in enumerate(grammar.rules):
            yield from ([t, number] for t in tokens if oracle.is_broken(rule, t - first + 1))


@pytest.mark.parametrize("seed", range(40 * ROUNDS))
def test_breaches_and_the_best_path(seed):
    random = Random(seed)
    rules = random_rules(random)
    prices = [round(r.cost * UNIT) if r.is_soft else HARD for r in rules.grammar.rules]
    for _ in range(6):
        words, lattice = random_lattice(random)
        _, matcher = rules.apply(lattice, words, Lemmas())
        totals = []
        spans = map(range, lattice.token_starts[:-1], lattice.token_starts[1:])
        for path in map(np.int32, itertools.product(*spans)):
            found = [] if matcher is None else sorted(matcher.breaches(path).tolist())
            if random.random() < 4 / (len(totals) + 1):
                assert found == sorted(expected_breaches(rules.grammar, words, lattice, path))
            totals.append(int(lattice.costs[path].sum()) + sum(prices[rule] for _, rule in found))
        assert search(NO_STATISTICS, lattice, matcher).costs[0] == min(totals)
