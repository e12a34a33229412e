"""Scoring what was built: on the test set, the dev set or a held-out part, or in folds."""

import math
import warnings
from dataclasses import replace
from itertools import chain
from pathlib import Path
from statistics import stdev
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, cast

from spacy.language import Language

from ..pipeline.corpus import sentence_runs
from ..pipeline.held_out import is_held_out
from ..pipeline.raw_text import RawRun, run_on_text
from ..spans.scoring import SpanTally, measure_name
from ..spelling.evaluation import evaluate
from ..spelling.pipe.component import FstSpeller
from ..spelling.training.typos import add_misspellings
from ..text.sentence import Sentence
from ..text.spans import ENTITIES
from ..tokenizer.scoring import MatchCounts
from .folds import split_folds, write_docs
from .training import SpanJob, TrainingJob, train_pipeline
from .treebank import LocalTreebank

FOLDS = 5
_STUDENT_T = 2.776  # two-sided, at 95%, for five folds
# A small corpus has few documents. On others, a tagger makes up to this many times as many errors.
_ERRORS_ELSEWHERE = 1.5
# These measures have few errors, which come in bursts, so five folds give no reliable interval.
_WITHOUT_INTERVAL = "Tokens", "Sentences", "Words"
# A score on fewer words is often off by several points.
_MIN_SCORED_WORDS = 2000
_MISSPELT_SHARE = 0.02


class ScoredPart(NamedTuple):
    name: str  # "test", "dev" or "held-out"
    sentences: list[Sentence]

    @property
    def is_large_enough(self) -> bool:
        words = sum(len(sentence.words) for sentence in self.sentences)
        return self.name == "test" or words >= _MIN_SCORED_WORDS


def scored_part(treebank: LocalTreebank) -> ScoredPart:
    """The test set, or else the dev set, or else what training would hold out."""
    for name, files in ("test", treebank.test), ("dev", treebank.dev):
        if files:
            return ScoredPart(name, list(treebank.sentences(files)))
    runs = (run for file in treebank.train for run in sentence_runs(file, treebank.encoding))
    held_out = (run for number, run in enumerate(runs) if is_held_out(number))
    return ScoredPart("held-out", list(chain.from_iterable(held_out)))


def pipeline_scores(run: RawRun, scored_on: str) -> dict[str, Any]:
    """For `meta["treebank"]`. Each key starts with "score", so that they are dropped together."""
    scores, counts = run.scores()
    part = {"scored_on": scored_on, "scored_words": run.words}
    return part | {"scores": scores, "score_counts": counts}


def with_entity_scores(
    scores: dict[str, Any], nlp: Language, corpus: LocalTreebank
) -> dict[str, Any]:
    """Entities are scored on their own corpus, if that has a test or a dev set."""
    name = measure_name(ENTITIES)
    for key in "scores", "score_counts":
        scores[key].pop(name, None)
    if corpus.test or corpus.dev:
        part = scored_part(corpus)
        tally = SpanTally(ENTITIES)
        tally.add(part.sentences, run_on_text(nlp, part.sentences).predicted)
        if (total := tally.total()).gold:
            scores["scores"][name], scores["score_counts"][name] = total.f1, total.gold
            return scores | {"scored_entities_on": part.name}
    return scores


def cross_validate(job: TrainingJob) -> dict[str, Any]:
    """The scores of all folds together, with intervals."""
    sentences = list(job.treebank.sentences(job.treebank.train))
    if len(sentences) < 2 * FOLDS:
        return pipeline_scores(RawRun([], [], True), "nothing")
    runs = []
    for number, fold in enumerate(split_folds(sentences, FOLDS), 1):
        job.say(f"  cross-validating, fold {number} of {FOLDS}")
        # Training on the whole corpus has given the same warnings.
        with TemporaryDirectory() as name, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            write_docs(path := Path(name, "fold.spacy"), fold.dev + fold.train)
            treebank = replace(job.treebank, train=[path])
            spans = SpanJob(job.spans.noun_chunks)  # entities are scored on their own corpus
            quiet = job._replace(
                treebank=treebank, work=Path(name), say=lambda line: None, spans=spans
            )
            nlp = train_pipeline(quiet, holds_out=False)
        runs.append(run_on_text(nlp, fold.test))
    predicted = [sentence for run in runs for sentence in run.predicted]
    found = pipeline_scores(RawRun(sentences, predicted, True), "cross-validation")
    folds = [run.tallies() for run in runs]
    intervals = {
        name: _interval(score, found["score_counts"][name], [fold.get(name) for fold in folds])
        for name, score in found["scores"].items()
        if name not in _WITHOUT_INTERVAL
    }
    return found | {"score_intervals": intervals}


def _interval(score: float, words: int, folds: list[MatchCounts | None]) -> list[float]:
    """The 95% confidence interval of the folds' mean, extended downwards for other documents."""
    if len(scores := [fold.f1 for fold in folds if fold and fold.gold]) < len(folds):
        return [0.0, 1.0]
    # Folds may agree by chance. By the rule of three, no error in n words allows a rate of 3 / n.
    margin = max(_STUDENT_T * stdev(scores) / math.sqrt(FOLDS), 3 / words)
    return [max(1 - _ERRORS_ELSEWHERE * (1 - score) - margin, 0.0), min(score + margin, 1.0)]


def score_speller(nlp: Language, part: ScoredPart) -> dict[str, Any]:
    """The report of `spell --generate`, without the speed, which would differ with each run."""
    if not part.sentences:
        return {"scored_on": "nothing", "scored_words": 0, "scores": {}}
    speller = cast(FstSpeller, nlp.get_pipe("fst_speller")).speller
    written = (sentence.as_written() for sentence in part.sentences)
    report = evaluate(speller, add_misspellings(written, speller.model.dictionary, _MISSPELT_SHARE))
    del report["words_per_second"]
    return {"scored_on": part.name, "scored_words": report["tokens"], "scores": report}
