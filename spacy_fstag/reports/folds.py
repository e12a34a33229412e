"""Training on a fold with spaCy's own loop."""

import io
import tempfile
from pathlib import Path
from typing import Any

from spacy.cli._util import show_validation_error
from spacy.language import Language
from spacy.training.initialize import init_nlp
from spacy.training.loop import DIR_MODEL_BEST, train
from spacy.util import load_config

from ..building.folds import FoldSplit, write_docs
from ..errors import FormatError, FstagError
from ..pipeline.loading import load_pipeline


def train_fold(config_path: Path, overrides: dict[str, Any], fold: FoldSplit) -> Language:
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
