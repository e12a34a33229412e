"""Opening a saved pipeline for a command, and finding its components."""

from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import spacy
from catalogue import RegistryError
from spacy.language import Language

from ..errors import FormatError, FstagError
from ..tagging.tagger import Tagger
from .component import Component
from .tagger.component import FstTagger

AnyComponent = TypeVar("AnyComponent", bound=Component)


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


def load_pipeline(model: str, code: Path | None = None, **overrides: Any) -> Language:
    import_code(code)
    try:
        return spacy.load(model, config=overrides)
    except FstagError:
        raise
    except RegistryError as error:
        cause = f"{model} needs a function that is not registered; name its file with --code"
        raise FstagError(f"{cause}. {str(error).splitlines()[0]}") from None
    except OSError as error:
        raise FstagError(f"{model} is no trained pipeline: {error}") from None
    except ValueError as error:
        raise FstagError(f"spaCy {spacy.about.__version__} cannot load {model}: {error}") from error


def load_with_sentences(model: str, code: Path | None = None) -> Language:
    """If nothing else in the pipeline finds sentences, its last tagger writes its own."""
    nlp = load_pipeline(model, code)
    taggers = names_of(nlp, FstTagger)
    if not taggers or nlp("a b").has_annotation("SENT_START"):
        return nlp
    return load_pipeline(model, code, components={taggers[-1]: {"set_sentences": True}})


def names_of(nlp: Language, kind: type[Component]) -> list[str]:
    return [name for name, component in nlp.pipeline if isinstance(component, kind)]


def find_component(
    nlp: Language, kind: type[AnyComponent], model: str, name: str | None
) -> AnyComponent:
    """The named component of this class, or the only one. `model` names the pipeline in errors."""
    names = names_of(nlp, kind)
    if name not in names and (name or len(names) != 1):
        found = f"name one of {', '.join(names)} with --component" if names else "it has none"
        raise FstagError(f"{model}: a fst_{kind._KIND} component is needed; {found}")
    return cast(AnyComponent, nlp.get_pipe(name or names[0]))


def find_tagger(nlp: Language, model: str, name: str | None = None) -> Tagger:
    return find_component(nlp, FstTagger, model, name).tagger


def load_tagger(model: str, name: str | None, code: Path | None) -> Tagger:
    return find_tagger(load_pipeline(model, code), model, name)
