import pytest
from analyser_samples import ENGLISH, KINSHIP, KINSHIP_COUNTS, compile_with_hfst, hfst_lookup
from support import SAMPLE_TRAIN
from typer.testing import CliRunner

from spacy_fstag.cli import app


def fstag(*arguments, stdin=None, code=0):
    result = CliRunner().invoke(app, list(map(str, arguments)), stdin, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.output


def test_readings_of_arguments_and_of_lines():
    expected = "geese\tgoose\tN Pl\t0.000\n\nx\\x1b\t_\t_\tinf\n\n"
    assert fstag("analyse", ENGLISH, "geese", "x\x1b") == expected
    assert fstag("analyse", ENGLISH, stdin="\ufeffgeese\r\n\r\nx\x1b") == expected
    assert fstag("analyse", ENGLISH, "walks", "--top", 1).count("walks") == 1


@pytest.mark.parametrize("name", ["w.att", "w.hfstol"])
def test_a_weighted_analyser_ranks_the_same_here_and_in_hfst(name, tmp_path):
    path = tmp_path / name
    assert "455 tokens" in fstag("weight", KINSHIP, "--frequencies", KINSHIP_COUNTS, "-o", path)
    rows = [line.split("\t") for line in fstag("analyse", path, "isänisä").split("\n") if line]
    assert [row[1] for row in rows] == ["isä#isä", "isä#nisä"]
    if name == "w.att":
        path = compile_with_hfst(path, tmp_path / "compiled")
    theirs = hfst_lookup(path, ["isänisä"])["isänisä"]
    assert sorted(theirs.values()) == pytest.approx([float(row[3]) for row in rows], abs=0.002)


def test_a_corpus_weights_a_list_and_scores_it(tmp_path):
    corpus, output = tmp_path / "corpus.tsv", tmp_path / "w.att"
    corpus.write_text("walks\tVBZ\n" * 3 + "jumps\tVBZ\ndogs\tNNS\nwalks\tNNS\nzz\tNN\nzz\tNN\n")
    fstag("weight", ENGLISH, "--corpus", corpus, "-o", output)
    for analyser, row in (ENGLISH, "37.50 37.50 0.00 25.00 50.00"), (output, "62.50 12.50"):
        assert f"tag {row}" in " ".join(fstag("analyse", analyser, "--score", corpus).split())
    assert "lemma and split" in fstag("analyse", output, "--score", SAMPLE_TRAIN)


def test_a_registered_function(tmp_path):
    (tmp_path / "code.py").write_text(
        "import spacy\n"
        "spacy.registry.misc.register('test.Plural.v1', func=lambda: lambda w: w[:-1] + '+Pl')\n"
    )
    printed = fstag("analyse", "test.Plural.v1", "cats", "--code", tmp_path / "code.py")
    assert printed == "cats\tcat\tPl\t0.000\n\n"


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["analyse", "missing.att", "a"], "no such file"),
        (["analyse", "", "a"], "no such file"),
        (["analyse", KINSHIP, "a", "--score", SAMPLE_TRAIN], "leave out the words"),
        (["weight", KINSHIP, "-o", "w.att"], "give a tagged --corpus"),
        (["weight", KINSHIP, "-o", "w.att", "--corpus", KINSHIP_COUNTS], "as --frequencies"),
        (["weight", KINSHIP, "-o", "w.att", "--corpus", SAMPLE_TRAIN], "no reading"),
        (["weight", KINSHIP, "-o", "w.hfst", "--corpus", SAMPLE_TRAIN], "NAME.hfstol"),
        (["weight", KINSHIP, "-o", KINSHIP, "--corpus", SAMPLE_TRAIN], "is also an input"),
    ],
)
def test_mistakes_end_in_a_message_and_no_file(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in fstag(*arguments, code=1)
    assert not list(tmp_path.iterdir())


def test_a_pipeline_without_an_analyser(tagger_model):
    assert "no tagger with an analyser" in fstag("analyse", tagger_model, "a", code=1)
