"""The teacher's part of `distill`: reading, choosing, resuming, and what can go wrong."""

import errno
import os
import stat
from pathlib import Path

import pytest
import spacy
import teachers
from commands import invoke_fstag
from hypothesis import given
from hypothesis import strategies as st
from teachers import paragraphs, toy_teacher, write_text

from spacy_fstag import FstagError
from spacy_fstag.building.distilling import shards
from spacy_fstag.building.distilling.labels import Labelled
from spacy_fstag.building.distilling.material import Request, from_teacher
from spacy_fstag.building.distilling.passages import (
    TextPassage,
    TextSample,
    count_words,
    text_passages,
)
from spacy_fstag.building.distilling.selection import count_text_words, most_instructive
from spacy_fstag.formats.corpus.source import SourceFile

GERMAN = "Der Hund ist nicht in dem Haus, aber wir haben ihn am {}. Tag auf der Wiese gesehen."


def label(files, teacher=None, **settings):
    """What `distill` has when it starts to train."""
    request = Request(10**6, None, 1, files[0].parent / "cache", "auto", None, "utf-8", print)
    return from_teacher(teacher or toy_teacher(), files, request._replace(**settings))


def labelled_again(material):
    """Held-out passages are not counted, since the teacher is timed on them."""
    return {each.text for each in material.training}.intersection(teachers.labelled)


def texts_of(file, input_format="auto"):
    return [each.text for each in text_passages(SourceFile(file), file, input_format)]


def test_more_text_only_adds_and_another_teacher_starts_anew(tmp_path):
    first = write_text(tmp_path / "a.txt", paragraphs(200))
    material = label([first])
    assert stat.S_IMODE(material.shards.stat().st_mode) == 0o700 or os.name == "nt"
    teachers.labelled.clear()
    more = label([first, write_text(tmp_path / "b.txt", paragraphs(50, 1))])
    assert set() < labelled_again(more) <= set(paragraphs(50, 1))
    other = toy_teacher()
    other.get_pipe("entity_ruler").add_patterns([{"label": "PET", "pattern": "cat"}])
    assert len(labelled_again(label([first], other))) == len(material.training)


def test_a_full_disk_loses_nothing_that_was_labelled(tmp_path, monkeypatch):
    files, replace = [write_text(tmp_path / "a.txt", paragraphs(600))], os.replace

    def filling(source, target):
        if list(tmp_path.rglob("*.shard")):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(FstagError, match="No space left.* is kept"):
        patch.setattr(os, "replace", filling)
        label(files)
    teachers.labelled.clear()
    material = label(files)
    assert 0 < len(labelled_again(material)) < len(material.training) - 150
    assert len(material.labels) == 600


def test_a_damaged_shard_is_labelled_again(tmp_path):
    files = [write_text(tmp_path / "a.txt", paragraphs(150))]
    before = label(files)
    [shard] = before.shards.glob(f"*{shards._SUFFIX}")
    shard.write_bytes(shard.read_bytes()[:-70] + bytes(70))
    with pytest.warns(UserWarning, match="damaged.* labelled again"):
        assert label(files).labels == before.labels


def test_workers_give_the_same_labels(tmp_path):
    files = [write_text(tmp_path / "a.txt", paragraphs(600))]
    assert label(files, jobs=2, cache=tmp_path / "other").labels == label(files).labels


def test_a_paragraph_that_the_teacher_fails_on_gets_one_line(tmp_path):
    texts = paragraphs(150)
    file = write_text(tmp_path / "a.txt", [*texts[:2], "It went BOOM.", *texts[2:]])
    with pytest.warns(UserWarning) as caught:
        assert len(label([file]).labels) == 150
    [line] = (str(each.message) for each in caught)
    assert line.startswith(f"{file}, line 5: left out") and "RuntimeError: the teacher)" in line


def test_text_in_another_language(tmp_path):
    english = write_text(tmp_path / "en.txt", paragraphs(150))
    german = write_text(tmp_path / "de.txt", list(map(GERMAN.format, range(150))))
    with pytest.warns(UserWarning, match="de.txt: seems to be in German.* left out"):
        assert len(label([english, german]).labels) == 150
    with pytest.raises(FstagError, match="de.txt: seems to be in German.* --lang"):
        label([german])
    assert label([german], lang="de").inputs.lang == "de"
    chinese = write_text(
        tmp_path / "zh.txt", [f"第{n}天，小狗在草地上跑。" * 3 for n in range(150)]
    )
    with pytest.raises(FstagError, match="zh.txt: seems to be in"):
        label([chinese])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["no_such_teacher", "text.txt"], "no_such_teacher is no installed pipeline"),
        (["blank", "text.txt"], "has nothing to teach"),
        (["teacher", "short.txt"], "too little text"),
        (["teacher", "repeated.txt"], "too little text"),
        (["teacher", "broken.txt"], "fails on every text: RuntimeError"),
        (["teacher", "missing.txt"], "missing.txt: no such file"),
        (["teacher"], "name the text"),
        (["teacher", "."], "would be read as text next time"),
        (["teacher", "text.txt", "--gold", "text.txt"], "text.txt, line 1"),
        (["teacher", "text.txt", "--max-words", "10"], "at least 2,000"),
        (["teacher", "text.txt", "--gpu-id", "99"], "GPU 99 cannot be used"),
    ],
)
def test_a_problem_gets_one_line_and_leaves_nothing(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    toy_teacher().to_disk("teacher")
    spacy.blank("en").to_disk("blank")
    write_text(Path("text.txt"), paragraphs(150))
    write_text(Path("short.txt"), paragraphs(20))
    write_text(Path("repeated.txt"), paragraphs(20) * 20)
    write_text(Path("broken.txt"), [f"{each} BOOM" for each in paragraphs(150)])
    before = set(os.listdir())
    done = invoke_fstag("distill", *arguments, "--output", "fast")
    last = done.stderr.splitlines()[-1]
    assert done.exit_code == 1 and last.startswith("error: ") and cause in last
    assert set(os.listdir()) == before


def test_the_teacher_labels_no_more_than_the_limit(tmp_path):
    material = label([write_text(tmp_path / "a.txt", paragraphs(400))], max_words=3000)
    assert 2950 < count_words([*material.training, *material.held_out]) <= 3000
    assert not set(material.training) & set(material.held_out)


def test_new_words_are_chosen_before_known_and_unique_ones():
    texts = [f"the cat sat {n}" for n in range(9)] + [f"a dog ran {n}" for n in range(3)]
    passages = [TextPassage.of(each, Path()) for each in ["qua quo qui que", *texts]]
    chosen = most_instructive(passages, count_text_words(passages), 8)
    assert [each.text for each in chosen] == ["the cat sat 0", "a dog ran 0"]


def test_a_sample_of_a_long_text_is_bounded_and_comes_from_all_of_it():
    passages = [TextPassage.of(f"word {n % 1000}", Path()) for n in range(2000)]
    sample = TextSample.of(passages, 200)
    numbers = [int(each.text.split()[1]) for each in sample.passages]
    assert len(numbers) == 100 and numbers == sorted(set(numbers)) and numbers[-1] > 900
    assert (sample.words_read, sample.is_whole) == (4000, False)


def test_a_long_paragraph_is_cut_between_sentences(tmp_path):
    text = " ".join(paragraphs(100))
    pieces = texts_of(write_text(tmp_path / "a.txt", [text]), "text")
    assert " ".join(pieces) == text and len(pieces) > 3
    assert all(len(each) <= 3000 and each[-1] in ".!" for each in pieces)


def test_conllu_as_text_is_read_as_it_was_written(tmp_path):
    rows = ["1 Va", "2-3 au", "2 à", "3 le", "4 lit", "5 ."]
    lines = [row.replace(" ", "\t") + "\t_" * 8 for row in rows]
    lines[4] = lines[4][:-1] + "SpaceAfter=No"
    assert texts_of(write_text(tmp_path / "a.conllu", ["\n".join(lines)])) == ["Va au lit."]


@given(st.lists(st.sampled_from(["au", "del", "le", "chat", "don't", ",", "à"]), min_size=1))
def test_words_that_replace_a_text_are_put_back_into_it(tokens):
    expanded = {"au": ["à", "le"], "del": ["de", "el"], "don't": ["do", "n't"]}
    text = " ".join(f"{token} w{number}." for number, token in enumerate(tokens))
    words = [y for n, x in enumerate(tokens) for y in (*expanded.get(x, [x]), f"w{n}", ".")]
    doc = spacy.tokens.Doc(spacy.vocab.Vocab(), words)
    [sentence] = Labelled.from_bytes(Labelled.of(doc, text).to_bytes()).sentences
    assert (sentence.text, sentence.words) == (text, words)
