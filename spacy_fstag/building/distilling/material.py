"""Getting a labelled text to learn from: by running a teacher, or from a tagged corpus."""

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from spacy.language import Language

from ...errors import FormatError, FstagError, join_with_and
from ...formats.corpus.files import list_files
from ...formats.corpus.inputs import INPUT_SUFFIXES
from ...formats.corpus.source import SourceFile
from ...formats.shards import find_sources
from ...formats.text import STDIN, format_suffix
from ...pipeline.corpus import file_sentences
from ..languages import spacy_language
from .conventions import TeacherRules
from .credit import Credit
from .labelling import Labelling, in_batches
from .language import foreign_files, likeliest_language
from .passages import TextPassage, TextSample, count_words, tagged_passages, text_passages
from .selection import count_text_words, hold_out, most_instructive
from .shards import ShardFolder
from .student import StudentInputs
from .teacher import Teacher, TeacherName

MIN_WORDS = 2000
# Passages are chosen from a sample of at most so many words, or of twice those that are wanted.
_SAMPLE_WORDS = 20_000_000
_PROBED_BATCH_WORDS = 1000
_NAMED_FILES = 20


class Request(NamedTuple):
    """Arguments of `distill_pipeline`."""

    max_words: int
    lang: str | None
    jobs: int
    cache: Path
    input_format: str
    text_column: str | None
    encoding: str
    say: Callable[[str], None]


class TrainingMaterial(NamedTuple):
    training: list[TextPassage]
    held_out: list[TextPassage]
    labels: dict[int, bytes]  # by the passages' keys
    inputs: StudentInputs
    credit: Credit
    teacher_speed: float | None = None  # in words a second
    shards: Path | None = None


def text_files(paths: Sequence[Path], outputs: Sequence[Path]) -> list[Path]:
    for path in paths:
        for output in outputs:
            if Path(os.path.realpath(output)).is_relative_to(os.path.realpath(path)):
                cause = f"would be read as text next time; choose a folder outside {path}"
                raise FormatError(output, None, cause)
    sources = find_sources(paths, INPUT_SUFFIXES)
    if sources.unreadable:
        raise sources.unreadable[0]
    return list(sources.names)


def from_teacher(
    source: TeacherName | Language, files: list[Path], request: Request
) -> TrainingMaterial:
    if not files:
        raise FstagError("name the files or folders of text that the teacher is to label")
    lang, teacher, say = _given_language(request.lang), Teacher(source), request.say
    credit = Credit.of_pipeline(teacher.nlp)
    credit.announce(say)

    def read(file: Path) -> Iterable[TextPassage]:
        opened = SourceFile(file, request.encoding, text_column=request.text_column)
        return text_passages(opened, file, request.input_format)

    passages = _sample(chain.from_iterable(map(read, files)), request)
    if lang is None:
        passages = _in_language(passages, lang := teacher.lang)
    shards = ShardFolder(request.cache / f"{credit.plain_name}-{teacher.fingerprint()}")
    held_out, others = _hold_out(passages, request)
    batches = in_batches(held_out, _PROBED_BATCH_WORDS)
    probe = teacher.probe(
        [([each.text for each in batch], count_words(batch)) for batch in batches]
    )
    if not probe.annotates:
        kinds = "sentences, tags, features, lemmas or entities"
        raise FstagError(f"the teacher {credit.name} sets no {kinds}, so it has nothing to teach")
    if probe.unlearned:
        say(f"The student cannot learn {join_with_and(probe.unlearned)}, which the teacher has too")
    words = count_text_words(passages)
    training = _chosen(others, words, request.max_words - count_words(held_out), say)
    say("Labelling")
    labels = Labelling(teacher, shards, request.jobs, request.encoding, say)([*held_out, *training])
    training, held_out = ([x for x in part if x.key in labels] for part in (training, held_out))
    inputs = StudentInputs(lang, TeacherRules.of(teacher.nlp), probe.sets_sentences, words)
    return TrainingMaterial(
        training, held_out, labels, inputs, credit, probe.words_per_second, shards.path
    )


def from_corpus(path: Path, request: Request) -> TrainingMaterial:
    if str(path) != STDIN and (not path.exists() or (path / "config.cfg").is_file()):
        cause = "is no tagged corpus. After a pipeline, name the text that it is to label"
        raise FormatError(path, None, cause)
    lang, files, encoding = _given_language(request.lang), list_files(path), request.encoding
    is_text = files[0].is_file() and format_suffix(files[0]) != ".spacy"
    credit = Credit.of_corpus(path, SourceFile(files[0], encoding) if is_text else None)
    credit.announce(request.say)
    request.say("The student cannot learn a parse, but it learns noun chunks from one")
    read = (tagged_passages(file_sentences(file, None, encoding), file) for file in files)
    passages = _sample(chain.from_iterable(read), request)
    if lang is None:
        lang = likeliest_language(passages) or "xx"
        request.say(f"The student gets spaCy's class for the language {lang}; --lang names another")
    held_out, others = _hold_out(passages, request)
    words = count_text_words(passages)
    training = _chosen(others, words, request.max_words - count_words(held_out), request.say)
    labels = {each.key: each.labels or b"" for each in (*held_out, *training)}
    return TrainingMaterial(
        training, held_out, labels, StudentInputs(lang, None, True, words), credit
    )


def _given_language(lang: str | None) -> str | None:
    return None if lang is None else spacy_language(lang) or "xx"


def _sample(passages: Iterable[TextPassage], request: Request) -> list[TextPassage]:
    sample = TextSample.of(passages, max(_SAMPLE_WORDS, 2 * request.max_words))
    line, kept = f"The text has {sample.words_read:,} words", count_words(sample.passages)
    if not sample.is_whole:
        line += f"; a sample of {kept:,} is taken"
    elif kept < sample.words_read:
        line += f"; {sample.words_read - kept:,} are in repeated paragraphs, which are skipped"
    request.say(line)
    return sample.passages


def _in_language(passages: list[TextPassage], lang: str) -> list[TextPassage]:
    """Without the files that are in another."""
    foreign = foreign_files(passages, lang)
    kept = [each for each in passages if each.file not in foreign]
    problems = (
        FormatError(file, None, f"seems to be in {name}, and the teacher's language is {lang}")
        for file, name in foreign.items()
    )
    if foreign and count_words(kept) < MIN_WORDS:
        raise FstagError(
            f"{next(problems)}. If the teacher can read it, name its language with --lang"
        )
    for problem in islice(problems, _NAMED_FILES):
        warnings.warn(f"{problem}, so it is left out", stacklevel=2)
    if len(foreign) > _NAMED_FILES:
        warnings.warn(
            f"in all, {len(foreign):,} files in other languages are left out", stacklevel=2
        )
    return kept


def _hold_out(
    passages: list[TextPassage], request: Request
) -> tuple[list[TextPassage], list[TextPassage]]:
    if (words := count_words(passages)) < MIN_WORDS:
        raise FstagError(
            f"too little text: {words:,} words, without repeated paragraphs. A student needs "
            f"{MIN_WORDS:,} at the very least, and some hundred thousand to be good"
        )
    return hold_out(passages, min(words, request.max_words))


def _chosen(
    passages: list[TextPassage], words: Counter[str], limit: int, say: Callable[[str], None]
) -> list[TextPassage]:
    if count_words(passages) <= limit:
        return passages
    say(f"Choosing the {limit:,} words that teach most")
    return most_instructive(passages, words, limit)
