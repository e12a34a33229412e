"""`spacy fstag build`, against a server on this machine that is laid out like GitHub."""

import io
import json
import shutil
import socket
import tarfile
import tempfile
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import spacy
from commands import invoke_fstag
from support import SAMPLE_DEV, SAMPLE_TRAIN, treebank_file
from treebanks import french, write_treebank

import spacy_fstag
from spacy_fstag.building import archives, download
from spacy_fstag.building.catalogue import find_treebank, listed_treebanks
from spacy_fstag.building.treebank import read_treebank
from spacy_fstag.errors import FstagError

README = b"""# Summary

=== Machine-readable metadata (DO NOT REMOVE!) ================================
License: CC BY-NC-SA 4.0\r
Contributors: The sample's makers
===============================================================================
"""
FILES = {
    "README.md": README,
    "LICENSE.txt": b"The licence's text.",
    "cy_ccg-ud-train.conllu": SAMPLE_TRAIN.read_bytes(),
    "cy_ccg-ud-test.conllu": SAMPLE_DEV.read_bytes(),
    "not-to-release/draft-train.conllu": b"not a corpus",
}
PATH = "/UD_Welsh-CCG/archive/refs/tags/r2.17.tar.gz"


def tarball(files, folder="UD_Welsh-CCG-r2.17/"):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as tar:
        for name, data in files.items():
            info = tarfile.TarInfo(folder + name)
            info.size = len(data)
            tar.addfile(info, io.BytesIO(data))
    return stream.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if self.server.refusals:
            status, wait = self.server.refusals.pop(0)
            self.send_response(status)
            if wait is not None:
                self.send_header("Retry-After", wait)
        elif self.path == PATH:
            self.send_response(302)
            self.send_header("Location", "/codeload")
        elif self.path == "/codeload":
            self.send_response(200)
            if self.server.announced:
                self.send_header("Content-Length", self.server.announced)
        else:
            self.send_response(404)
        self.end_headers()
        self.wfile.write(self.server.body if self.path == "/codeload" else b"")

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.body, server.announced = [], tarball(FILES), None
        server.refusals = []
        monkeypatch.setattr(download, "HOST", f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def folder_of(path, files):
    for name, data in files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_bytes(data)
    return path


def refusal(tmp_path, *arguments):
    """The one line of a command that fails and leaves no file behind."""
    before = set(filter(lambda path: path.is_file(), tmp_path.rglob("*")))
    done = invoke_fstag("build", *arguments)
    (line,) = (line for line in done.stderr.splitlines() if line.startswith("error: "))
    assert done.exit_code == 1 and done.stderr.endswith(line + "\n")
    assert set(filter(lambda path: path.is_file(), tmp_path.rglob("*"))) == before
    assert not list(tmp_path.rglob("*partial*"))
    return line


def test_a_language_becomes_a_pipeline(server, tmp_path):
    done = invoke_fstag("build", "Welsh")
    assert done.exit_code == 0, done.output
    assert "NON-COMMERCIAL" in done.stderr and "epoch 10 of 10" in done.stderr
    assert "Lemmas" in done.stdout and "on the test set" in done.stdout
    nlp = spacy.load("cy_ccg")
    doc = nlp("The dogs slept. She reads.")
    assert (doc[1].pos_, doc[1].lemma_, len(list(doc.sents))) == ("NOUN", "dog", 2)
    scores = nlp.meta["treebank"].pop("scores")
    raw = json.loads(invoke_fstag("evaluate", "cy_ccg", SAMPLE_DEV, "--raw", "--json", "-").stdout)
    assert scores == pytest.approx(raw["raw"]) and len(scores) == 8
    assert nlp.meta["treebank"].pop("score_counts") == raw["counts"]
    assert nlp.meta["performance"]["pos_acc"] == scores["UPOS"]
    assert nlp.meta["treebank"] == {
        "name": "UD_Welsh-CCG",
        "release": "r2.17",
        "author": "The sample's makers",
        "license": "CC BY-NC-SA 4.0",
        "non_commercial": True,
        "language": "Welsh",
        "language_code": "cy",
        "no_derivatives": False,
        "lacks": [],
        "scored_on": "test",
        "scored_words": 170,
    }
    assert (nlp.lang, nlp.meta["license"]) == ("xx", "CC BY-NC-SA 4.0")
    assert (tmp_path / "cy_ccg" / "LICENSES_SOURCES").read_bytes() == FILES["LICENSE.txt"]
    assert str(tmp_path) not in (tmp_path / "cy_ccg" / "config.cfg").read_text("utf-8")

    assert "exists already" in refusal(tmp_path, "cy")
    # The name still means the treebank, and that comes from the cache.
    again = spacy_fstag.build_pipeline("cy_ccg", "deep/again")
    assert again.get_pipe("fst_tagger").to_bytes() == nlp.get_pipe("fst_tagger").to_bytes()
    assert server.asked == [PATH, "/codeload"]


def test_a_release_and_a_mirror_choose_the_address(server, tmp_path):
    line = refusal(tmp_path, "cy", "--release", "2.5", "--mirror", download.HOST + "/ud/")
    assert server.asked == ["/ud/UD_Welsh-CCG/archive/refs/tags/r2.5.tar.gz"]
    assert "404" in line and "may lack" in line
    assert "a release is a tag" in refusal(tmp_path, "cy", "--release", "../x")
    assert "a mirror starts with" in refusal(tmp_path, "cy", "--mirror", "nowhere")


def test_a_busy_server_is_asked_again_when_it_says(server, tmp_path, monkeypatch):
    waits, lines = [], []
    monkeypatch.setattr("time.sleep", waits.append)
    server.refusals = [(429, 7), (503, None), (503, None)]
    folder = download.fetch("UD_Welsh-CCG", "r2.17", None, tmp_path, lines.append)
    assert (folder / "README.md").read_bytes() == README
    assert waits == [7, 4, 8] and "answers 429; trying again" in lines[1]


@pytest.mark.parametrize(
    ("wait", "asked", "advice"), [(None, 5, "try again later"), (3600, 1, "in 60 minutes")]
)
def test_a_server_that_stays_busy(server, tmp_path, monkeypatch, wait, asked, advice):
    monkeypatch.setattr(download, "_BACKOFF", 0)
    server.refusals = [(503, wait)] * 10
    assert advice in refusal(tmp_path, "cy") and len(server.asked) == asked


def test_a_folder_as_a_mirror(server, tmp_path):
    mirror = folder_of(tmp_path / "my mirror", {PATH[1:]: server.body}).as_uri()
    folder = download.fetch("UD_Welsh-CCG", "r2.17", mirror, tmp_path / "cache", print)
    assert (folder / "README.md").read_bytes() == README
    assert "no such file" in refusal(tmp_path, "wo", "--mirror", mirror)
    assert not server.asked


def test_no_network(server, tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        mirror = f"http://127.0.0.1:{unused.getsockname()[1]}"
        assert "cannot be reached" in refusal(tmp_path, "cy", "--mirror", mirror)


@pytest.mark.parametrize("kept", [0, 100, -2000, -4])
@pytest.mark.parametrize("announces", [False, True])
def test_a_cut_download(server, tmp_path, kept, announces):
    server.announced, server.body = announces and len(server.body), server.body[:kept]
    assert "cut" in refusal(tmp_path, "cy")


@pytest.mark.parametrize(
    "name", ["../outside.conllu", "/outside.conllu", "a/../../x", "..\\x", "C:x"]
)
def test_an_archive_that_escapes_its_folder(server, tmp_path, name):
    server.body = tarball({"README.md": README, name: b"x"}, folder="")
    assert "outside the archive's folder" in refusal(tmp_path, "cy")


def test_links_in_an_archive_are_not_followed(tmp_path):
    with tarfile.open(tmp_path / "a.tar", "w") as tar:
        link = tarfile.TarInfo("link")
        link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path)
        tar.addfile(link)
        tar.addfile(tarfile.TarInfo("link/file"), io.BytesIO())
    (tmp_path / "out").mkdir()
    assert archives.unpack(tmp_path / "a.tar", tmp_path / "out", "a") == tmp_path / "out" / "link"
    assert not (tmp_path / "file").exists()


def test_too_much(server, tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 50_000)
    assert "unpacks to more than 50,000 bytes" in refusal(tmp_path, "cy")
    monkeypatch.setattr(download, "MAX_DOWNLOAD_BYTES", 1000)
    assert "larger than 1,000 bytes" in refusal(tmp_path, "cy")


def test_a_wrong_name_gets_the_near_ones(server, tmp_path):
    assert "did you mean Welsh" in refusal(tmp_path, "Welch")
    assert "en_ewt" in refusal(tmp_path, "ewt")
    assert "--list" in refusal(tmp_path, "no/such/file.conllu")
    assert not server.asked


def test_folders_that_cannot_be_trained_on(server, tmp_path):
    hidden = write_treebank(tmp_path / "hidden.conllu", [["_/NOUN", "_/VERB", "./PUNCT"]] * 5)
    assert "without its words" in refusal(tmp_path, hidden)
    only_test = folder_of(tmp_path / "pud", {"fi_pud-ud-test.conllu": SAMPLE_DEV.read_bytes()})
    assert "no training file" in refusal(tmp_path, only_test)
    two = {f"{name}/{name}-ud-train.conllu": b"" for name in ("cy_ccg", "wo_wtb")}
    assert "several treebanks" in refusal(tmp_path, folder_of(tmp_path / "release", two))
    broken = folder_of(tmp_path / "broken", {"a.conllu": SAMPLE_TRAIN.read_bytes() + b"1\tx\n"})
    assert "a.conllu, line 1561" in refusal(tmp_path, broken, "-o", "deep/out")
    assert not (tmp_path / "deep").exists()
    pointer = folder_of(tmp_path, {"lfs.conllu": b"version https://x/v1\noid sha256:ab\nsize 12\n"})
    assert "lfs.conllu, line 1" in refusal(tmp_path, pointer / "lfs.conllu")
    assert "nothing.cg3" in refusal(tmp_path, SAMPLE_TRAIN, "--rules", "nothing.cg3")


def test_a_clone_and_its_archives_are_the_same_treebank(server, tmp_path):
    clone = folder_of(tmp_path / "UD_Welsh-CCG", FILES | {"cy_ccg-ud-train.txt": b"Raw text."})
    treebank = read_treebank(clone, "it")
    assert [[x.name for x in files] for files in (treebank.train, treebank.dev, treebank.test)] == [
        ["cy_ccg-ud-train.conllu"],
        [],
        ["cy_ccg-ud-test.conllu"],
    ]
    archive = shutil.make_archive(tmp_path / "UD_Welsh-CCG-r2.16", "zip", tmp_path, clone.name)
    meta = spacy_fstag.build_pipeline(archive).meta
    assert (meta["name"], meta["version"], meta["treebank"]["language"]) == (
        "cy_ccg",
        "2.16.0",
        "Welsh",
    )
    assert not server.asked


def test_your_own_files_and_a_lexicon_rules_and_text(server, tmp_path):
    for name, size in ("train-a", 60), ("train-b", 60):
        (tmp_path / "mine").mkdir(exist_ok=True)
        write_treebank(tmp_path / "mine" / f"{name}.conllu", french(size, seed=len(name)))
    (tmp_path / "a.cg3").write_text('SELECT (NOUN) IF (0 ("<zzz>")) ;\n')
    (tmp_path / "a.txt").write_text("Le chat voit le chien.\n" * 50)
    (tmp_path / "a.tsv").write_text("le\tle\tart\ndort\tdormir\tverbe\n")
    flags = "--lexicon", "a.tsv", "--rules", "a.cg3", "--text", "a.txt"
    flags = [tmp_path / each if each.startswith("a.") else each for each in flags]
    done = invoke_fstag("build", tmp_path / "mine", "--lang", "French", *flags)
    assert done.exit_code == 0 and "cross-validation" in done.stdout, done.output
    nlp = spacy.load("fr_mine")
    model = nlp.get_pipe("fst_tagger").tagger.model
    assert model.analyser and model.rules and model.clusters and nlp.lang == "fr"
    assert sum(model.lexicon.count(word) for word in ".!") == 120
    saved = [file.read_bytes() for file in (tmp_path / "fr_mine").rglob("*") if file.is_file()]
    assert not any(tempfile.gettempdir().encode() in data for data in saved)


def test_a_wheel_requires_its_analyser_and_any_later_release(server, tmp_path):
    pytest.importorskip("build.env")
    pytest.importorskip("pyvoikko")
    corpus = write_treebank(tmp_path / "dev.conllu", french(9))
    done = invoke_fstag("build", corpus, "--lexicon", "spacy_fstag.Voikko.v1", "--wheel", "-o", "x")
    assert done.exit_code == 0 and "too small to give any scores" in done.stdout, done.output
    with zipfile.ZipFile(tmp_path / "x" / "xx_dev-0.0.0-py3-none-any.whl") as wheel:
        lines = wheel.read("xx_dev-0.0.0.dist-info/METADATA").decode().splitlines()
        assert not any(tempfile.gettempdir().encode() in wheel.read(x) for x in wheel.namelist())
    required = [line.partition(": ")[2] for line in lines if line.startswith("Requires-Dist")]
    assert [x for x in required if "fstag" in x] == [f"spacy-fstag>={spacy_fstag.__version__}"]
    assert "pyvoikko" in required


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("cy", "cy_ccg"),
        ("UD_Welsh-CCG", "cy_ccg"),
        ("north sami", "sme_giella"),
        ("EN", "en_ewt"),
        ("de", "de_gsd"),
        ("de_hdt", "de_hdt"),
        ("nb", "no_bokmaal"),
        ("no", "no_bokmaal"),
        ("Norwegian", "no_bokmaal"),
        ("nn", "no_nynorsk"),
        ("pt", "pt_bosque"),
        ("grc", "grc_perseus"),
        ("tr", "tr_boun"),
        ("he", "he_iahltwiki"),
        ("it", "it_isdt"),
        ("la", "la_ittb"),
    ],
)
def test_names(name, code):
    assert find_treebank(name).code == code


def test_the_list_has_the_releases_treebanks():
    shown = invoke_fstag("build", "--list").stdout
    assert "cy_ccg *" in shown and "UD_German-HDT" in shown
    rows = {line.split("UD_")[1].split()[0]: line for line in shown.splitlines() if "UD_" in line}
    assert rows["Faroese-FarPaHC"].endswith(" lemmas") and "-ND" in rows["Portuguese-CINTIL"]
    facts = {fact.rstrip("?") for each in listed_treebanks() for fact in each.lacks}
    assert facts == {"spacing", "punctuation", "lemmas", "features"}
    lines = treebank_file("ud-2.17-treebanks.tsv").read_text("utf-8").splitlines()[1:]
    assert {(x.code, x.repository): x.words for x in listed_treebanks()} == {
        (code, repository): pytest.approx(int(words), abs=51)
        for code, repository, words in map(str.split, lines)
    }


@pytest.mark.parametrize(
    "files",
    [
        {"README.md": b"License: CC BY-NC-ND 4.0\n"},
        {"LICENSE": b"Attribution-NonCommercial-NoDerivatives 4.0"},
        {},
    ],
)
def test_a_licence_that_allows_no_derivatives(tmp_path, files):
    name = "cy_ccg" if files else "pt_cintil"
    write_treebank(tmp_path / f"{name}-ud-train.conllu", french(9))
    done = invoke_fstag("build", folder_of(tmp_path, files), "-o", tmp_path / "out")
    assert "NO DERIVATIVES" in done.stderr
    assert spacy.util.load_meta(tmp_path / "out" / "meta.json")["treebank"]["no_derivatives"]


def test_a_spellers_scores_say_what_they_rest_on(tmp_path):
    done = invoke_fstag("build", SAMPLE_TRAIN.parent, "--speller", "-o", tmp_path / "out")
    assert "Rewriting:" in done.stdout and "Scored on 170 tokens" in done.stdout


def test_a_speller_from_a_treebank_and_a_dictionary(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"fr.aff": b"SET UTF-8\nSFX S Y 1\nSFX S 0 s .\n", "fr.dic": b"1\nhippopotame/S\n"}
    corpus = {"cy_ccg-ud-train.conllu": SAMPLE_DEV.read_bytes()}
    folder_of(tmp_path, files), folder_of(tmp_path / "bank", corpus)
    done = invoke_fstag("build", "bank", "--dictionary", "fr.dic")
    assert "too small to give any scores" in done.output
    for name in files:
        (tmp_path / name).unlink()
    nlp = spacy.load("cy_ccg_speller")
    assert nlp.pipe_names == ["fst_speller"] and not any(nlp.config["paths"].values())
    doc = nlp("hippopotames hipopotames")
    assert [token._.suggestions[0][0] for token in doc if token._.is_misspelled] == ["hippopotames"]
    with pytest.raises(FstagError, match="takes no rules"):
        spacy_fstag.build_pipeline("bank", "other", speller=True, rules="a.cg3")
