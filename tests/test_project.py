"""project.yml, run as a user runs it."""

import shutil

import pytest
import spacy
from support import ASSETS, ROOT, run_spacy


def test_the_project_trains_scores_and_packages(tmp_path):
    # Plain `build` would be found in the folder that compiling leaves behind.
    pytest.importorskip("build.env")
    project = tmp_path / "my project"
    shutil.copytree(ASSETS / "sample", project / "my corpus")
    shutil.copy(ROOT / "project.yml", project)
    flags = "--vars.treebank", "my corpus", "--vars.lang", "en"
    run_spacy("project", "run", "all", ".", *flags, cwd=project)
    out = project / "out" / "project"
    assert spacy.load(out).meta["treebank"]["scores"]["UPOS"] > 0.8
    assert [path.name for path in out.glob("*.whl")] == ["en_my_corpus-0.0.0-py3-none-any.whl"]
