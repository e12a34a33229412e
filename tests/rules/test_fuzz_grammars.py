"""A damaged grammar, or a damaged copy in a model, works or is refused."""

from contextlib import suppress
from random import Random

import numpy as np
import pytest
from mutations import load
from pipelines import replaced
from random_grammars import random_stream
from rule_support import mutations, sample_tagger, tags_of, with_rules

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.cg.vislcg import CG_STREAM
from spacy_fstag.rules.pruning.stream import StreamPass
from spacy_fstag.rules.ruleset import RuleSet
from spacy_fstag.rules.syntax.parser import parse_grammar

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
    values = [None, 3, "x", [], [3], {"mode": 1}, {"x": 1}, *arrays]
    damaged = [bundle | {key: value} for key in bundle for value in values]
    damaged += [{key: bundle[key] for key in bundle.keys() - {lost}} for lost in bundle]
    expected, accepted = tags_of(with_rules(tagger, GRAMMAR), TEXT), []
    for each in [bundle, *damaged]:
        if (rules := load(RuleSet.from_bundle, each, tagger.tagset)) is not None:
            assert tags_of(replaced(tagger, rules=rules), TEXT) == expected
            accepted.append({key: each[key] for key in bundle if each[key] is not bundle[key]})
    harmless = [{"name": "x"}, {"included": []}, {"python_patterns": 3}]
    harmless += [{"reading_tags": []}, {"costs": None}]
    assert accepted == [{}, *harmless[:3], {}, *harmless[3:]]  # reading_tags is None already


PRUNING = r"""LIST-TAGS += n v ; PARENTHESES = ("<d>" "<,>") ; LIST L = ".*"r ; LIST F = a ^f ;
DELIMITERS = "<.>" ; TEMPLATE t = ([n, F]) OR (*1X v LINK -1x/* _MARK_) ;
SECTION s : REPEAT ;
IFF SUB:-1 n + $$L (**-1CWO $$L BARRIER _TARGET_ LINK T:t) ;
REMOVE (<W=MAX>) (-1 T:t) (NOT @-1D< F \ v) (0*S ("<[[:alpha:]&&\\w](?<!a)(b|\\1){1,2}>"ri)) ;
"""


def test_damaged_grammars_on_a_stream():
    text, survivors = random_stream(Random(0), 40, ["subreadings", "numbers"]), 0
    for source in mutations(PRUNING, [*PIECES, *"[]{},/<>@WOxD?", "T:t ", "SUB:"], 200):
        with suppress(FormatError):
            grammar = parse_grammar(source, "g", skip_unsupported=True)
            cohorts = CG_STREAM.read(enumerate(text.splitlines(keepends=True)), "stream")
            assert "".join(StreamPass(grammar, CG_STREAM, "stream").run(cohorts)).count('"<') == 40
            survivors += 1
    assert survivors > 20


def test_scans_that_cannot_be_remembered_are_stopped():
    grammar = parse_grammar("LIST A = a ; REMOVE (b) (" + "**1 $$A LINK " * 9 + "1 (z)) ;", "g")
    cohorts = CG_STREAM.read(enumerate(['"<w>"\n', '\t"w" a\n', '\t"w" b\n'] * 200), "stream")
    with pytest.raises(FormatError, match="line 1: REMOVE: its linked scans take too many steps"):
        list(StreamPass(grammar, CG_STREAM, "stream").run(cohorts))
