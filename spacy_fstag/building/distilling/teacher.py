"""A pipeline as a teacher: loading it, seeing what it sets, and having it label passages."""

import hashlib
import inspect
import json
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training.batchers import minibatch_by_words
from thinc.api import get_current_ops

from ...core.processes import SHARING_START_METHOD, as_finished, process_pool
from ...errors import FstagError
from ...pipeline.loading import load_pipeline
from ...text.columns import COLUMNS
from .labels import Labelled

# Of a batch, by device. On a CPU, larger ones slow a transformer and gain little otherwise.
_BATCH_CHARACTERS = {"cpu": 4000, "gpu": 50_000}
_PROBED_WORDS, _PROBED_SECONDS = 2000, 3.0

# For each text, its packed `Labelled` or the cause of a failure.
Answers = list[bytes | str]


class TeacherName(NamedTuple):
    name: str  # or a folder
    code: Path | None
    gpu_id: int

    def load(self) -> Language:
        if self.gpu_id >= 0:
            try:
                spacy.require_gpu(self.gpu_id)  # type: ignore[attr-defined]
            except Exception as error:
                raise FstagError(f"GPU {self.gpu_id} cannot be used: {_one_line(error)}") from None
        if not (Path(self.name).exists() or spacy.util.is_package(self.name) or ":" in self.name):
            advice = f"if it is one of spaCy's, run: python -m spacy download {self.name}"
            raise FstagError(
                f"the teacher {self.name} is no installed pipeline or folder; {advice}"
            )
        try:
            return load_pipeline(self.name, self.code)
        except FstagError as error:
            raise FstagError(_one_line(error)) from None
        except Exception as error:
            raise FstagError(f"{self.name} cannot be loaded: {_one_line(error)}") from None


class Probe(NamedTuple):
    """What a teacher shows on a little text."""

    sets_sentences: bool
    annotates: bool  # in any way that a student can learn
    unlearned: list[str]  # what else it sets
    words_per_second: float


class Teacher:
    def __init__(self, source: TeacherName | Language) -> None:
        self._source = source
        self.nlp = source if isinstance(source, Language) else source.load()

    @property
    def lang(self) -> str:
        """That of the nearest class which spaCy has without the teacher's packages."""
        classes: Any = type(self.nlp).__mro__
        return next(x.lang for x in classes if x.__module__.startswith("spacy.")) or "xx"

    def fingerprint(self) -> str:
        """Changes with its weights, its settings and the source of its own functions."""
        nlp = self.nlp
        digest = hashlib.sha256(json.dumps([nlp.lang, nlp.pipe_names]).encode())
        digest.update(nlp.config.to_str().encode() + nlp.vocab.lookups.to_bytes())
        for part in nlp.tokenizer, *(component for _, component in nlp.pipeline):
            # Other people's parts need not be able to save themselves.
            with suppress(Exception):
                digest.update(part.to_bytes(exclude=["vocab"]))  # type: ignore[union-attr]
            with suppress(OSError, TypeError):
                defined = part if inspect.isroutine(part) else type(part)
                digest.update(inspect.getsource(defined).encode())
        return digest.hexdigest()[:12]

    def probe(self, batches: Sequence[tuple[list[str], int]]) -> Probe:
        """Each batch of texts comes with its number of words. The first warms the teacher up."""
        docs: list[Doc] = []
        words, seconds = 0, 0.0
        _run(self.nlp, batches[0][0][:1])
        for texts, size in batches:
            start = time.perf_counter()
            results = _run(self.nlp, texts)
            words, seconds = words + size, seconds + time.perf_counter() - start
            docs += [each for each in results if isinstance(each, Doc)]
            if words >= _PROBED_WORDS and seconds >= _PROBED_SECONDS:
                break
        if not docs:
            raise FstagError(f"the teacher fails on every text: {results[0]}")

        def sets(*attributes: int | str) -> bool:
            return any(doc.has_annotation(x) for doc in docs if len(doc) > 1 for x in attributes)

        others = {
            "the parse": sets("DEP"),
            "links of entities": sets("ENT_KB_ID", "ENT_ID"),
            "categories": any(doc.cats for doc in docs),
            "span groups": any(group for doc in docs for group in doc.spans.values()),
            "vectors": self.nlp.vocab.vectors.size > 0 or any(doc.tensor.size for doc in docs),
            "extension attributes": any(doc.user_data for doc in docs),
        }
        annotates = sets("SENT_START", "ENT_IOB", *(each.attribute for each in COLUMNS.values()))
        unlearned = [name for name, is_set in others.items() if is_set]
        return Probe(sets("SENT_START"), annotates, unlearned, words / seconds)

    def label(self, batches: Sequence[list[str]], jobs: int) -> Iterator[tuple[int, Answers]]:
        """Each batch's number and its answers, as it is finished."""
        global _inherited
        if jobs == 1 or len(batches) < 2:
            yield from enumerate(map(partial(_answers, self.nlp), batches))
            return
        # PyTorch and GPUs do not survive a fork, but an object can reach a worker in no other way.
        name = self._source if isinstance(self._source, TeacherName) else None
        if name is None and SHARING_START_METHOD != "fork":
            raise FstagError("on this system, several jobs need the teacher's name or folder")
        _inherited = self.nlp
        try:
            with process_pool(jobs, "spawn" if name else "fork") as pool:
                work = partial(_in_worker, name)
                for (number, _), answers in as_finished(pool, work, enumerate(batches), 2 * jobs):
                    yield number, answers
        finally:
            _inherited = None


_inherited: Language | None = None


def _in_worker(name: TeacherName | None, batch: tuple[int, list[str]]) -> Answers:
    return _answers(_worker_pipeline(name), batch[1])


@cache
def _worker_pipeline(name: TeacherName | None) -> Any:
    warnings.simplefilter("ignore")  # the parent has shown them
    nlp = _inherited if name is None else name.load()
    if (torch := sys.modules.get("torch")) is not None:
        torch.set_num_threads(1)
    return nlp


def _answers(nlp: Language, texts: list[str]) -> Answers:
    answers: Answers = []
    for text, result in zip(texts, _run(nlp, texts), strict=True):
        try:
            answers.append(
                result if isinstance(result, str) else Labelled.of(result, text).to_bytes()
            )
        except FstagError as error:
            answers.append(str(error))
    return answers


def _run(nlp: Language, texts: list[str]) -> list[Doc | str]:
    """A Doc for each text, or the cause of its failure."""
    # A transformer pads a batch to its longest text, so like ones go together.
    ordered, size = sorted(texts, key=len), _BATCH_CHARACTERS[get_current_ops().device_type]
    results: dict[str, Doc | str] = {}
    for batch in minibatch_by_words(ordered, size):
        results.update(zip(batch, _run_batch(nlp, batch), strict=True))
    return [results[text] for text in texts]


def _run_batch(nlp: Language, texts: list[str]) -> list[Doc | str]:
    try:
        # A component's error handler may drop a Doc.
        if len(docs := list(nlp.pipe(texts, batch_size=len(texts)))) == len(texts):
            return [*docs]
        cause = "it gave no Doc"
    except Exception as error:
        cause = f"{type(error).__name__}: {_one_line(error)}"
    return [cause] if len(texts) == 1 else [_run_batch(nlp, [text])[0] for text in texts]


def _one_line(error: Exception) -> str:
    return next(iter(str(error).strip().splitlines()), "")[:300]
