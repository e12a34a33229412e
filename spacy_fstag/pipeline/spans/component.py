"""The `fst_spans` component: training and labelling, as spaCy expects them."""

import threading
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ...core.validation import Bundle, get_list, get_value, require
from ...errors import FstagError
from ...spans.examples import spanned
from ...spans.model import KIND, SpanModel
from ...spans.noun_chunks import ends_in_head
from ...spans.training import SpanTrainer
from ...tagging.model import Model
from ...tagging.tagger import Tagger
from ...text.batch import TokenBatch
from ...text.sentence import Sentence
from ...text.spans import ENTITIES, NOUN_CHUNKS, SpanColumn
from ..component import LearningComponent, ScoreFunction
from ..configs import note_requirements
from ..corpus import or_training_corpus, read_sentences
from ..doc.noun_chunks import register_merger
from ..doc.span_columns import taken_rows
from ..examples import corpus_name, example_sentences, reference_of, training_seed
from ..saving import pipelines_of
from ..tagger.component import FstTagger
from .docs import SpanWriter
from .inputs import (
    Names,
    layers_with_spans,
    report_faults,
    require_layers,
    with_names,
)
from .pipelines import declare_layers, weigh_layers
from .stage import SpanStage
from .trainers import LayerTrainers

MAX_LAYERS = 8
_SECTION = "[initialize.components.{}]"


class FstSpans(LearningComponent):
    """Made by `nlp.add_pipe("fst_spans")`; docs/spans.md lists its settings."""

    _KIND = KIND
    is_trainable = True

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        layers: Sequence[str] | None,
        overwrite: bool,
        scorer: ScoreFunction | None,
        tagger: FstTagger | None = None,
    ) -> None:
        super().__init__(vocab, name, None, scorer)
        if layers is not None and not (all(layers) and 0 < len(layers) <= MAX_LAYERS):
            raise FstagError(f"layers must be null or 1 to {MAX_LAYERS} names, not {layers!r:.80}")
        self._wanted, self.overwrite, self._tagger = layers, overwrite, tagger
        # Read in place of a tagger of the pipeline, where the component was saved without its own.
        self._stored_tagger: Tagger | None = None
        self._models: dict[str, SpanModel] = {}
        self._trainers: LayerTrainers | None = None
        self._writer: SpanWriter | None = None  # None while the learner is ahead of `_models`
        self._lock = threading.RLock()

    @property
    def layers(self) -> tuple[str, ...]:
        """RETURNS (Tuple[str]): What it sets: "ents", "noun_chunks", or keys of `doc.spans`."""
        return tuple(self._models)

    @property
    def labels(self) -> tuple[str, ...]:
        """RETURNS (Tuple[str]): The labels of all its layers."""
        return tuple(dict.fromkeys(x for model in self._models.values() for x in model.labels))

    def predict(self, docs: Iterable[Doc]) -> dict[str, SpanColumn]:
        """Find spans without changing the docs.

        docs (Iterable[Doc]): The docs to label.
        RETURNS (Dict[str, SpanColumn]): By layer, those of all their words, for `set_annotations`.
        """
        writer, docs = self._ready(), list(docs)
        return self._labelled(writer, docs, writer.kept_entities(docs)).spans

    def set_annotations(self, docs: Iterable[Doc], predictions: dict[str, SpanColumn]) -> None:
        """Write predicted spans to docs.

        docs (Iterable[Doc]): The docs to change.
        predictions (Dict[str, SpanColumn]): What `predict` returned for them.
        """
        writer, batch = self._ready(), self._read(docs := list(docs))
        if any(len(column.codes) != len(batch) for column in predictions.values()):
            raise FstagError("these predictions are not those of these docs")
        batch.spans = predictions
        writer(docs, batch, writer.kept_entities(docs))

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        """Score the layers that the model sets.

        examples (Iterable[Example]): Examples whose predicted docs have been labelled.
        **settings: Passed on to the scorer.
        RETURNS (Dict[str, Any]): The scores, such as "ents_f" and "noun_chunks_f".
        """
        return super().score(examples, **settings | {"layers": self.layers})

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        corpus: Path | None = None,
        entities: Path | None = None,
        names: Path | None = None,
        encoding: str | None = None,
    ) -> None:
        """Count the corpus and learn for one epoch. The component changes only if that succeeds.

        get_examples (Callable[[], Iterable[Example]]): Returns the training examples.
        nlp (Optional[Language]): The pipeline, for its seed, its tokenizer and its tagger.
        corpus (Optional[Path]): A corpus to count instead of the examples.
        entities (Optional[Path]): Another corpus, from which entities are learned at once.
        names (Optional[Path]): A list of names, as in `add_names`.
        encoding (Optional[str]): That of the two corpora, if they have no byte order mark.
        """
        component = self._tagger if nlp is None else self._tagger_before(nlp)
        tagger = None if component is None else component.tagger
        held_out = {} if component is None else component._held_out_tags()
        seed, faults = training_seed(nlp) % 2**32, Counter[str]()
        wanted = self._wanted and [x for x in self._wanted if x != ENTITIES or entities is None]

        def count(layer: str, sentences: list[Sentence]) -> SpanTrainer:
            trainer = SpanTrainer.counted(layer, spanned(sentences, layer), bool(tagger), seed)
            trainer.held_out_tags = held_out
            if layer == NOUN_CHUNKS:
                trainer.model = replace(trainer.model, ends_in_head=ends_in_head(sentences))
            return trainer

        trainers, models = LayerTrainers(tagger), {}
        if wanted != []:
            source = corpus or corpus_name(nlp)
            if corpus is not None:
                sentences = list(read_sentences(corpus, None, encoding, faults))
            else:
                # A trained model is never replaced for want of examples.
                given = get_examples if self._models else or_training_corpus(get_examples, nlp)
                read = partial(trainers.read, faults=faults)
                sentences = list(example_sentences(given, nlp, _SECTION.format(self.name), read))
            report_faults(faults, source)
            found = layers_with_spans(sentences)
            if wanted or entities is None:
                require_layers(wanted, found, source)
            found = [x for x in found if x != ENTITIES or entities is None]
            if not wanted and len(found) + (entities is not None) > MAX_LAYERS:
                cause = f"{source} has more than {MAX_LAYERS} layers of spans ({found!r:.200})"
                raise FstagError(f"{cause}; name those to learn as `layers`")
            trainers.start({layer: count(layer, sentences) for layer in wanted or found}, sentences)
            models = trainers.snapshot()
        if entities is not None:
            sentences = list(read_sentences(entities, None, encoding, faults))
            report_faults(faults, entities)
            require_layers([ENTITIES], layers_with_spans(sentences), entities)
            trainer = count(ENTITIES, sentences)
            trainer.learn_in_full(spanned(sentences, ENTITIES), tagger)
            models[ENTITIES] = trainer.snapshot()
        if names is not None:
            models = _with_names(models, names, nlp)
        with self._lock:
            self._tagger, self._stored_tagger, self._trainers = component, None, trainers
            if nlp is not None:
                self._made_by(nlp)
                note_requirements(nlp)
                weigh_layers(nlp, self, list(trainers.by_layer))
            self._adopt(models)
        self._after_model_change()

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Any = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Learn from a batch. No count changes.

        examples (Iterable[Example]): The batch.
        drop (float), sgd (Optimizer): Unused; the learner has its own dropout and optimizer.
        losses (Optional[Dict[str, float]]): The loss is added here, under the component's name.
        RETURNS (Dict[str, float]): The losses.
        """
        losses = {} if losses is None else losses
        self._check_pipelines()
        with self._lock:
            if self._trainers is None:
                if (stage := self._ready().stage).lacks_tagger:
                    raise FstagError(f"{self.name} cannot learn without its fst_tagger")
                self._trainers = LayerTrainers(stage.tagger)
                self._trainers.start({k: SpanTrainer(x, 0) for k, x in stage.models.items()}, [])
            if self._writer is not None:
                self._after_model_change()
            loss = self._trainers.learn(list(map(reference_of, examples)))
            losses[self.name], self._writer = losses.get(self.name, 0.0) + loss, None
        return losses

    def add_names(self, names: Names, *, nlp: Language | None = None) -> None:
        """Make these names likelier to be found as entities, without retraining.

        names (Mapping / Iterable / str / Path): Each name's label or None; names; or a list's file.
        nlp (Optional[Language]): The pipeline whose tokenizer cuts them. By default, its own.
        """
        with self._lock:
            nlp = nlp or self._pipeline() or next(iter(pipelines_of(self)), None)
            self._adopt(_with_names(dict(self._ready().stage.models), names, nlp))
        self._after_model_change()

    @property
    def _arguments(self) -> tuple[object, ...]:  # type: ignore[override]
        return self.vocab, self.name, self._wanted, self.overwrite, self.scorer, self._tagger

    def _made_by(self, nlp: Language) -> "FstSpans":
        self._tagger = self._tagger_before(nlp)
        return super()._made_by(nlp)

    def _prepare_pipeline(self, nlp: Language) -> None:
        register_merger(nlp)
        super()._prepare_pipeline(nlp)

    def _tagger_before(self, nlp: Language) -> FstTagger | None:
        before = takewhile(lambda each: each is not self, (each for _, each in nlp.components))
        return next((x for x in reversed(list(before)) if isinstance(x, FstTagger)), None)

    def _annotate(self, docs: Sequence[Doc]) -> None:
        writer = self._ready()
        entities = writer.kept_entities(docs)
        writer(docs, self._labelled(writer, docs, entities), entities)

    def _labelled(self, writer: SpanWriter, docs: Sequence[Doc], entities: Any) -> TokenBatch:
        batch = self._read(docs, writer.stage.columns, of_words=True)
        writer.stage(batch, None if entities is None else taken_rows(batch, entities))
        return batch

    def _file_stage(self, confidence: bool) -> SpanStage:
        return self._ready().stage

    def _ready(self) -> SpanWriter:
        writer, tagger = self._writer, self._current_tagger()
        if writer is not None and writer.stage.tagger is tagger:
            return writer
        with self._lock:
            self._adopt(self._current())
            return self._require_trained(self._writer)

    def _current(self) -> dict[str, SpanModel]:
        """With all that the learner has learned."""
        self._require_trained(self._models or None)
        if self._writer is not None or self._trainers is None:
            return self._models
        learned = self._trainers.snapshot().items()
        return self._models | {k: replace(x, names=self._models[k].names) for k, x in learned}

    def _current_tagger(self) -> Tagger | None:
        if not any(model.uses_tagger for model in self._models.values()):
            return None
        return self._stored_tagger or (None if self._tagger is None else self._tagger.tagger)

    def _adopt(self, models: dict[str, SpanModel]) -> None:
        self._models = models
        stage = SpanStage(models, self._current_tagger())
        self._writer = SpanWriter(stage, self.vocab, self.overwrite)
        if (nlp := self._pipeline()) is not None:
            declare_layers(nlp, self, list(models))

    def _to_bundle(self) -> Bundle:
        if not self._models:
            return {}
        stage, pipelines = self._ready().stage, pipelines_of(self)
        is_beside = bool(pipelines) and all(
            self._tagger_before(x) is self._tagger for x in pipelines
        )
        tagger = None if is_beside and self._stored_tagger is None else stage.tagger
        return {
            "layers": list(stage.models),
            "models": {str(i): x.to_bundle() for i, x in enumerate(stage.models.values())},
            "tagger": None if tagger is None else tagger.model.to_bundle(),
        }

    def _from_bundle(self, bundle: Bundle) -> None:
        layers, saved = get_list(bundle, "layers", str), get_value(bundle, "models", dict)
        require(0 < len(layers) <= MAX_LAYERS and all(layers), "the layers are wrong")
        models = {
            layer: SpanModel.from_bundle(get_value(saved, str(number), dict))
            for number, layer in enumerate(layers)
        }
        tagger = None
        if (stored := get_value(bundle, "tagger", dict | None)) is not None:
            analyser = None if self._tagger is None else self._tagger._analyser
            tagger = Tagger(Model.from_bundle(stored, analyser))
        with self._lock:
            self._stored_tagger, self._trainers = tagger, None
            self._adopt(models)


def _with_names(
    models: dict[str, SpanModel], names: Names, nlp: Language | None
) -> dict[str, SpanModel]:
    layers = [ENTITIES] if ENTITIES in models else [k for k, x in models.items() if x.finds_names]
    if not layers:
        raise FstagError("a list of names needs a model of entities")
    if nlp is None:
        raise FstagError("names are cut by the pipeline's tokenizer: pass nlp")
    return models | {layers[0]: with_names(models[layers[0]], names, nlp.tokenizer)}
