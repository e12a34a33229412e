"""A pipeline's stages, run in order over input of any size, with no Doc in between."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np
import spacy
from spacy.language import Language

from ... import __version__
from ...formats.corpus.input_block import InputBlock
from ...text.batch import TokenBatch
from ...text.sentence import SentenceMark
from ...text.workspace import Workspace
from ..component import Component, Stage
from ..loading import find_tagger, load_pipeline, names_of
from ..spans.component import FstSpans
from ..tagger.component import FstTagger
from .records import Annotated
from .tokenizer import StreamTokenizer
from .windows import annotate_in_windows

_MARKS = {True: SentenceMark.START, False: SentenceMark.INSIDE, None: SentenceMark.UNKNOWN}


class Runner:
    """For one thread at a time. It refers to no pipeline, so each call names its own."""

    def __init__(self) -> None:
        self._workspace, self._tokenizer = Workspace(), StreamTokenizer()

    def annotate(
        self, nlp: Language, stages: Sequence[Stage], blocks: Iterable[InputBlock]
    ) -> Iterator[Annotated]:
        def run(batch: TokenBatch) -> None:
            for stage in stages:
                stage(batch)
            if batch.found_sentences is not None:
                batch.rows["mark"] = batch.sentence_marks()

        return annotate_in_windows(blocks, lambda block: self._read(nlp, block), run)

    def _read(self, nlp: Language, block: InputBlock) -> TokenBatch:
        self._workspace = self._workspace.or_new()
        batch = TokenBatch(self._workspace)
        if not block.records:
            # So that no sentence's tags depend on its neighbours in the block.
            starts = sorted({0, *block.sentence_starts()})
            batch.add_tokens(block.words, block.spaces, block.marks, starts)
            if block.conllu is not None:
                batch.given_texts = []  # CoNLL-U has words, none of which stands for several
            return batch
        for are_cut, records in groupby(block.records, lambda record: "words" in record):
            if not are_cut:
                texts = map(itemgetter("text"), records)
                self._tokenizer.add_texts(nlp, batch, texts, not block.one_sentence_each)
                continue
            for record in records:
                given = record.get("sent_starts")
                marks = None if given is None else np.array([_MARKS[x] for x in given], np.int8)
                batch.add_tokens(record["words"], record.get("spaces"), marks)
        if block.one_sentence_each:
            batch.rows["mark"] = SentenceMark.INSIDE
        return batch


def stages_of(nlp: Language, names: Iterable[str], confidence: bool = False) -> list[Stage]:
    components: dict[str, Component] = dict(nlp.pipeline)  # type: ignore[arg-type]
    return [components[name]._file_stage(confidence) for name in names]


class FileTagger:
    """A saved pipeline, for one thread. It runs all of our components, or the named one.

    `skipped` names the components that are not run.
    """

    def __init__(self, model: str, component: str | None = None, code: Path | None = None) -> None:
        self._nlp = nlp = load_pipeline(model, code)
        labellers = names_of(nlp, FstSpans)
        last = component or next(reversed(names_of(nlp, FstTagger) or labellers), None)
        # None where only spans are sought.
        self.tagger = None if last in labellers else find_tagger(nlp, model, last)
        self._names = [component] if component else names_of(nlp, Component)
        self.skipped = [name for name in nlp.pipe_names if name not in self._names]
        self._runner = Runner()

    @property
    def layers(self) -> tuple[str, ...]:
        """Of the spans that it finds."""
        components = map(self._nlp.get_pipe, self._names)
        return (*{x: 0 for y in components if isinstance(y, FstSpans) for x in y.layers},)

    def fingerprint(self) -> str:
        """Equal for two of these only if they give equal results."""
        nlp, digest = self._nlp, hashlib.sha256()
        for part in (*map(nlp.get_pipe, self._names), nlp.tokenizer):
            if hasattr(part, "to_bytes"):
                digest.update(part.to_bytes(exclude=["vocab"]))
        settings = [*map(nlp.config["components"].get, self._names), nlp.config["nlp"]["tokenizer"]]
        # The language's rules cut the words where a learned tokenizer has seen no spacing.
        settings += [nlp.lang, __version__, spacy.about.__version__]
        digest.update(json.dumps(settings, sort_keys=True).encode())
        return digest.hexdigest()

    def annotate(
        self, blocks: Iterable[InputBlock], confidence: bool = False
    ) -> Iterator[Annotated]:
        stages = stages_of(self._nlp, self._names, confidence)
        return self._runner.annotate(self._nlp, stages, blocks)
