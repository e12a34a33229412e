import pytest
from analyser_samples import random_arcs, random_words, transducer_of

from spacy_fstag.errors import FstagError
from spacy_fstag.fst import reweigh as module
from spacy_fstag.fst.lookup import MAX_PATHS, Lookup


class Repeats:
    """Charges 2 for a symbol that repeats the one before, and at the end the last one's id."""

    start = 0

    def step(self, state, symbol):
        return symbol, 2.0 * (state == symbol)

    def end(self, state):
        return float(state)


def test_each_path_gains_the_cost_of_its_output():
    for seed in range(30):
        plain = transducer_of(*random_arcs(seed))
        before, after = Lookup(plain), Lookup(module.reweigh(plain, Repeats()))
        for word in random_words(seed, 10):
            expected = [
                (ids, weight + 2 * sum(map(int.__eq__, ids, ids[1:])) + sum(ids[-1:]))
                for ids, weight in before.symbol_paths(word)
            ]
            assert len(expected) == MAX_PATHS or sorted(after.symbol_paths(word)) == sorted(
                expected
            )


def test_too_many_arcs_are_refused(monkeypatch):
    monkeypatch.setattr(module, "MAX_ARCS", 10)
    with pytest.raises(FstagError, match="over 10 arcs"):
        module.reweigh(transducer_of(*random_arcs(0)), Repeats())
