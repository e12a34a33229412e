import json

import pytest
from commands import invoke_fstag
from pipelines import load_with
from support import SAMPLE_DEV

TEXT = "Au lac, il voit des zorbs."


@pytest.fixture
def tag(french_model, tmp_path):
    (tmp_path / "a.txt").write_text(TEXT, "utf-8")
    return lambda *flags: invoke_fstag("tag", french_model, tmp_path / "a.txt", *flags)


def test_each_format_has_the_components_confidence(tag, french_model):
    doc = load_with(french_model, confidence=True)(TEXT)
    expected = pytest.approx([token._.tag_confidence for token in doc], abs=0.001)
    record = json.loads(tag("--confidence", "--output-format", "jsonl").stdout)
    assert record["confidence"] == expected
    lines = tag("--confidence", "--output-format", "vertical").stdout.strip().splitlines()
    vertical = [line.split("\t")[-1] for line in lines]
    assert [float(value) for value in vertical[:1] + vertical[2:]] == expected
    rows = [line.split("\t") for line in tag("--confidence").stdout.splitlines()]
    notes = [row[9] for row in rows if row[0].isdigit()]
    assert [note.split("|")[0] for note in notes] == [f"Confidence={value}" for value in vertical]
    assert "|SpaceAfter=No|" in notes[2]


def test_tagging_again_replaces_the_confidence(tagger_model, tmp_path):
    first = invoke_fstag("tag", tagger_model, SAMPLE_DEV, "--confidence").stdout
    (tmp_path / "a.conllu").write_text(first, "utf-8")
    assert "Confidence=" in first
    assert invoke_fstag("tag", tagger_model, tmp_path / "a.conllu", "--confidence").stdout == first


def test_picked_sentences_are_those_of_the_whole_output(tagger_model):
    whole = invoke_fstag("tag", tagger_model, SAMPLE_DEV, "--confidence").stdout
    heading = "# newdoc id = dev.conllu\n"
    assert invoke_fstag("tag", tagger_model, SAMPLE_DEV, "--select", 1000).stdout == heading + whole
    picked = invoke_fstag("tag", tagger_model, SAMPLE_DEV, "--select", 3).stdout
    picked = picked.removeprefix(heading).split("\n\n")[:-1]
    assert picked == [each for each in whole.split("\n\n") if each in picked] and len(picked) == 3


@pytest.mark.parametrize("flags", ["--confidence -o a.spacy", "--select 1 --output-format jsonl"])
def test_formats_without_a_place_for_it_are_refused(tag, flags):
    done = tag(*flags.split())
    assert done.exit_code == 1 and flags.split()[0] in done.stderr
