import pytest
import spacy
from spacy.util import load_config, load_model_from_config
from support import ROOT
from typer.testing import CliRunner

from spacy_fstag.cli import app

NAMES = sorted(path.stem for path in (ROOT / "configs").glob("*.cfg"))


def init_config(*arguments):
    return CliRunner().invoke(app, ["init-config", *map(str, arguments)])


@pytest.mark.parametrize("name", NAMES)
def test_each_config_is_written_complete_and_takes_the_usual_paths(name, tmp_path):
    assert init_config(name, "-o", tmp_path / "my.cfg", "--lang", "fi").exit_code == 0
    config = load_config(tmp_path / "my.cfg")
    assert load_model_from_config(config).lang == "fi"
    own = {"speller": {"lexicon", "dictionary"}, "entities": {"names"}}
    assert {"train", "dev", *own.get(name, {"lexicon", "rules"})} <= set(config["paths"])
    spacy.registry.resolve(
        config.interpolate()["training"], schema=spacy.schemas.ConfigSchemaTraining
    )
    assert name in init_config("--list").output


@pytest.mark.parametrize(("lang", "code"), [("no", "nb"), ("Japanese", "ja"), ("cy", "xx")])
def test_a_language_gets_its_class(lang, code):
    assert f'lang = "{code}"' in init_config("pipeline", "--lang", lang, "-o", "-").stdout


def test_an_existing_file_is_kept_unless_forced(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tagger.cfg").write_text("mine")
    assert "--force" in init_config().output
    assert (tmp_path / "tagger.cfg").read_text() == "mine"
    assert init_config("tagger.cfg", "--force").exit_code == 0
    assert (tmp_path / "tagger.cfg").read_text() == init_config("-o", "-").output


@pytest.mark.parametrize(("arguments", "advice"), [(["hmm3"], "hmm2"), (["--lang", "zz"], "xx")])
def test_a_wrong_name_gets_advice(arguments, advice):
    done = init_config(*arguments, "-o", "-")
    assert done.exit_code == 1 and advice in done.output
