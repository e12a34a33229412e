"""Which files of a folder are for training, for choosing a checkpoint and for testing."""

import re
import warnings
from collections.abc import Collection, Iterable
from itertools import islice
from pathlib import Path

from ..errors import FormatError
from ..formats.compression import without_compression
from ..formats.corpus.files import list_files
from ..formats.text import format_suffix
from ..pipeline.corpus import file_sentences
from ..tokenizer.scoring import column_measures

UD_FILE = re.compile(r"([a-z]+_\w+)-ud-")
CHECKED_SENTENCES = 200
_SPLIT_NAMES = {
    "test": r"test(ing|[ab])?|eval(uation)?|h[eo]ld[-_ ]?out",
    "dev": r"dev(el|elopment)?|val(id|idation)?",
    "train": r"train(ing)?",
}
UNRELEASED = "not-to-release"


def split_folder(
    folder: Path, source: str, encoding: str | None, other_inputs: Collection[Path] = ()
) -> tuple[list[Path], list[Path], list[Path]]:
    """The training, dev and test files. `other_inputs` are resolved paths, such as `--text`."""
    is_clone = any(UD_FILE.match(file.name) for file in folder.iterdir())
    files = _corpus_files(folder, source, is_clone)
    files = [file for file in files if not _has_other_use(file, folder, other_inputs)] or files

    def leave_out(unused: Iterable[Path], reason: str) -> None:
        if names := dict.fromkeys(file.relative_to(folder).as_posix() for file in unused):
            warnings.warn(f"{source}: left out {', '.join(names)}: {reason}", stacklevel=2)

    if is_clone:
        inside = {folder / x.relative_to(folder).parts[0] for x in files if x.parent != folder}
        leave_out(sorted(inside - {folder / UNRELEASED}), "a treebank's subfolders hold drafts")
        files = [file for file in files if file.parent == folder]
    splits: dict[str, list[Path]] = {"train": [], "dev": [], "test": [], "": []}
    has_treebank = any(map(_is_treebank, files))
    for file in files:
        split = _split_of(file.relative_to(folder))
        # Beside CoNLL-U, a text file may be notes. A table that is named for a split is not.
        may_be_notes = not split or format_suffix(file) == ".txt"
        if has_treebank and may_be_notes and (cause := _why_no_corpus(file, encoding)):
            leave_out([file], cause)
        else:
            splits[split].append(file)
    train, unnamed = splits["train"], splits[""]
    if train:
        leave_out(unnamed, "to use a file, put train, dev or test into its name or its folder's")
    else:
        scored = [_word_lists(file, encoding) for file in splits["dev"] + splits["test"]]
        overlapping = [x for x in unnamed if scored and _overlaps(_word_lists(x, encoding), scored)]
        leave_out(overlapping, "it holds the sentences of the dev or the test set")
        train = [file for file in unnamed if file not in overlapping]
    if not train:
        advice = f"; to train on {files[0].name}, name that file" if files else ""
        raise FormatError(source, None, f"has no training file{advice}")
    # Labels with gaps would compete with the whole ones, and cost many points of accuracy.
    wanted = set().union(*(_tag_columns(x, encoding) for x in train if _is_treebank(x)))
    for file in [x for x in train if wanted and not _is_treebank(x)]:
        if lacking := " and ".join(sorted(wanted - _tag_columns(file, encoding))):
            leave_out([file], f"it lacks the treebank's {lacking}; `adapt` can learn from it")
            train.remove(file)
    return train, splits["dev"], splits["test"]


def _corpus_files(folder: Path, source: str, is_clone: bool) -> list[Path]:
    with warnings.catch_warnings():
        # Every clone has statistics, logs and scripts.
        if is_clone:
            warnings.simplefilter("ignore")
        try:
            return list_files(folder)
        except FormatError as error:
            raise FormatError(source, None, error.cause) from None


def _has_other_use(file: Path, folder: Path, other_inputs: Collection[Path]) -> bool:
    """A corpus may serve as `--text` too, so one that is plainly a corpus stays."""
    is_input = any(each in other_inputs for each in (file.resolve(), *file.resolve().parents))
    return is_input and not _is_treebank(file) and not _split_of(file.relative_to(folder))


def _is_treebank(file: Path) -> bool:
    return format_suffix(file) in (".conllu", ".spacy")


def _split_of(path: Path) -> str:
    """A name that says both, such as test/train.conllu, is not trained on."""
    name = without_compression(path).with_suffix("").as_posix()
    # The treebank's own title is no split.
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", UD_FILE.sub("", name)).lower()
    for split, pattern in _SPLIT_NAMES.items():
        if re.search(rf"(?<![a-z])({pattern})(s|set|data)?(?![a-z])", name):
            return split
    return ""


def _why_no_corpus(file: Path, encoding: str | None) -> str | None:
    if _is_treebank(file):
        return None
    try:
        return None if next(file_sentences(file, None, encoding), None) else "it is empty"
    except FormatError:
        return "it is no tagged corpus"


def _tag_columns(file: Path, encoding: str | None) -> set[str]:
    sentences = islice(file_sentences(file, None, encoding), CHECKED_SENTENCES)
    return column_measures(list(sentences)) - {"Lemmas"}


def _word_lists(file: Path, encoding: str | None) -> set[tuple[str, ...]]:
    return {tuple(sentence.words) for sentence in file_sentences(file, None, encoding)}


def _overlaps(sentences: set[tuple[str, ...]], others: list[set[tuple[str, ...]]]) -> bool:
    """Whether it shares most sentences with one of the others. Any two corpora share a few."""
    return any(2 * len(sentences & each) > min(len(each), len(sentences)) for each in others)
