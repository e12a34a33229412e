"""Running a config through spaCy's own loop."""

import gc
import io
import os
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import spacy
from spacy.cli._util import show_validation_error
from spacy.language import Language
from spacy.training.initialize import init_nlp
from spacy.training.loop import DIR_MODEL_BEST, DIR_MODEL_LAST, train
from spacy.util import load_config, registry

from ..errors import FormatError, FstagError
from ..formats.text import StrPath, format_suffix, read_chunks
from ..pipeline.configs import bundled_configs
from ..pipeline.loading import load_pipeline
from ..text.spans import ENTITIES, NOUN_CHUNKS
from .folds import FoldSplit, write_docs
from .treebank import LocalTreebank

# A large treebank gets fewer epochs than the config's: past this many lines they add little.
_MAX_LINES_LEARNED = 1_200_000
_MIN_EPOCHS = 4
# Enough to choose between checkpoints.
_DEV_DOCS = 100
_COLLECTIONS_BEFORE_FULL = 1000
_ANNOUNCER = "spacy_fstag.announce_epoch"
_listeners = threading.local()


class SpanJob(NamedTuple):
    noun_chunks: bool = False
    entities: LocalTreebank | None = None
    names: StrPath | None = None


class TrainingJob(NamedTuple):
    treebank: LocalTreebank
    lang: str
    files: Mapping[str, StrPath | None]  # the config's other paths, by name
    work: Path  # a temporary folder
    say: Callable[[str], None]  # is given each line of progress
    spans: SpanJob = SpanJob()


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """A full garbage collection visits the whole corpus, and would take a tenth of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(*usual[:2], _COLLECTIONS_BEFORE_FULL)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@seldom_collecting()
def train_pipeline(job: TrainingJob, holds_out: bool) -> Language:
    """With no dev set and without `holds_out`, it learns from all and keeps the last epoch."""
    treebank, _, _, work, say, _ = job
    config = _configure("pipeline", job)
    _add_spans(config, job)
    has_dev = bool(treebank.dev) or holds_out
    config["corpora"]["dev"]["limit"] = _DEV_DOCS if has_dev else 1
    if not has_dev:
        # spaCy's loop needs something to score.
        config["paths"]["dev"] = config["paths"]["train"]
    epochs = max(_MAX_LINES_LEARNED // _count_lines(treebank), _MIN_EPOCHS)
    # spaCy counts steps from 0, and evaluates at the first and at each `eval_frequency`.
    last = min(epochs - 1, config["training"]["max_steps"])
    config["training"].update(max_steps=last, eval_frequency=last, patience=0)
    say("  learning to cut text, and counting")
    nlp = init_nlp(config)
    # spaCy takes its callbacks from the config, so this thread's is found by a registered name.
    _listeners.announce = lambda step: say(f"  epoch {step + 1} of {last + 1}")
    nlp.config["training"]["before_update"] = {"@callbacks": _ANNOUNCER}
    train(nlp, work, stdout=io.StringIO(), stderr=io.StringIO())
    nlp = _without_paths(spacy.load(work / (DIR_MODEL_BEST if has_dev else DIR_MODEL_LAST)))
    nlp.config["corpora"]["dev"]["limit"] = _DEV_DOCS
    nlp.config["training"]["before_update"] = None
    return nlp


def train_speller_pipeline(job: TrainingJob) -> Language:
    """speller.cfg behind the tokenizer of pipeline.cfg, which any language has."""
    config = _configure("speller", job)
    learned = load_config(bundled_configs()["pipeline"])
    for section in ("nlp", "initialize"):
        config[section]["tokenizer"] = learned[section]["tokenizer"]
    job.say("  learning to cut text, counting words and tuning")
    # The tokenizer and the speller learn as they are initialized, so there are no epochs.
    return _without_paths(init_nlp(config))


def train_fold(config_path: Path, overrides: dict[str, Any], fold: FoldSplit) -> Language:
    """Any config on one fold, for `crossvalidate`."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = {"paths.train": folder / "train.spacy", "paths.dev": folder / "dev.spacy"}
        if taken := {*paths, "paths.counts"} & overrides.keys():
            raise FstagError(f"--{min(taken)} cannot be set: each fold comes from the corpus")
        for path, sentences in zip(paths.values(), (fold.train, fold.dev), strict=True):
            write_docs(path, sentences)
        with show_validation_error(config_path, hint_fill=False):
            settings = overrides | {key: str(path) for key, path in paths.items()}
            try:
                config = load_config(config_path, settings)
            except UnicodeDecodeError:
                raise FormatError(config_path, None, "is not a config in UTF-8") from None
            nlp = init_nlp(config)
        train(nlp, folder, stdout=io.StringIO(), stderr=io.StringIO())
        return load_pipeline(str(folder / DIR_MODEL_BEST))


def _configure(name: str, job: TrainingJob) -> Any:
    treebank, lang, files, work, _, _ = job
    config = load_config(bundled_configs()[name])
    config["nlp"]["lang"], config["vars"]["encoding"] = lang, treebank.encoding
    paths = {key: None if path is None else str(path) for key, path in files.items()}
    lexicon = paths["lexicon"]
    if lexicon and not os.path.exists(lexicon) and registry.has("misc", lexicon):
        [component] = config["components"].values()
        component["analyser"], paths["lexicon"] = {"@misc": lexicon}, None
    if missing := [path for path in paths.values() if path and not os.path.exists(path)]:
        raise FormatError(missing[0], None, "no such file or folder")
    paths["train"] = _as_one_path(treebank.train, work / "train")
    paths["dev"] = _as_one_path(treebank.dev, work / "dev")
    config["paths"].update(paths)
    return config


def _add_spans(config: Any, job: TrainingJob) -> None:
    noun_chunks, entities, names = job.spans
    if not (layers := [NOUN_CHUNKS] * noun_chunks + [ENTITIES] * (entities is not None)):
        return
    config["nlp"]["pipeline"].append("fst_spans")
    config["components"]["fst_spans"] = {"factory": "fst_spans", "layers": layers}
    config["paths"]["entities"] = entities and _as_one_path(entities.train, job.work / "entities")
    config["paths"]["names"] = names and str(names)
    settings = {name: f"${{paths.{name}}}" for name in ("entities", "names")}
    config["initialize"]["components"]["fst_spans"] = settings | {"encoding": "${vars.encoding}"}
    # The tagger's scores alone choose the checkpoint.
    config["training"]["score_weights"] |= dict.fromkeys(["ents_f", "ents_p", "ents_r"])


def _without_paths(nlp: Language) -> Language:
    """The saved config should not name the folders of this machine."""
    nlp.config["paths"] = dict.fromkeys(nlp.config["paths"])
    return nlp


@registry.callbacks(_ANNOUNCER)
def _make_announcer() -> Callable[[Language, dict[str, Any]], None]:
    return lambda nlp, state: _listeners.announce(state["step"])


def _as_one_path(files: list[Path], folder: Path) -> str | None:
    if len(files) < 2:
        return str(files[0]) if files else None
    folder.mkdir()
    for number, file in enumerate(files):
        shutil.copyfile(file, folder / f"{number:06}-{file.name}")
    return str(folder)


def _count_lines(treebank: LocalTreebank) -> int:
    """At least 1. A .spacy file is not counted."""
    texts = (file for file in treebank.train if format_suffix(file) != ".spacy")
    chunks = (chunk for file in texts for chunk in read_chunks(file, encoding=treebank.encoding))
    return 1 + sum(text.count("\n") for _, text in chunks)
