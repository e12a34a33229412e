import os

import pytest

from spacy_fstag.formats.corpus.files import list_files


def listed(root):
    with pytest.warns(UserWarning) as told:
        files = [file.relative_to(root).as_posix() for file in list_files(root)]
    return files, "\n".join(str(each.message) for each in told)


@pytest.fixture
def root(tmp_path):
    for name in ("in/z/a.conllu", "in/license.conllu", "far/b.tsv", "beside.conllu"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    return tmp_path / "in"


def test_links_are_followed_and_no_folder_is_read_twice(root):
    for name, target in {"far": "../far", "again": "z", "z/loop": "..", "up": ".."}.items():
        (root / name).symlink_to(target)
    files, told = listed(root)
    assert files == ["far/b.tsv", "license.conllu", "z/a.conllu"]
    assert told.endswith(": again, up, z/loop")


def test_a_folder_that_cannot_be_read_is_named(root, monkeypatch):
    def scandir(path, real=os.scandir):
        if path.name == "z":
            raise PermissionError(13, "Permission denied")
        return real(path)

    monkeypatch.setattr(os, "scandir", scandir)
    files, told = listed(root)
    assert files == ["license.conllu"] and "z: cannot be read (Permission denied)" in told
