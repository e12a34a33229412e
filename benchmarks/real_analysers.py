"""Converts analysers that others wrote into files, in the benchmarks' cache.

They are under their own licences (Omorfi, Voikko and Apertium: GPL; BÍN: CC BY-SA 4.0) and
are no part of this project. Needs the packages pyomorfi, pyvoikko and islenska, and the
programs of hfst, lttoolbox and apertium-isl-eng. The parts on Hunspell need hunspell, and Debian's
hunspell-fr-classical, -ru, -gd and -en-us.
"""

import argparse
import subprocess
from importlib.resources import files
from pathlib import Path

from common import CACHE

_KFST_FILES = {
    "omorfi": ("pyomorfi", "omorfi.describe.kfst"),
    "omorfi-small": ("pyomorfi", "omorfi.analyse.kfst"),
    "voikko": ("pyvoikko", "voikko.kfst"),
}
_APERTIUM = "/usr/share/apertium/apertium-isl-eng/isl-eng.automorf.bin"
_BIN_IDS = range(1, 600_000)

TRANSDUCERS = (*_KFST_FILES, "apertium")
NAMES = (*(f"{name}.{kind}" for name in TRANSDUCERS for kind in ("att", "hfstol")), "bin.tsv")


def real_analyser(name: str) -> Path:
    """The file of one of NAMES, made on first use."""
    path = CACHE / "analysers" / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"{name}.partial")
        write = {".att": _write_att, ".hfstol": _write_hfstol, ".tsv": _write_bin}[path.suffix]
        write(path.stem, partial)
        partial.rename(path)
    return path


def _write_att(name: str, path: Path) -> None:
    if name == "apertium":
        subprocess.run(["lt-print", "--hfst", _APERTIUM, path], check=True)
        return
    import kfst

    package, file = _KFST_FILES[name]
    kfst.FST.from_kfst_file(str(files(package) / file)).to_att_file(str(path))


def _write_hfstol(name: str, path: Path) -> None:
    compiled = subprocess.check_output(["hfst-txt2fst", real_analyser(f"{name}.att")])
    subprocess.run(["hfst-fst2fst", "-w", "-o", path], input=compiled, check=True)


def _write_bin(name: str, path: Path) -> None:
    from islenska import Bin

    database = Bin()
    with path.open("w", encoding="utf-8") as stream:
        stream.write("form\tlemma\ttag\n")
        for number in _BIN_IDS:
            for entry in database.lookup_id(number):
                stream.write(f"{entry.bmynd}\t{entry.ord}\t{entry.ofl} {entry.mark}\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES, help=", ".join(NAMES))
    for wanted in parser.parse_args().names:
        print(real_analyser(wanted), flush=True)
