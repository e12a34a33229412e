import json
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_fstag.core.validation import require
from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats import bundle as bundles
from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes

BUNDLE = {
    "name": "þ",
    "part": {"costs": np.arange(6, dtype=np.float32).reshape(2, 3), "order": 2},
    "empty": np.zeros((0, 2), np.int32),
}
DATA = bundle_to_bytes("tagger", BUNDLE)


def with_header(header):
    """A file with a right checksum around any header."""
    header += b" " * (-(32 + len(header)) % 64)
    body = header + bytes(128)
    return DATA[:12] + struct.pack("<IQQ", zlib.crc32(body), len(header), 32 + len(body)) + body


def test_a_saved_bundle_comes_back_read_only(tmp_path):
    bundles.write_bundle(tmp_path / "model", "tagger", BUNDLE)
    loaded = bundles.read_bundle(tmp_path / "model", "tagger")
    assert (loaded["name"], loaded["part"]["order"], loaded["empty"].shape) == ("þ", 2, (0, 2))
    assert loaded["part"]["costs"].tolist() == [[0, 1, 2], [3, 4, 5]]
    assert not loaded["part"]["costs"].flags.writeable
    assert bundle_to_bytes("tagger", loaded) == DATA


def test_the_order_of_keys_does_not_matter():
    assert bundle_to_bytes("tagger", dict(reversed(BUNDLE.items()))) == DATA


def test_every_cut_and_every_altered_byte_is_noticed():
    for place in range(len(DATA)):
        altered = DATA[:place] + bytes([DATA[place] ^ 0x40]) + DATA[place + 1 :]
        for data in (DATA[:place], altered):
            with pytest.raises(FormatError):
                bundle_from_bytes("tagger", data)


def test_wrong_files_are_named(tmp_path):
    with pytest.raises(FormatError, match="holds a 'tagger', not a 'speller'"):
        bundle_from_bytes("speller", DATA)
    with pytest.raises(FormatError, match="format version 9"):
        bundle_from_bytes("tagger", DATA[:8] + b"\x09" + DATA[9:])
    with pytest.raises(FormatError, match="model: cannot be read"):
        bundles.read_bundle(tmp_path / "model", "tagger")
    (tmp_path / "model").touch()
    with pytest.raises(FormatError, match="not a spacy-fstag file"):
        bundles.read_bundle(tmp_path / "model", "tagger")


@pytest.mark.parametrize(
    "place",
    [
        [["a"], "|O", [1], 0],
        [["a"], "<i4", [-1], 0],
        [["a"], "<i4", [1000], 0],
        [["a"], "<i4", [1], 3],
        [["a"], "<i4", [1], -64],
        [["a"], "<i4", [2**40, 2**40], 0],
        [["a"], "<i4", [2**40, "x"], 0],
        [["a"], "<i4", [2**62] * 50_000, 0],
    ],
)
def test_arrays_must_lie_within_the_file(place):
    header = json.dumps({"kind": "tagger", "values": {}, "arrays": [place]})
    with pytest.raises(FormatError, match="damaged"):
        bundle_from_bytes("tagger", with_header(header.encode()))


VALUES = st.recursive(
    st.none() | st.integers() | st.floats() | st.sampled_from(["a", "<i4", "|u1", 0, 64]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.just("a"), inner),
    max_leaves=5,
)
PLACES = st.tuples(st.just(["a"]) | VALUES, st.just("<i4") | VALUES, VALUES, st.just(0) | VALUES)


@settings(max_examples=200)
@given(st.just({}) | VALUES, st.lists(PLACES, max_size=2) | VALUES)
def test_fuzz_headers(values, arrays):
    header = json.dumps({"kind": "tagger", "values": values, "arrays": arrays})
    try:
        assert isinstance(bundle_from_bytes("tagger", with_header(header.encode())), dict)
    except FormatError as error:
        assert "damaged" in str(error)


def test_a_loaded_bundle_does_not_depend_on_its_file(tmp_path):
    for path in (tmp_path / "model", tmp_path / "model.xz"):
        bundles.write_bundle(path, "tagger", BUNDLE)
        costs = bundles.read_bundle(path, "tagger")["part"]["costs"]
        path.write_bytes(bytes(len(DATA)))
        assert costs.tolist() == [[0, 1, 2], [3, 4, 5]]


def test_only_a_failed_check_is_called_damage():
    with pytest.raises(FormatError, match="model: damaged: no"), bundles.reading("model"):
        require(False, "no")
    for fault in (TypeError("add() takes no keyword arguments"), FstagError("install pyvoikko")):
        with pytest.raises(FstagError) as caught, bundles.reading("model"):
            raise fault
        assert str(fault) in str(caught.value) and "damaged" not in str(caught.value)
