"""The settings under which a spaCy pipeline runs fastest. Its defaults are far from them."""

import multiprocessing
import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from unittest.mock import patch

import spacy
from common import Round, Sentence, make_docs, pipeline_speed, seconds_of
from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import NumpyOps, get_current_ops, set_current_ops

_BATCH_SIZES = (4, 8, 16, 32, 64, 256)
_SAMPLE_WORDS = 50_000
_TRIES = 2
# Or glibc would return each batch's large arrays to the system, and wait for them anew.
_KEEPING_MEMORY = {"MALLOC_TRIM_THRESHOLD_": "2000000000", "MALLOC_MMAP_THRESHOLD_": "1000000000"}

Result = TypeVar("Result")


def keeping_memory(work: Callable[[], Result], times: int = 2) -> Result:
    """Do it in a process of its own, since those variables are read only as one starts.

    The result is that of the last time. The first fetches memory, which our own jobs have at hand.
    """
    context = multiprocessing.get_context("spawn")
    with patch.dict(os.environ, _KEEPING_MEMORY), ProcessPoolExecutor(1, context) as pool:
        return [pool.submit(work).result() for _ in range(times)][-1]


class Settings(NamedTuple):
    use_blis: bool  # or else NumPy's own library multiplies the matrices
    batch_size: int

    def __str__(self) -> str:
        return f"{'BLIS' if self.use_blis else 'NumPy'}, batches of {self.batch_size:,}"

    def load(self, model: Path | str, **options: Any) -> Language:
        """A layer keeps the operations that are current when it is made."""
        usual = get_current_ops()
        set_current_ops(NumpyOps(use_blis=self.use_blis))
        try:
            nlp = spacy.load(model, **options)
        finally:
            set_current_ops(usual)
        nlp.batch_size = self.batch_size
        return with_large_cache(nlp)


def with_large_cache(nlp: Language) -> Language:
    """spaCy's tokenizer stops remembering after 10,000 chunks."""
    nlp.tokenizer.max_cache_size = 10_000_000  # type: ignore[attr-defined]
    return nlp


def _fastest(
    model: Path | str, inputs: Callable[[Language], Sequence[str | Doc]], **options: Any
) -> Settings:
    """By the best of some tries with each setting, on a sample of what will be timed."""
    seconds = {}
    for use_blis in True, False:
        nlp = Settings(use_blis, 1).load(model, **options)
        for _, size in product(range(_TRIES), _BATCH_SIZES):
            taken = seconds_of(partial(deque, nlp.pipe(inputs(nlp), batch_size=size), 0))
            settings = Settings(use_blis, size)
            seconds[settings] = min(taken, seconds.get(settings, taken))
    return min(seconds, key=seconds.__getitem__)


def for_texts(model: Path | str, texts: Sequence[str], **options: Any) -> Settings:
    step = max(sum(len(text.split()) for text in texts) // _SAMPLE_WORDS, 1)
    return keeping_memory(partial(_fastest, model, partial(_texts, texts[::step]), **options), 1)


def _texts(texts: Sequence[str], nlp: Language) -> Sequence[str]:
    return texts


def _docs(sentences: Sequence[Sentence], nlp: Language) -> list[Doc]:
    return make_docs(nlp.vocab, sentences)


def _run(nlp: Language, docs: list[Doc]) -> None:
    deque(nlp.pipe(docs), 0)


def round_on_docs(
    model: Path, sentences: Sequence[Sentence], **options: Any
) -> tuple[Settings, Round]:
    """A round of `pipeline_speed` at the fastest settings, and those."""
    step = max(sum(len(each.words) for each in sentences) // _SAMPLE_WORDS, 1)
    settings = keeping_memory(partial(_fastest, model, partial(_docs, sentences[::step])), 1)
    timed = partial(pipeline_speed, model, sentences, run=_run, load=settings.load, **options)
    return settings, partial(keeping_memory, timed)
