"""What our spaCy components share: running on Docs, saving, pickling and error handling."""

import warnings
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..analysers.analyser import read_analyser
from ..analysers.reading import Analyser
from ..core.validation import Bundle
from ..errors import FormatError, FstagError
from ..formats.bundle import bundle_from_bytes, bundle_to_bytes, read_bundle, reading, write_bundle
from ..formats.text import StrPath
from ..text.batch import TokenBatch
from ..text.workspace import ThreadWorkspaces
from .doc.batches import read_docs
from .saving import drop_scores, pipelines_of, save_needed_strings_only
from .tokenizer.component import FstTokenizer

FILE_NAME = "model.fstag"
_NEEDS_ITS_TOKENIZER = (
    "{} is sourced from a pipeline that has learned its own tokenizer, and is worse on any other "
    'tokens. Under [nlp.tokenizer], set @tokenizers = "spacy_fstag.Tokenizer.v1": that tokenizer '
    "then comes along with it"
)

Self = TypeVar("Self", bound="Component")
Trained = TypeVar("Trained")
ScoreFunction = Callable[..., dict[str, Any]]
# What a component does, apart from Docs: it adds columns to a batch. Threads share a stage.
Stage = Callable[[TokenBatch], None]


class Component(Pipe):
    """A stage between a reader and a writer of Docs.

    A subclass gives `_KIND`, `_arguments`, and the methods that are left open here.
    """

    _KIND: str  # of its model file
    _arguments: tuple[object, ...]  # those that it was made with
    # A short run of docs stays in the processor's cache, and seldom starts a garbage collection.
    _TOKENS_AT_ONCE = 2048

    def __init__(
        self, vocab: Vocab, name: str, analyser: Analyser | None, scorer: ScoreFunction | None
    ) -> None:
        self.vocab, self.name, self.scorer = vocab, name, scorer
        self._analyser = analyser
        # The learned tokenizer of the pipeline that made it, which goes where it is sourced.
        self.tokenizer: FstTokenizer | None = None
        self._nlp: weakref.ref[Language] | None = None
        self._has_checked_pipelines = False
        self._workspaces = ThreadWorkspaces()

    def _made_by(self: Self, nlp: Language) -> Self:
        self._nlp = weakref.ref(nlp)
        self.tokenizer = nlp.tokenizer if isinstance(nlp.tokenizer, FstTokenizer) else None
        self._prepare_pipeline(nlp)
        return self

    def _prepare_pipeline(self, nlp: Language) -> None:
        """For one that has made the component, or has sourced it."""
        save_needed_strings_only(nlp)

    def __call__(self, doc: Doc) -> Doc:
        """Annotate one doc in place.

        doc (Doc): The doc to annotate.
        RETURNS (Doc): The same doc.
        """
        if doc.vocab is not self.vocab:
            self._check_pipelines()
        try:
            self._annotate([doc])
        except Exception as error:
            self.get_error_handler()(self.name, self, [doc], error)
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        """Annotate a stream of docs in place, as they are asked for.

        stream (Iterable[Doc]): The docs to annotate.
        batch_size (int): The most docs to take at once.
        YIELDS (Doc): The same docs, in order.
        """
        for docs in _runs(stream, batch_size, self._TOKENS_AT_ONCE):
            if docs[0].vocab is not self.vocab:
                self._check_pipelines()
            try:
                self._annotate(docs)
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs
                docs.clear()  # before the next run is made

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        """Score the component's annotations.

        examples (Iterable[Example]): Examples whose predicted docs have been annotated.
        **settings: Passed on to the scorer.
        RETURNS (Dict[str, Any]): The scores.
        """
        self._check_pipelines()
        examples = list(examples)
        if not examples:
            warnings.warn(
                "there is nothing to score. `spacy evaluate` reads only .spacy files; for CoNLL-U "
                "and other text, run `python -m spacy fstag evaluate MODEL CORPUS`",
                stacklevel=2,
            )
        return {} if self.scorer is None else self.scorer(examples, **settings)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Serialize the component.

        exclude (Iterable[str]): With "model" in it, the model is left out.
        RETURNS (bytes): The contents of a model file.
        """
        return bundle_to_bytes(self._KIND, {} if "model" in exclude else self._to_bundle())

    def from_bytes(self: Self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        """Load the component from bytes.

        data (bytes): What `to_bytes` returned.
        exclude (Iterable[str]): With "model" in it, nothing is loaded.
        RETURNS (Component): The component itself.
        """
        if "model" not in exclude:
            source = f"the bytes of {self.name}"
            self._load(bundle_from_bytes(self._KIND, bytes(data), source), source)
        return self

    def to_disk(self, path: StrPath, *, exclude: Iterable[str] = ()) -> None:
        """Save the component, whole or not at all.

        path (str / Path): A folder, which is made if it is missing.
        exclude (Iterable[str]): With "model" in it, the model is left out.
        """
        Path(path).mkdir(parents=True, exist_ok=True)
        if "model" not in exclude:
            write_bundle(Path(path) / FILE_NAME, self._KIND, self._to_bundle())

    def from_disk(self: Self, path: StrPath, *, exclude: Iterable[str] = ()) -> Self:
        """Load the component from a folder.

        path (str / Path): The folder that `to_disk` wrote.
        exclude (Iterable[str]): With "model" in it, nothing is loaded.
        RETURNS (Component): The component itself.
        """
        if "model" not in exclude:
            file = Path(path) / FILE_NAME
            self._load(read_bundle(file, self._KIND), file)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        state = self.to_bytes(), getattr(self, "error_handler", None), self.tokenizer
        return type(self), self._arguments, state

    def __setstate__(self, state: tuple[bytes, Any, FstTokenizer | None]) -> None:
        saved, error_handler, self.tokenizer = state
        self.from_bytes(saved)
        if error_handler is not None:
            self.set_error_handler(error_handler)

    def _annotate(self, docs: Sequence[Doc]) -> None:
        """Run the stage on `_read(docs)`, and write what it adds to the docs."""
        raise NotImplementedError

    def _file_stage(self, confidence: bool) -> Stage:
        """The stage as it runs without Docs, where the caller says whether it wants confidence."""
        raise NotImplementedError

    def _read(
        self, docs: Sequence[Doc], columns: Sequence[str] = (), of_words: bool = False
    ) -> TokenBatch:
        workspaces = self._workspaces if self.tokenizer is None else self.tokenizer.workspaces
        return read_docs(workspaces.current(), docs, columns, of_words)

    def _to_bundle(self) -> Bundle:
        """Empty before training."""
        raise NotImplementedError

    def _from_bundle(self, bundle: Bundle) -> None:
        raise NotImplementedError

    def _load(self, bundle: Bundle, source: StrPath) -> None:
        if bundle.get("calls_analyser") is True and self._analyser is None:
            cause = "was trained with an analyser function, and the config names none"
            raise FormatError(source, None, cause)
        if bundle:
            with reading(source):
                self._from_bundle(bundle)

    def _after_model_change(self) -> None:
        """Its pipelines drop their scores, which are outdated, and save only needed strings."""
        for nlp in pipelines_of(self):
            drop_scores(nlp)
            save_needed_strings_only(nlp)

    def _check_pipelines(self) -> None:
        """On its first work in a pipeline that may have sourced it."""
        if not self._has_checked_pipelines:
            for nlp in pipelines_of(self):
                self._prepare_pipeline(nlp)
                is_cut_otherwise = self.tokenizer and not isinstance(nlp.tokenizer, FstTokenizer)
                # A config shares its vocabulary with what it sources, and `add_pipe` does not.
                if is_cut_otherwise and nlp.vocab is self.vocab and nlp is not self._pipeline():
                    raise FstagError(_NEEDS_ITS_TOKENIZER.format(self.name))
            self._has_checked_pipelines = True

    def _pipeline(self) -> Language | None:
        return None if self._nlp is None else self._nlp()

    def _require_trained(self, model: Trained | None) -> Trained:
        if model is None:
            raise FstagError(
                f"{self.name} has no model yet: load a trained pipeline, run `spacy train`, "
                "or call nlp.initialize(lambda: examples)"
            )
        return model

    def _choose_analyser(self, lexicon: Path | None) -> Analyser | None:
        if lexicon is not None and self._analyser is not None:
            raise FstagError("give a lexicon file or an analyser function, not both")
        return self._analyser if lexicon is None else read_analyser(lexicon)


class LearningComponent(Component):
    """One whose `update` takes its own steps, with no optimizer of Thinc's."""

    # spaCy's training loop looks here for a Thinc model to update.
    model = None

    def finish_update(self, sgd: Any) -> None:
        """Do nothing, since `update` has already taken its steps.

        sgd (Optimizer): Unused.
        """


def _runs(docs: Iterable[Doc], batch_size: int, max_tokens: int) -> Iterator[list[Doc]]:
    run, tokens = [], 0
    for doc in docs:
        run.append(doc)
        tokens += len(doc)
        if tokens >= max_tokens or len(run) >= batch_size:
            yield run
            run, tokens = [], 0
    if run:
        yield run
