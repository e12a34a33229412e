import json

import pytest
from typer.testing import CliRunner

from spacy_fstag.cli import app


@pytest.fixture
def tag(tagger_model):
    def tag(lines, *options, output="jsonl", model=tagger_model):
        arguments = ["tag", str(model), "--input-format", "jsonl", "--output-format", output]
        return CliRunner().invoke(app, [*arguments, *options], lines, catch_exceptions=False)

    return tag


@pytest.mark.parametrize("key", ["words", "spaces", "sent_starts", "tags", "pos", "confidence"])
@pytest.mark.parametrize("value", [7, ["own"], None])
def test_own_keys_stay(tag, morphology_model, key, value):
    plain = json.loads(tag('"The cat"', "--confidence", model=morphology_model).stdout)
    line = json.dumps({"text": "The cat", key: value})
    output = tag(line, "--confidence", model=morphology_model).stdout
    assert json.loads(output) == plain | {key: value, f"fstag_{key}": plain[key]}


def test_an_object_stays_as_it_was_written(tag):
    own = '{"id": 1.10, "n": [1E400, 0.100000000000000001], "a": 1, "a": "\\udc00", "text": 2.50'
    assert tag(own + ', "fstag_tags": 0 }').stdout.startswith(own + ", ")
    assert tag(own + "}").stdout.startswith(own + ", ")
    assert tag(own + "}", output="conllu").stdout.startswith("# newdoc id = 1.10\n# meta::n = ")


def test_a_named_key_stays_beside_an_own_text(tag):
    record = json.loads(tag('{"body": "Go", "text": "own"}', "--text-column", "body").stdout)
    assert (record["body"], record["text"], record["words"]) == ("Go", "own", ["Go"])


@pytest.mark.parametrize(
    "line", ['"The  cat."', '{"text": "The cat.", "tags": 1}', '{"tokens": ["The", " ", "cat"]}']
)
def test_tagging_the_output_again_changes_nothing(tag, line):
    once = tag(line).stdout
    assert tag(once).stdout == once
    assert set(json.loads(tag(once, "--confidence").stdout)) == {*json.loads(once), "confidence"}


def test_corrected_tags_stay_and_earlier_predictions_go(tag):
    line = '{"words": ["The"], "tags": ["X"], "fstag_tags": ["Y"], "fstag_pos": ["Z"]}'
    record = json.loads(tag(line).stdout)
    assert (record["tags"], record["fstag_tags"], "fstag_pos" in record) == (["X"], ["DT"], False)


@pytest.mark.parametrize("line", ['{"text": null}', '{"text": NaN}', '{"id": 4}', "{}", "null"])
def test_a_record_without_text_has_no_words(tag, line):
    result = tag(f'{line}\n{{"text": "Go"}}')
    assert [json.loads(x)["words"] for x in result.stdout.splitlines()] == [[], ["Go"]]
    assert 'line 1: there is no text under "text"' in result.stderr


@pytest.mark.parametrize("count", [1, 300])
def test_a_wrong_key_is_refused(tag, count):
    result = tag('{"body": "Go"}\n' * count)
    assert (result.exit_code, result.stdout) == (1, "") and "--text-column" in result.stderr
    assert "no text under" not in result.stderr


def test_a_null_id_is_no_id(tag):
    assert tag('{"id": null, "text": "Go"}', output="conllu").stdout.startswith(
        "# newdoc id = stdin:1\n"
    )


@pytest.mark.parametrize(
    ("tokens", "words"), [(["cat"], ["The", "cats"]), (["The", "cat", "s"], ["The", "cat", "s"])]
)
def test_tokens_are_tagged_only_if_they_spell_the_text(tag, tokens, words):
    result = tag(json.dumps({"text": "The cats", "tokens": tokens}))
    assert json.loads(result.stdout)["words"] == words
    assert ("do not spell" in result.stderr) == (tokens != words)
