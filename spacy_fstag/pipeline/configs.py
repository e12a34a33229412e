"""The bundled configs, and what a pipeline that is trained from a config needs installed."""

from importlib.metadata import packages_distributions
from pathlib import Path

from spacy.language import Language
from spacy.util import split_requirement

from .. import __version__
from .tokenizer.fallback import REQUIRED_PACKAGES

_PACKAGES_OF_ANALYSERS = {"spacy_fstag.Voikko.v1": "pyvoikko", "spacy_fstag.Bin.v1": "islenska"}


def bundled_configs() -> dict[str, Path]:
    package = Path(__file__).resolve().parent.parent
    # A wheel has them inside the package, and a checkout beside it.
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.cfg"))}


def bundled_config(name: str) -> Path | None:
    """By its name, in any letter case, with or without .cfg."""
    return bundled_configs().get(name.lower().removesuffix(".cfg"))


def note_requirements(nlp: Language) -> None:
    """For `spacy package`, which would cap our version and miss the packages that our parts use."""
    blocks = [settings.get("analyser") for settings in nlp.config["components"].values()]
    names = [block.get("@misc") for block in blocks if isinstance(block, dict)]
    needed = [f"spacy-fstag>={__version__}"]
    needed += [_PACKAGES_OF_ANALYSERS[name] for name in names if name in _PACKAGES_OF_ANALYSERS]
    # A tokenizer of ours that has learned sentences, but not to cut words.
    if not getattr(getattr(nlp.tokenizer, "_model", None), "knows_spacing", True):
        needed += REQUIRED_PACKAGES.get(nlp.lang or "", [])
    if (package := type(nlp).__module__.partition(".")[0]) != "spacy":
        needed += packages_distributions().get(package, [])
    listed = nlp.meta.get("requirements", [])
    by_name = {split_requirement(each)[0]: each for each in [*needed, *listed, needed[0]]}
    nlp.meta["requirements"] = list(by_name.values())
