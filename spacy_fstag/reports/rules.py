"""The corpus that `spacy fstag rules check` reads, and the report that it prints."""

from pathlib import Path

import numpy as np

from ..errors import FormatError
from ..factors.tokens import MISSING
from ..pipeline.corpus import read_sentences
from ..rules.checking import Change, Check
from ..rules.search.learning import GoldLattice
from ..tagging.tagger import Tagger
from ..training.counts import Counts
from ..training.labels import choose_tagset, tag_ids
from ..training.tuning import HeldOut
from .errors import context_of
from .tables import Number, Table, TableCell, WordInContext, count, decimal, percent, to_text

_CONTEXT = 4


def read_held_out(tagger: Tagger, path: Path) -> tuple[GoldLattice, int]:
    """The corpus, and how many of its tokens are tagged, with the model's tags or with others."""
    counts = Counts.from_sentences(read_sentences(path))
    held_out = HeldOut.of(tagger, counts)
    if (held_out.tags == MISSING).all():
        raise FormatError(path, None, "no token has one of the model's tags")
    any_tags, _ = tag_ids(counts, choose_tagset(counts, list(tagger.tagset.columns)))
    return held_out.gold_lattice, int((np.maximum(any_tags, held_out.tags) != MISSING).sum())


def describe(check: Check, corpus: GoldLattice, tagged: int, examples: int) -> str:
    rows: list[list[TableCell]] = []
    shown: list[list[TableCell]] = []
    for result in check.effects:
        rule = [Number(result.rule.line), result.rule.cited]
        cost = Number("hard") if result.cost is None else decimal(result.cost)
        counts = result.fired, len(result.fixed), len(result.broke), result.unmet
        rows.append([*rule, cost, *map(count, counts)])
        for effect, changes in ("fixed", result.fixed), ("broke", result.broke):
            shown += ([*rule, effect, *_example(each, corpus)] for each in changes[:examples])
    note = "Fixed and broke compare all the rules with all but this one, and count neighbours too."
    header = "line", "rule", "cost", "fired", "fixed", "broke", "unmet"
    tables = [Table("rules", "Rules", header, rows, note)]
    if shown:
        header_of_examples = "line", "rule", "effect", "without", "with", "text"
        tables.append(Table("examples", "Examples", header_of_examples, shown))
    before, after = (percent(right / tagged) for right in (check.right_without, check.right_with))
    summary = f"{tagged:,} tagged tokens: {before}% right without the rules, {after}% with them\n"
    return "\n".join([summary, *map(to_text, tables)])


def _example(change: Change, corpus: GoldLattice) -> list[TableCell]:
    token, labels = change.token, corpus.tagger.tagset.labels
    _, before, after = context_of(token, corpus.words, corpus.lattice.sentence_starts, _CONTEXT)
    text = [WordInContext(before, corpus.words[token], after)]
    return [labels[change.without], labels[change.with_rule], text]
