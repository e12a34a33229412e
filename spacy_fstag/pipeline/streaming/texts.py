"""`tag_texts`: from texts to columns, without Docs."""

import warnings
from collections.abc import Iterable, Iterator
from typing import Any
from weakref import WeakKeyDictionary

from spacy.language import Language

from ...errors import FstagError
from ...formats.corpus.input_block import Record
from ...formats.documents.text_blocks import record_blocks
from ..component import Component, Stage
from ..spans.component import FstSpans
from ..tagger.component import FstTagger
from .records import to_records
from .runner import Runner

# The lists of a larger batch would keep the garbage collector busy.
_BATCH_CHARACTERS = 10_000
# A call borrows a runner for one batch at a time. So there are as many as calls have ever run at
# once, and a server that starts a thread for each request still finds their caches warm.
_idle_runners: WeakKeyDictionary[Language, list[Runner]] = WeakKeyDictionary()


def tag_texts(
    nlp: Language, texts: Iterable[str], *, confidence: bool = False
) -> Iterator[dict[str, Any]]:
    """Run a pipeline's tokenizer and its components of this package, without making Docs.

    Any number of threads may call it at once. It adds nothing to the pipeline's vocabulary.

    nlp (Language): A pipeline with a fst_tagger or a fst_spans.
    texts (Iterable[str]): The texts, which are read a batch at a time.
    confidence (bool): Also give the probability that each token's tag is right.
    YIELDS (dict): For each text, lists with an item for each token that is not whitespace:
        "words", "starts", "ends", "spaces", "sent_starts" and, as far as the model predicts them,
        "tags", "pos", "morphs" and "lemmas", and "ents" and "noun_chunks" as labels of IOB2.
    """
    if isinstance(texts, str):
        raise FstagError("tag_texts takes several texts; for one, write [text]")
    pipeline = nlp.pipeline
    if not any(isinstance(each, FstTagger | FstSpans) for _, each in pipeline):
        raise FstagError("tag_texts needs a pipeline with a fst_tagger or a fst_spans")
    if skipped := [name for name, each in pipeline if not isinstance(each, Component)]:
        warnings.warn(f"tag_texts does not run {', '.join(skipped)}, which need Docs", stacklevel=2)
    stages = [each._file_stage(confidence) for _, each in pipeline if isinstance(each, Component)]
    return _tagged(nlp, stages, (_record(nlp, text) for text in texts))


def _record(nlp: Language, text: str) -> Record:
    if not isinstance(text, str):
        raise FstagError(f"a text must be a string, not {type(text).__name__}")
    if len(text) > nlp.max_length:
        raise FstagError(
            f"a text has {len(text):,} characters; nlp.max_length is {nlp.max_length:,}"
        )
    return {"text": text}


def _tagged(nlp: Language, stages: list[Stage], records: Iterable[Record]) -> Iterator[Record]:
    idle = _idle_runners.setdefault(nlp, [])
    for block in record_blocks(records, characters=_BATCH_CHARACTERS):
        try:
            runner = idle.pop()
        except IndexError:
            runner = Runner()
        [annotated] = runner.annotate(nlp, stages, [block])
        found = to_records(annotated, with_offsets=True)
        idle.append(runner)
        yield from found
