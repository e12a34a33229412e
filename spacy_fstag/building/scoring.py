"""Scoring a speller that was built, on a treebank that marks few typos or none."""

from collections.abc import Sequence
from typing import Any, cast

from spacy.language import Language

from ..formats.corpus.sentence import Sentence
from ..pipeline.speller.component import FstSpeller
from ..spelling.evaluation import evaluate
from ..spelling.training.typos import add_misspellings

_MISSPELT_SHARE = 0.02


def score_speller(nlp: Language, sentences: Sequence[Sentence]) -> dict[str, Any]:
    """The report of `spell --generate`, without the speed, which would differ with each run."""
    speller = cast(FstSpeller, nlp.get_pipe("fst_speller")).speller
    written = (sentence.as_written() for sentence in sentences)
    report = evaluate(speller, add_misspellings(written, speller.model.dictionary, _MISSPELT_SHARE))
    del report["words_per_second"]
    return report
