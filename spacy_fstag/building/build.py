"""`build_pipeline`: find a treebank, train a pipeline on it, score it and save it."""

import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language

from ..errors import FormatError, FstagError, join_with_and
from ..formats.atomic import refuse_existing, write_folder_atomically
from ..formats.text import StrPath
from ..pipeline.raw_text import run_on_text
from ..pipeline.spans.inputs import require_layers
from ..pipeline.tokenizer.fallback import REQUIRED_PACKAGES, rule_tokenizer
from ..text.spans import ENTITIES, NOUN_CHUNKS, describe_layer
from ..tokenizer.training.tokens import records_spacing
from .archives import is_archive, unpack, without_archive_suffix
from .catalogue import (
    RELEASE,
    ListedTreebank,
    find_treebank,
    forbids_derivatives,
    is_non_commercial,
    look_up,
)
from .download import default_cache, fetch, release_tag
from .languages import spacy_language
from .scoring import cross_validate, pipeline_scores, score_speller, scored_part, with_entity_scores
from .training import SpanJob, TrainingJob, train_pipeline, train_speller_pipeline
from .treebank import LocalTreebank, read_treebank
from .wheel import add_wheel, require_build

# spaCy's names for the measures, under `meta["performance"]`.
_PERFORMANCE = {
    "Tokens": "token_f",
    "Sentences": "sents_f",
    "UPOS": "pos_acc",
    "XPOS": "tag_acc",
    "UFeats": "morph_acc",
    "Lemmas": "lemma_acc",
    "NounChunks": "noun_chunks_f",
    "Entities": "ents_f",
}
# A treebank may begin with sentences that have no trees.
_SENTENCES_SEARCHED_FOR_TREES = 2000


class Origin(NamedTuple):
    """What is known of a treebank beside its files."""

    name: str  # for people
    code: str  # a Python name, and the default output folder
    lang: str
    language: str
    release: str | None
    spacy_lang: str | None  # where spaCy has a class for the language
    licence: str = ""  # as the catalogue has it


def build_pipeline(
    source: StrPath,
    output: StrPath | None = None,
    *,
    lang: str | None = None,
    lexicon: StrPath | None = None,
    rules: StrPath | None = None,
    text: StrPath | None = None,
    noun_chunks: bool = True,
    entities: StrPath | None = None,
    names: StrPath | None = None,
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
    noun_chunks (bool): Learn noun chunks, if the treebank has trees.
    entities (Optional[str / Path]): A corpus to learn named entities from: a file or a folder.
    names (Optional[str / Path]): A list of names, which are evidence for entities.
    speller (bool): Make a speller instead. `text` then feeds its word model.
    dictionary (Optional[str / Path]): The speller's Hunspell dictionary or word list. It implies
        `speller`.
    encoding (Optional[str]): That of the treebank's files, if they have no byte order mark.
    wheel (bool): Also put a wheel of the pipeline into the folder.
    release (Optional[str]): The release to fetch, instead of the pinned one.
    mirror (Optional[str]): The address to fetch from, instead of UD's at GitHub.
    cache (Optional[str / Path]): Where fetched treebanks are kept.
    progress (Optional[Callable[[str], None]]): Is called with each line of progress.
    RETURNS (Language): The pipeline. `meta["treebank"]` has its source and its scores.
    """
    say, path = progress or (lambda line: None), Path(source)
    speller = speller or dictionary is not None
    if speller and (rules, entities) != (None, None):
        extra = "rules" if rules is not None else "entities"
        raise FstagError(f"a speller takes no {extra}; build the tagger by itself")
    if names is not None and entities is None:
        raise FstagError("a list of names is evidence for a model of entities; add --entities")
    if output is not None:
        refuse_existing(output)
    if wheel:
        require_build()
    files = {"lexicon": lexicon, "text": text}
    files |= {"dictionary": dictionary} if speller else {"rules": rules}
    suffix = "_speller" if speller else ""
    entity_corpus = None if entities is None else _read_entities(entities, names, encoding)
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        # A folder with a vocab is a pipeline, which an earlier run may have named like this.
        if str(source) and os.path.exists(path) and not (path / "vocab").is_dir():
            if is_archive(path):
                (work / "unpacked").mkdir()
                path = unpack(path, work / "unpacked", str(source))
            other_inputs = {
                Path(each).resolve() for each in (*files.values(), entities, names) if each
            }
            treebank = read_treebank(path, str(source), encoding, other_inputs)
            origin = _local_origin(Path(source), treebank, lang, release)
        else:
            listed, tag = find_treebank(str(source)), release_tag(release or RELEASE)
            origin = _listed_origin(listed, lang, tag)
            refuse_existing(output or origin.code + suffix)
            folder = fetch(listed.repository, tag, mirror, Path(cache or default_cache()), say)
            treebank = read_treebank(folder, listed.repository)
        origin = origin._replace(code=origin.code + suffix)
        with write_folder_atomically(output or origin.code) as folder:
            treebank.licence = treebank.licence or origin.licence
            lacks = treebank.lacks()
            _announce(origin, treebank, lacks, say)
            spacy_lang = _usable_class(origin.spacy_lang or "xx", treebank)
            noun_chunks = noun_chunks and not speller and _has_trees(treebank, say)
            spans = SpanJob(noun_chunks, entity_corpus, names)
            job = TrainingJob(treebank, spacy_lang, files, work, say, spans)
            if speller:
                nlp = train_speller_pipeline(job)
                scores = score_speller(nlp, scored_part(treebank))
            else:
                nlp, scores = _scored_pipeline(job)
            _describe(nlp, origin, treebank, lacks, scores)
            if entity_corpus is not None:
                _credit_entities(nlp, Path(str(entities)), entity_corpus, say)
            nlp.to_disk(folder)
            if treebank.licence_file is not None:
                shutil.copyfile(treebank.licence_file, folder / "LICENSES_SOURCES")
            if wheel:
                say("Packaging")
                say(f"The wheel is {Path(output or origin.code, add_wheel(folder))}")
    say(f"Saved; open it with spacy.load({str(output or origin.code)!r})")
    return nlp


def _read_entities(corpus: StrPath, names: StrPath | None, encoding: str | None) -> LocalTreebank:
    """What is wrong with these shows before anything takes time."""
    for path in filter(None, (corpus, names)):
        if not os.path.exists(path):
            raise FormatError(path, None, "no such file or folder")
    found = read_treebank(Path(corpus), str(corpus), encoding)
    if not found.has_spans(ENTITIES):
        require_layers([ENTITIES], [], corpus)
    return found


def _has_trees(treebank: LocalTreebank, say: Callable[[str], None]) -> bool:
    if not (found := treebank.has_spans(NOUN_CHUNKS, _SENTENCES_SEARCHED_FOR_TREES)):
        say("  it has no trees, so the pipeline gets no noun chunks")
    return found


def _credit_entities(
    nlp: Language, path: Path, corpus: LocalTreebank, say: Callable[[str], None]
) -> None:
    name = path.resolve().name
    nlp.meta["sources"].append({"name": name, "license": corpus.licence, "author": corpus.authors})
    say(f"The entities are from {name} (licence: {corpus.licence or 'not stated'})")


def _announce(
    origin: Origin, treebank: LocalTreebank, lacks: list[str], say: Callable[[str], None]
) -> None:
    say(f"Training on {origin.name} (licence: {treebank.licence or 'not stated'})")
    if is_non_commercial(treebank.licence):
        say("The treebank's licence is NON-COMMERCIAL, and may bind the pipeline too")
    if forbids_derivatives(treebank.licence):
        say("The treebank's licence allows NO DERIVATIVES, so it may forbid sharing the pipeline")
    for split in "train", "dev", "test":
        if paths := getattr(treebank, split):
            root = os.path.commonpath([each.absolute().parent for each in paths])
            say(f"  {split}: {', '.join(str(each.absolute().relative_to(root)) for each in paths)}")
    if lacks:
        say(f"  it lacks {join_with_and(lacks)}")


def _usable_class(lang: str, treebank: LocalTreebank) -> str:
    """`lang`, or xx if spaCy's rules would have to cut the words and lack a package for that."""
    if REQUIRED_PACKAGES.get(lang) and not records_spacing(treebank.sentences(treebank.train)):
        try:
            rule_tokenizer(lang)
        except FstagError as error:
            warnings.warn(f"{error}. Without it, the pipeline gets the class xx", stacklevel=2)
            return "xx"
    return lang


def _scored_pipeline(job: TrainingJob) -> tuple[Language, dict[str, Any]]:
    part = scored_part(job.treebank)
    nlp = train_pipeline(job, holds_out=part.is_large_enough)
    if part.is_large_enough:
        scores = pipeline_scores(run_on_text(nlp, part.sentences), part.name)
    else:
        scores = cross_validate(job)
    entities = job.spans.entities
    return nlp, scores if entities is None else with_entity_scores(scores, nlp, entities)


def _listed_origin(listed: ListedTreebank, lang: str | None, release: str | None) -> Origin:
    name = f"{listed.repository} {release or ''}".strip()
    facts = listed.language, release, spacy_language(lang or listed.code), listed.licence
    return Origin(name, listed.code, lang or listed.lang, *facts)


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
    spacy_lang = spacy_language(lang or treebank.code or "xx")
    lang = lang or (treebank.code or "xx").partition("_")[0]
    if not re.fullmatch(r"[\w -]+", lang):
        raise FstagError(f"{lang!r:.60} is no code or name of a language")
    known = look_up(lang)
    lang, language = (known.lang, known.language) if known else (lang, lang)
    code = treebank.code or re.sub(r"\W", "_", f"{lang}_{stem or 'corpus'}", flags=re.ASCII)
    return Origin(name, code, lang, language, release, spacy_lang)


def _describe(
    nlp: Language, origin: Origin, treebank: LocalTreebank, lacks: list[str], scores: dict[str, Any]
) -> None:
    language = "" if origin.lang == "xx" else f" for {origin.language}"
    source = {"name": origin.name, "license": treebank.licence, "author": treebank.authors}
    purpose, gaps = "Spelling", ""
    if not nlp.has_pipe("fst_speller"):
        columns = [name for name in ("features", "lemmas") if name not in lacks]
        layers = nlp.config["components"].get("fst_spans", {}).get("layers", ())
        columns += map(describe_layer, layers)
        purpose = join_with_and(["Sentences", "words", "tags", *columns])
        gaps = f", which lacks {join_with_and(lacks)}" if lacks else ""
    name = origin.code.removeprefix(f"{origin.lang if nlp.lang != 'xx' else 'xx'}_")
    number = re.fullmatch(r"r(\d+\.\d+)", origin.release or "")
    described: dict[str, Any] = {
        "name": name.removeprefix(f"{nlp.lang}_"),
        "version": f"{number[1]}.0" if number else "0.0.0",
        "description": f"{purpose}{language}, learned from {origin.name}{gaps}.",
        "license": treebank.licence,
        "sources": [source],
        "treebank": source
        | {"name": origin.name.removesuffix(f" {origin.release}"), "release": origin.release}
        | {"language": origin.language, "language_code": origin.lang}
        | {"non_commercial": is_non_commercial(treebank.licence), "lacks": lacks}
        | {"no_derivatives": forbids_derivatives(treebank.licence)}
        | scores,
        # spaCy's loop has left scores on a sample of the dev set, or on the training set.
        "performance": {
            key: scores["scores"][each]
            for each, key in _PERFORMANCE.items()
            if each in scores["scores"]
        },
    }
    nlp.meta.update(described)
