"""`build_pipeline`: find a treebank, train a pipeline on it, score it and save it."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import spacy
from spacy.language import Language

from ..errors import FstagError
from ..formats.atomic import refuse_existing, write_folder_atomically
from ..formats.text import StrPath
from ..pipeline.raw_text import score_pipeline
from .archives import is_archive, unpack, without_archive_suffix
from .catalogue import RELEASE, ListedTreebank, find_treebank, look_up
from .download import default_cache, fetch, release_tag
from .scoring import score_speller
from .training import scored_sentences, train_pipeline, train_speller_pipeline
from .treebank import LocalTreebank, read_treebank
from .wheel import add_wheel, require_build


class Origin(NamedTuple):
    """What is known of a treebank beside its files."""

    name: str  # for people
    code: str  # a Python name, and the default output folder
    lang: str
    language: str
    release: str | None

    def making(self, is_speller: bool) -> "Origin":
        return self._replace(code=f"{self.code}_speller") if is_speller else self


def build_pipeline(
    source: StrPath,
    output: StrPath | None = None,
    *,
    lang: str | None = None,
    lexicon: StrPath | None = None,
    rules: StrPath | None = None,
    text: StrPath | None = None,
    speller: bool = False,
    dictionary: StrPath | None = None,
    encoding: str | None = None,
    wheel: bool = False,
    release: str | None = None,
    mirror: str | None = None,
    cache: StrPath | None = None,
    progress: Callable[[str], None] | None = None,
) -> Language:
    """Train a pipeline from raw text to lemmas, or a speller, and save it whole or not at all.

    source (str / Path): A language or a treebank of Universal Dependencies, by its code or name;
        or a clone, an archive or a corpus file.
    output (Optional[str / Path]): A new folder. By default it is named after the treebank.
    lang (Optional[str]): The language's code, where the source does not tell it.
    lexicon (Optional[str / Path]): A morphological analyser: a file, or a registered function.
    rules (Optional[str / Path]): A Constraint Grammar.
    text (Optional[str / Path]): Untagged text to cluster words by.
    speller (bool): Make a speller instead. `text` then feeds its word model.
    dictionary (Optional[str / Path]): The speller's Hunspell dictionary or word list. It implies
        `speller`.
    encoding (Optional[str]): That of the treebank's files, if they are not Unicode.
    wheel (bool): Also put a wheel of the pipeline into the folder.
    release (Optional[str]): The release to fetch, instead of the pinned one.
    mirror (Optional[str]): The address to fetch from, instead of UD's at GitHub.
    cache (Optional[str / Path]): Where fetched treebanks are kept.
    progress (Optional[Callable[[str], None]]): Is called with each line of progress.
    RETURNS (Language): The pipeline. `meta["treebank"]` has its source and its scores.
    """
    say, path = progress or (lambda line: None), Path(source)
    speller = speller or dictionary is not None
    if speller and rules is not None:
        raise FstagError("a speller takes no rules; build the tagger by itself")
    if output is not None:
        refuse_existing(output)
    if wheel:
        require_build()
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        # A pipeline that was built here has the name of its treebank.
        if str(source) and os.path.exists(path) and not (path / "vocab").is_dir():
            if is_archive(path):
                (work / "unpacked").mkdir()
                path = unpack(path, work / "unpacked", str(source))
            treebank = read_treebank(path, str(source), encoding)
            origin = _local_origin(Path(source), treebank, lang, release).making(speller)
        else:
            listed, tag = find_treebank(str(source)), release_tag(release or RELEASE)
            origin = _listed_origin(listed, lang, tag).making(speller)
            refuse_existing(output or origin.code)
            folder = fetch(listed.repository, tag, mirror, Path(cache or default_cache()), say)
            treebank = read_treebank(folder, listed.repository)
        with write_folder_atomically(output or origin.code) as folder:
            say(f"Training on {origin.name} (licence: {treebank.licence or 'not stated'})")
            if treebank.is_non_commercial:
                say("The treebank's licence is NON-COMMERCIAL, and may bind the pipeline too")
            files = {"lexicon": lexicon, "text": text}
            files |= {"dictionary": dictionary} if speller else {"rules": rules}
            train = train_speller_pipeline if speller else train_pipeline
            nlp = train(treebank, spacy_language(origin.lang), files, work, say)
            split, sentences = scored_sentences(treebank)
            scores = (score_speller if speller else score_pipeline)(nlp, sentences)
            _describe(nlp, origin, treebank, split, scores)
            nlp.to_disk(folder)
            if treebank.licence_file is not None:
                shutil.copyfile(treebank.licence_file, folder / "LICENSES_SOURCES")
            if wheel:
                say("Packaging")
                say(f"The wheel is {Path(output or origin.code, add_wheel(folder))}")
    say(f"Saved; open it with spacy.load({str(output or origin.code)!r})")
    return nlp


def spacy_language(lang: str) -> str:
    """The code of spaCy's class for a language, or of the neutral one if that cannot be used."""
    try:
        return spacy.blank(lang).lang or "xx"
    except (ImportError, AttributeError, ValueError):
        return "xx"


def _listed_origin(listed: ListedTreebank, lang: str | None, release: str | None) -> Origin:
    name = f"{listed.repository} {release or ''}".strip()
    return Origin(name, listed.code, lang or listed.lang, listed.language, release)


def _local_origin(
    path: Path, treebank: LocalTreebank, lang: str | None, release: str | None
) -> Origin:
    name = without_archive_suffix(path.resolve().name)
    # GitHub names an archive and its folder after the tag.
    if found := re.search(r"(?:^|-)(r\d+\.\d+)$", name):
        release = release or found[1]
    if listed := look_up(treebank.code or ""):
        return _listed_origin(listed, lang, release and release_tag(release))
    stem = re.sub(r"\W+", "_", name.partition(".")[0].lower(), flags=re.ASCII).strip("_")
    lang = lang or (treebank.code or "xx").partition("_")[0]
    if not re.fullmatch(r"[\w -]+", lang):
        raise FstagError(f"{lang!r:.60} is no code or name of a language")
    known = look_up(lang)
    lang, language = (known.lang, known.language) if known else (lang, lang)
    code = treebank.code or re.sub(r"\W", "_", f"{lang}_{stem or 'corpus'}", flags=re.ASCII)
    return Origin(name, code, lang, language, release)


def _describe(
    nlp: Language, origin: Origin, treebank: LocalTreebank, split: str, scores: dict[str, Any]
) -> None:
    language = f" for {origin.language}" * (origin.lang != "xx")
    source = {"name": origin.name, "license": treebank.licence, "author": treebank.authors}
    purpose = "Spelling" if nlp.has_pipe("fst_speller") else "Sentences, words, tags and lemmas"
    number = re.fullmatch(r"r(\d+\.\d+)", origin.release or "")
    described: dict[str, Any] = {
        "name": origin.code.removeprefix(f"{nlp.lang}_"),
        "version": f"{number[1]}.0" if number else "0.0.0",
        "description": f"{purpose}{language}, learned from {origin.name}.",
        "license": treebank.licence,
        "sources": [source],
        "treebank": source
        | {"name": origin.name.removesuffix(f" {origin.release}"), "release": origin.release}
        | {"language": origin.language, "language_code": origin.lang}
        | {"non_commercial": treebank.is_non_commercial, "scored_on": split, "scores": scores},
    }
    nlp.meta.update(described)
