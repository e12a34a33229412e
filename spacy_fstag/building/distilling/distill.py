"""`distill_pipeline`: label a text with a teacher, train a student on that, score and save it."""

import gc
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language

from ...errors import FstagError
from ...formats.atomic import refuse_existing, write_folder_atomically
from ...formats.corpus.inputs import INPUT_FORMATS
from ...formats.text import StrPath, chosen_encoding
from ...pipeline.corpus import read_sentences
from ...text.privacy import MIN_COUNT
from ..training import seldom_collecting
from .agreement import agreement, still_rising, words_per_second
from .material import MIN_WORDS, Request, TrainingMaterial, from_corpus, from_teacher, text_files
from .passages import count_words
from .student import epochs_for, train_student
from .teacher import TeacherName

MAX_WORDS = 5_000_000
_CACHE_NAME = "distill-cache"
# A second student learns from one passage in so many, to show what more text is worth.
_SMALLER_STRIDE = 4


@seldom_collecting()
def distill_pipeline(
    teacher: StrPath | Language,
    text: StrPath | Iterable[StrPath] = (),
    output: StrPath | None = None,
    *,
    gold: StrPath | None = None,
    max_words: int = MAX_WORDS,
    lang: str | None = None,
    jobs: int = 1,
    gpu_id: int = -1,
    code: StrPath | None = None,
    cache: StrPath | None = None,
    input_format: str = "auto",
    text_column: str | None = None,
    encoding: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Language:
    """Train a fast pipeline on what another one says of some text, and save it whole or not at all.

    teacher (str / Path / Language): A pipeline, its name or its folder. Without `text`, a tagged
        corpus, such as the CoNLL-U of UDPipe or Stanza.
    text (str / Path / Iterable): Files or folders of whatever `spacy fstag tag` reads.
    output (str / Path): A new folder.
    gold (Optional[str / Path]): Hand-annotated sentences, which count for more than the teacher's.
    max_words (int): The most words to label. From a longer text, the most instructive are chosen.
    lang (Optional[str]): The text's language. By default it is the teacher's, which is checked.
    jobs (int): The number of processes that run the teacher.
    gpu_id (int): The GPU that runs a teacher which is loaded by name, or -1.
    code (Optional[str / Path]): A Python file that registers the teacher's own functions.
    cache (Optional[str / Path]): Where the teacher's output is kept. By default beside `output`.
    input_format (str), text_column (Optional[str]), encoding (Optional[str]): As in `tag`.
    progress (Optional[Callable[[str], None]]): Is called with each line of progress.
    RETURNS (Language): The student. `meta["teacher"]` has its source and its scores.
    """
    say = progress or (lambda line: None)
    paths = [Path(text)] if isinstance(text, str | os.PathLike) else list(map(Path, text))
    if output is None:
        raise FstagError("name a new folder for the student, with --output")
    if max_words < MIN_WORDS or jobs < 1:
        raise FstagError(f"--max-words must be at least {MIN_WORDS:,}, and --jobs at least 1")
    if input_format not in ("auto", *INPUT_FORMATS):
        raise FstagError(f"the input format must be auto or one of {', '.join(INPUT_FORMATS)}")
    refuse_existing(output)
    encoding, cache = chosen_encoding(encoding), Path(cache or Path(output).parent / _CACHE_NAME)
    corrected = [] if gold is None else list(read_sentences(gold, None, encoding))
    request = Request(max_words, lang, jobs, cache, input_format, text_column, encoding, say)
    files = text_files(paths, [Path(output), cache])
    with write_folder_atomically(output) as folder:
        if isinstance(teacher, Language):
            material = from_teacher(teacher, files, request)
        elif files:
            name = TeacherName(str(teacher), Path(code).absolute() if code else None, gpu_id)
            material = from_teacher(name, files, request)
        else:
            material = from_corpus(Path(teacher), request)
        material = material._replace(inputs=material.inputs._replace(gold=corrected))
        nlp = _scored_student(material, folder, say)
        material.credit.describe(nlp)
        nlp.meta["teacher"]["gold_sentences"] = len(corrected)
        nlp.to_disk(folder)
    say(f"Saved; open it with spacy.load({str(output)!r})")
    say(
        f"It keeps the words that the text has {MIN_COUNT} times or more, names among them, and "
        f"hashes of their neighbours{', and the words of the gold corpus' * bool(corrected)}. "
        "It keeps no other word, no address and no long number."
    )
    if material.shards is not None:
        say(f"The labelled text is in {material.shards}, for later runs. You may delete it.")
    return nlp


def _scored_student(
    material: TrainingMaterial, folder: Path, say: Callable[[str], None]
) -> Language:
    """Its scores are in `meta["teacher"]`. It is timed as a user gets it, from `folder`."""
    training, held_out, labels, inputs = material[:4]
    with_norms, fewer = inputs.teacher is not None, training[::_SMALLER_STRIDE]
    say(f"Training on {count_words(fewer):,} words, to see what more text is worth")
    epochs = epochs_for(count_words(training))
    # It would take as long as the real one if it had all the epochs that suit its size.
    own_epochs = min(epochs_for(count_words(fewer)), epochs + 1)
    nlp = train_student([labels[each.key] for each in fewer], inputs, own_epochs, lambda _: None)
    smaller = agreement(nlp, held_out, labels, with_norms)
    del nlp
    gc.collect()
    say(f"Training on all {count_words(training):,} words")
    train_student([labels[each.key] for each in training], inputs, epochs, say).to_disk(folder)
    nlp = spacy.load(folder)
    speed = words_per_second(nlp, held_out)
    full = agreement(nlp, held_out, labels, with_norms)
    scores: dict[str, Any] = {
        "words": count_words(training),
        "scored_words": count_words(held_out),
        "scores": {name: each.f1 for name, each in full.items()},
        "score_counts": {name: each.gold for name, each in full.items()},
        "scores_with_a_quarter": {name: each.f1 for name, each in smaller.items()},
        "scores_still_rising": still_rising(smaller, full),
        "scored_speeds": {"teacher": material.teacher_speed, "student": speed},
    }
    nlp.meta["teacher"] = scores
    return nlp
