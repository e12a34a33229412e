"""The examples in the manual run, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from spacy.cli import app
from support import ROOT
from typer.testing import CliRunner

import spacy_fstag.cli  # noqa: F401 (registers the commands)

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_command(line):
    words = shlex.split(line, comments=True)
    if words[:3] == ["python", "-m", "spacy"] and not re.search(r"[|<>*$;&]", line):
        done = CliRunner().invoke(app, words[3:])
        assert done.exit_code == 0, (line, done.output, done.exception)
        return
    if not shutil.which("bash"):
        pytest.skip("the example needs bash")
    script = f'python() {{ {shlex.quote(sys.executable)} "$@"; }}; set -eo pipefail; {line}'
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, (line, done.stderr)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))],
    ids=lambda p: p.stem,
)
def test_examples(page, tagger_model, morphology_model, french_model, tmp_path, monkeypatch):
    for name in "assets", "configs":
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copytree(tagger_model, tmp_path / "out" / "model-best")
    shutil.copytree(morphology_model, tmp_path / "morph" / "model-best")
    shutil.copytree(french_model, tmp_path / "fr_sequoia")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, code in BLOCK.findall(page.read_text("utf-8")):
        if kind == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            for line in re.findall(r"(?m)^\$ (.*)", code.replace("\\\n", " ")):
                run_command(line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    text = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text("utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
