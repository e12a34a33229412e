"""The settings under which a spaCy pipeline runs fastest. Its defaults are far from them."""

from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import spacy
from common import Round, Sentence, make_docs, pipeline_speed, seconds_of
from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import NumpyOps, get_current_ops, set_current_ops

_BATCH_SIZES = (1, 2, 4, 8, 16, 32, 64, 256, 1000)
_SAMPLE_WORDS = 20_000
_TRIES = 3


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


def fastest(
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
    return fastest(model, lambda nlp: texts[::step], **options)


def round_on_docs(
    model: Path, sentences: Sequence[Sentence], **options: Any
) -> tuple[Settings, Round]:
    """A round of `pipeline_speed` at the fastest settings, and those."""
    step = max(sum(len(each.words) for each in sentences) // _SAMPLE_WORDS, 1)
    settings = fastest(model, lambda nlp: make_docs(nlp.vocab, sentences[::step]))

    def run(nlp: Language, docs: list[Doc]) -> None:
        deque(nlp.pipe(docs), 0)

    return settings, partial(
        pipeline_speed, model, sentences, run=run, load=settings.load, **options
    )
