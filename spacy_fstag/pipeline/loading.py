"""Opening a saved pipeline for a command, and finding its tagger."""

from functools import cache
from pathlib import Path
from typing import Any

import spacy
from catalogue import RegistryError
from spacy.language import Language

from ..errors import FormatError, FstagError


def import_code(path: Path | None) -> None:
    """Run the file that `--code` names, once in this process."""
    if path is not None:
        _import_file(path.absolute())


@cache
def _import_file(path: Path) -> None:
    if not path.is_file():
        raise FormatError(path, None, "is not a file")
    try:
        spacy.util.import_file("python_code", path)
    except Exception as error:
        raise FormatError(path, None, f"cannot be imported: {error!r}") from None


def load_pipeline(model: str, code: Path | None = None) -> Language:
    import_code(code)
    try:
        return spacy.load(model)
    except FstagError:
        raise
    except RegistryError as error:
        cause = f"{model} needs a function that is not registered; name its file with --code"
        raise FstagError(f"{cause}. {str(error).splitlines()[0]}") from None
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
