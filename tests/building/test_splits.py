"""Every file of a folder is used or named, and no dev or test data is trained on."""

import warnings

import pytest

from spacy_fstag.building.splits import split_folder
from spacy_fstag.errors import FormatError


def corpus(name, *words):
    if ".conllu" in name:
        return "".join(f"1\t{word}\t_\tNOUN\t_\t_\t_\t_\t_\t_\n\n" for word in words)
    return "word\tupos\n" + "".join(f"{word}\tNOUN\n.\tPUNCT\n\n" for word in words)


def split(folder, names, texts=(), taken=()):
    """The names in each split, and the warnings."""
    files = {name: corpus(name, f"w{number}") for number, name in enumerate(names.split())}
    for name, text in (files | dict(texts)).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = split_folder(folder, "it", None, {(folder / name).resolve() for name in taken})
    used = [" ".join(file.relative_to(folder).as_posix() for file in files) for files in found]
    return used, "\n".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    "splits",
    [
        ["a.conllu b.tsv more/c.conllu", "", ""],
        ["more/train.conllu train.conllu train2.tsv", "dev.tsv", "test/a.conllu"],
        ["latest.conllu", "devset.conllu val.conllu", "held-out.conllu myTest.conllu"],
        ["train/a.conllu", "train-dev.conllu", "test/train.conllu tests/b.conllu"],
    ],
)
def test_files_that_are_used(tmp_path, splits):
    assert split(tmp_path, " ".join(splits)) == (splits, "")


def test_files_that_are_named(tmp_path):
    others = ["corrections.conllu", "extra/a.conllu", "words.tsv"]
    texts = {"notes.txt": "Ask about the commas in the third file.\n"}
    used, said = split(tmp_path, " ".join(["train.conllu", *others]), texts)
    assert used == ["train.conllu", "", ""]
    assert all(name in said for name in [*others, "notes.txt"])


def test_a_table_that_lacks_the_treebanks_columns_is_named(tmp_path):
    used, said = split(tmp_path, "a.conllu", {"b.tsv": "word\txpos\ncats\tNNS\n"})
    assert used == ["a.conllu", "", ""] and "b.tsv: it lacks the treebank's UPOS" in said


def test_a_lexicon_in_the_folder_is_no_corpus(tmp_path):
    assert split(tmp_path, "a.conllu b.tsv", taken=["b.tsv"]) == (["a.conllu", "", ""], "")
    assert split(tmp_path, "train.tsv", taken=["train.tsv"])[0] == ["train.tsv", "", ""]


def test_a_file_that_holds_the_test_set_is_not_trained_on(tmp_path):
    texts = {"all.conllu": corpus(".conllu", *"abcdef"), "test.conllu": corpus(".conllu", *"ef")}
    with pytest.raises(FormatError, match="no training file"):
        split(tmp_path, "", texts)
    used, said = split(tmp_path, "rest.conllu")
    assert used == ["rest.conllu", "", "test.conllu"] and "all.conllu" in said


def test_a_clone_gives_no_notes_but_for_what_was_added(tmp_path):
    splits = [f"cy_ccg-ud-{name}.conllu" for name in ("train", "dev", "test")]
    texts = dict.fromkeys(["README.md", "LICENSE.txt", "stats.xml", "eval.log"], "A b c d.")
    names = " ".join([*splits, "not-to-release/cy_ccg-ud-train.conllu"])
    assert split(tmp_path, names, texts | {"cy_ccg-ud-train.txt": "Raw."}) == (splits, "")
    used, said = split(tmp_path, "old/train-1.conllu old/train-2.conllu mine.conllu")
    assert used == splits and "left out old:" in said and "mine.conllu" in said
