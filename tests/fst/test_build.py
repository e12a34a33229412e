from hypothesis import given
from hypothesis import strategies as st

from spacy_fstag.fst.build import build_acceptor, build_transducer
from spacy_fstag.fst.lookup import Lookup

WORDS = st.text("abä\U0001f600", max_size=5)


@given(st.lists(WORDS, min_size=1), st.lists(WORDS))
def test_an_acceptor_is_exact_and_minimal(words, others):
    acceptor = build_acceptor(words)
    lookup = Lookup(acceptor)
    for word in words + others:
        assert lookup.outputs(word) == [(word, 0)] * (word in words)
    prefixes = {word[:end] for word in words for end in range(len(word) + 1)}
    futures = {frozenset(w[len(p) :] for w in words if w.startswith(p)) for p in prefixes}
    assert len(acceptor.accepting) == len(futures)


def test_a_transducer_keeps_outputs_and_weights():
    paths = [[("a", "x", 0.0), ("", "+N", 1.5)], [("a", "x", 0.0), ("", "+V", 0.0)]]
    assert sorted(Lookup(build_transducer(paths)).outputs("a")) == [("x+N", 1.5), ("x+V", 0)]
