"""project.yml, run as a user runs it."""

import functools
import json
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from support import ROOT, SAMPLE_DEV, SAMPLE_TRAIN, run_spacy


@pytest.fixture
def host(tmp_path):
    """A server that is laid out like the repositories of Universal Dependencies."""
    folder = tmp_path / "served" / "UD_English-Sample" / "r1"
    folder.mkdir(parents=True)
    for split, path in {"train": SAMPLE_TRAIN, "dev": SAMPLE_DEV, "test": SAMPLE_DEV}.items():
        shutil.copy(path, folder / f"en_sample-ud-{split}.conllu")
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_the_project_fetches_trains_evaluates_and_packages(tmp_path, host, monkeypatch):
    # Plain `build` would be found in the folder that compiling leaves behind.
    pytest.importorskip("build.env")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    project = tmp_path / "my project"
    shutil.copytree(ROOT / "configs", project / "configs")
    shutil.copy(ROOT / "project.yml", project)
    values = {"host": host, "treebank": "UD_English-Sample", "release": "r1", "prefix": "en_sample"}
    flags = [part for name, value in values.items() for part in (f"--vars.{name}", value)]
    run_spacy("project", "run", "all", ".", *flags, cwd=project)
    out = project / "out" / "project"
    assert json.loads((out / "scores.json").read_text("utf-8"))
    assert [path.name for path in out.glob("*/dist/*")] == ["en_fstag-0.1.0-py3-none-any.whl"]
