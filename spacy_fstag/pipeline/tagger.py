"""The `fst_tagger` component: training, tagging and saving, as spaCy expects them."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from multiprocessing.context import get_spawning_popen
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..errors import FormatError, FstagError
from ..formats.bundle import (
    Bundle,
    bundle_from_bytes,
    bundle_to_bytes,
    read_bundle,
    reading,
    write_bundle,
)
from ..formats.table import read_tag_mapping
from ..formats.text import StrPath
from ..lexicon.analyser import read_analyser
from ..lexicon.tagset import TagSet
from ..lexicon.terms import resolve_terms
from ..tagging.model import KIND, Beam, Model
from ..tagging.tagger import COMMON_WORDS, Tagger, Tagging
from ..training.counts import Counts
from ..training.labels import tag_ids
from ..training.recipe import Recipe
from ..training.school import School
from ..training.trainer import learn_rule_costs, start_training
from ..training.tuning import HeldOut
from .annotation import Annotator, Wishes
from .extensions import register_extensions
from .tagger_inputs import (
    Timetable,
    count_corpus,
    count_examples,
    find_word_classes,
    training_setting,
)

FILE_NAME = "model.fstag"
# Docs are tagged in runs that stay in the processor's cache.
_TOKENS_AT_ONCE = 8192


class FstTagger(Pipe):
    """Made by `nlp.add_pipe("fst_tagger")`; docs/reference.md lists its settings."""

    # spaCy's training loop looks here for a Thinc model to update.
    model = None

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        recipe: Recipe,
        limits: Mapping[str, Any],
        wishes: Wishes,
        scorer: Callable[..., dict[str, Any]] | None,
    ) -> None:
        self.vocab, self.name, self.recipe, self.scorer = vocab, name, recipe, scorer
        self._limits = {key: value for key, value in limits.items() if value is not None}
        Beam(**self._limits)
        self._wishes = wishes
        self._model: Model | None = None
        self._timetable: Timetable | None = None
        # None while the learner is ahead of `_model`.
        self._annotator: Annotator | None = None
        self._file: tuple[Path, Any] | None = None
        register_extensions(wishes.extension_prefix)

    @property
    def tagger(self) -> Tagger:
        """The model as it stands, for use without Docs."""
        return self._ready().tagger

    @property
    def labels(self) -> tuple[str, ...]:
        return () if self._model is None else self._model.tagset.labels

    @property
    def is_trainable(self) -> bool:
        return self.recipe.learner is not None

    def __call__(self, doc: Doc) -> Doc:
        try:
            (self._annotator or self._ready()).annotate([doc])
        except Exception as error:
            self.get_error_handler()(self.name, self, [doc], error)
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for docs in _runs(stream, batch_size):
            try:
                (self._annotator or self._ready()).annotate(docs)
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def predict(self, docs: Iterable[Doc]) -> Tagging:
        """The tags of all the docs' tokens, end to end. The docs do not change."""
        annotator, docs = self._ready(), list(docs)
        return annotator.predict(docs, annotator.read(docs))

    def set_annotations(self, docs: Iterable[Doc], predictions: Tagging) -> None:
        annotator, docs = self._ready(), list(docs)
        annotator.write(docs, annotator.read(docs), predictions)

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        if self.scorer is None:
            return {}
        return self.scorer(examples, **settings | {"columns": self._ready().columns})

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        corpus: Path | None = None,
        lexicon: Path | None = None,
        mapping: Path | None = None,
        strict: bool = False,
        text: Path | None = None,
        use_vectors: bool = True,
        rules: Path | None = None,
        rule_mode: str = "search",
        word_class_pass: bool = False,
        rule_finish: str = "search",
        skip_unsupported: bool = False,
    ) -> None:
        """Count the corpus and tune. The component changes only if all of that succeeds."""
        if lexicon is not None and self.recipe.analyser is not None:
            raise FstagError("give a lexicon file or an analyser function, not both")
        counts = (
            count_examples(get_examples, nlp)
            if corpus is None
            else count_corpus(corpus, self.vocab)
        )
        seed = (training_setting(nlp, "seed") or 0) % 2**32
        options = (rule_mode, word_class_pass, rule_finish, skip_unsupported)
        has_rules = rules is not None or word_class_pass or rule_finish != "search"
        recipe = replace(
            self.recipe,
            analyser=self.recipe.analyser if lexicon is None else read_analyser(lexicon),
            mapping=() if mapping is None else read_tag_mapping(mapping),
            strict=strict,
            word_classes=find_word_classes(text, use_vectors, self.vocab, nlp, seed),
            rules=partial(_read_rules, rules, *options) if has_rules else None,
            seed=seed,
        )
        model, school = start_training(counts, recipe)
        self._adopt(model, 0 if school else COMMON_WORDS)
        self._timetable = Timetable(school) if school else None

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Any = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Learn from the examples. The learner has its own dropout and optimizer."""
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        timetable = self._timetable or self._resume()
        if timetable is not None:
            losses[self.name] += timetable.school.teach(timetable.lessons(examples))
            self._annotator = self._file = None
        return losses

    def finish_update(self, sgd: Any) -> None:
        """`update` has already taken its steps."""

    def add_terms(self, terms: Mapping[str, str | Sequence[str]] | StrPath) -> None:
        """Give words these tags and no others, from a mapping or a table of words and tags."""
        model = self._trained()
        self._change(lexicon=model.lexicon.with_terms(resolve_terms(terms, model.tagset)))

    def add_rules(
        self,
        path: StrPath,
        *,
        examples: Iterable[Example] | None = None,
        rule_mode: str = "search",
        word_class_pass: bool = False,
        rule_finish: str = "search",
        skip_unsupported: bool = False,
    ) -> None:
        """Replace the model's rules. Costs are learned from `examples`, which it has not seen."""
        tagset = self._trained().tagset
        rules = _read_rules(path, rule_mode, word_class_pass, rule_finish, skip_unsupported, tagset)
        rules.check_lemmatizer(self._trained().lemmatizer)
        if rules.needs_costs:
            if examples is None:
                raise FormatError(path, None, "has costs to learn: pass examples to add_rules")
            counts = count_examples(lambda: examples, None)
            learn_rule_costs(rules, [_held_out(self.tagger, counts)])
        self._change(rules=rules)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return bundle_to_bytes(KIND, self._to_bundle(exclude))

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> "FstTagger":
        if "model" not in exclude:
            self._from_bundle(bundle_from_bytes(KIND, bytes(data)), f"the bytes of {self.name}")
        return self

    def to_disk(self, path: StrPath, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        if "model" not in exclude:
            write_bundle(Path(path) / FILE_NAME, KIND, self._to_bundle(exclude))

    def from_disk(self, path: StrPath, *, exclude: Iterable[str] = ()) -> "FstTagger":
        if "model" not in exclude:
            file = Path(path) / FILE_NAME
            version = _version(file)
            self._from_bundle(read_bundle(file, KIND), file)
            self._file = file.absolute(), version
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        settings = self.vocab, self.name, self.recipe, self._limits, self._wishes, self.scorer
        # A worker on this machine maps the same file, and so shares its pages.
        if self._file and get_spawning_popen() and _version(self._file[0]) == self._file[1]:
            saved: Path | bytes = self._file[0].parent
        else:
            saved = self.to_bytes()
        return FstTagger, settings, (saved, getattr(self, "error_handler", None))

    def __setstate__(self, state: tuple[Path | bytes, Any]) -> None:
        saved, error_handler = state
        if isinstance(saved, bytes):
            self.from_bytes(saved)
        else:
            self.from_disk(saved)
        if error_handler is not None:
            self.set_error_handler(error_handler)

    def _trained(self) -> Model:
        if self._model is None:
            raise FstagError(
                f"{self.name} has no model yet: load a trained pipeline, run `spacy train`, "
                "or call nlp.initialize(lambda: examples)"
            )
        return self._model

    def _ready(self) -> Annotator:
        if self._annotator is not None:
            return self._annotator
        self._trained()
        assert self._timetable is not None
        school = self._timetable.school
        return self._adopt(school.calibrated(school.snapshot()), 0)

    def _adopt(self, model: Model, common_words: int = COMMON_WORDS) -> Annotator:
        # The saved model keeps its own limits, so that a setting can be taken back.
        tagger = Tagger(replace(model, beam=replace(model.beam, **self._limits)), common_words)
        annotator = Annotator(tagger, self.vocab, self._wishes)
        self._model, self._annotator, self._file = model, annotator, None
        return annotator

    def _change(self, **parts: Any) -> None:
        self._ready()
        self._adopt(replace(self._trained(), **parts))
        if self._timetable is not None:
            school = self._timetable.school
            school.model = replace(school.model, **parts)

    def _resume(self) -> Timetable | None:
        model = self._trained()
        if self.recipe.learner is None:
            return None
        if model.learned is None:
            message = f"{self.name} was saved before it had learned; initialize it to go on"
            warnings.warn(message, stacklevel=3)
            return None
        self._timetable = Timetable(School.resumed(model, self.recipe.learner, 0))
        return self._timetable

    def _to_bundle(self, exclude: Iterable[str]) -> Bundle:
        if self._model is None or "model" in exclude:
            return {}
        self._ready()
        return self._model.to_bundle()

    def _from_bundle(self, bundle: Bundle, source: StrPath) -> None:
        if not bundle:
            return
        if bundle.get("calls_analyser") and self.recipe.analyser is None:
            cause = "was trained with an analyser function, and the config names none"
            raise FormatError(source, None, cause)
        with reading(source):
            self._adopt(Model.from_bundle(bundle, self.recipe.analyser))
        self._timetable = None


def _runs(docs: Iterable[Doc], batch_size: int) -> Iterator[list[Doc]]:
    run, tokens = [], 0
    for doc in docs:
        run.append(doc)
        tokens += len(doc)
        if tokens >= _TOKENS_AT_ONCE or len(run) >= batch_size:
            yield run
            run, tokens = [], 0
    if run:
        yield run


def _read_rules(
    path: StrPath | None,
    mode: str,
    word_class_pass: bool,
    finish: str,
    skip_unsupported: bool,
    tagset: TagSet,
) -> Any:
    from ..rules.ruleset import RuleSet

    rules = RuleSet.from_file(
        path,
        tagset,
        mode=mode,
        word_class_pass=word_class_pass,
        finish=finish,
        skip_unsupported=skip_unsupported,
    )
    if rules.warnings:
        warnings.warn("\n".join(rules.warnings), stacklevel=2)
    return rules


def _held_out(tagger: Tagger, counts: Counts) -> HeldOut:
    words = [counts.words.strings[word] for word in counts.words.ids.tolist()]
    return HeldOut(tagger, words, counts.sentence_starts, tag_ids(counts, tagger.tagset)[0])


def _version(file: Path) -> Any:
    try:
        status = os.stat(file)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns
