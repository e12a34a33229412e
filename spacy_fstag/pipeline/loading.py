"""Opening a saved pipeline for a command, and finding its tagger."""

from typing import Any

import spacy
from spacy.language import Language

from ..errors import FstagError


def load_pipeline(model: str) -> Language:
    try:
        return spacy.load(model)
    except FstagError:
        raise
    except (OSError, ValueError) as error:
        raise FstagError(f"{model} is no trained pipeline: {error}") from None


def tagger_names(nlp: Language) -> list[str]:
    return [name for name in nlp.pipe_names if nlp.get_pipe_meta(name).factory == "fst_tagger"]


def find_tagger(nlp: Language, model: str, component: str | None = None) -> Any:
    """The named fst_tagger component, or the only one. `model` names the pipeline in errors."""
    names = tagger_names(nlp)
    if component not in names and (component or len(names) != 1):
        found = f"name one of {', '.join(names)} with --component" if names else "it has none"
        raise FstagError(f"{model}: a fst_tagger component is needed; {found}")
    return nlp.get_pipe(component or names[0])
