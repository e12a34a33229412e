"""A damaged grammar, or a damaged copy in a model, works or is refused."""

from contextlib import suppress

import numpy as np
from pipelines import replaced
from rule_support import mutations, sample_tagger, tags_of, with_rules

from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats.bundle import reading
from spacy_fstag.rules.ruleset import RuleSet

GRAMMAR = """DELIMITERS = "<.>" ; LIST N = NN NNS ; LIST NUM = Number=Sing Number=Plur ;
SET K = N OR (DT) - ("<th.*>"r) ;
SECTION
SELECT:a,cost=1.5 N + $$NUM IF (*-1 (DT) + $$NUM BARRIER K) (NOT 1C ("be"i)) ;
REMOVE K IF (NEGATE -1 N LINK 2 (<<<)) ((**1 N LINK -1 (*)) OR (0 N)) ;
"""
PIECES = [*'();"\\#*-+^|=:\n09', " LINK ", " NOT ", " OR ", "$$", "&&", " IF ", "MAP ", "é", "\0"]
TEXT = "The dogs are in the house . It is"


def test_damaged_grammars():
    tagger, survivors = sample_tagger(), 0
    for number, source in enumerate(mutations(GRAMMAR, PIECES, 400)):
        settings = {"mode": ["search", "prune"][number % 2], "skip_unsupported": number % 3 == 0}
        with suppress(FormatError):
            assert len(tags_of(with_rules(tagger, source, **settings), TEXT).split()) == 9
            survivors += 1
    assert survivors > 10


def test_damaged_bundles():
    tagger = sample_tagger()
    bundle = with_rules(tagger, GRAMMAR).rules.to_bundle()
    arrays = [np.zeros(1), np.full(2, -1.0), np.full(2, np.nan), np.full(2, 1e30), np.ones(2, "i4")]
    for key in bundle:
        for value in [None, 3, "x", [], {"mode": 1}, {"x": 1}, *arrays]:
            with suppress(FstagError):
                with reading("model"):
                    rules = RuleSet.from_bundle(bundle | {key: value}, tagger.tagset)
                assert len(tags_of(replaced(tagger, rules=rules), TEXT).split()) == 9
