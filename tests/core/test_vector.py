"""vector.h, compiled with and without its AVX2 build, gives the same bits."""

import ctypes
import platform
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import ROOT

HEADER = "spacy_fstag/core/vector.h"
# The flags of setup.py that bear on arithmetic.
FLAGS = ["-O3", "-fno-math-errno", "-ffp-contract=off"]
# Each loop reads and writes the arrays f (floats), s (shorts), b (bytes) and i (ints).
CALLS = {
    "add_scaled": "(f, f + 9001, f[1], n)",
    "dot": "(f + 3, f + 9001, n)",
    "add_products": "(f, f + 9001, 6, n, 1, f + 20000, n, n)",
    "adagrad": "(f, squares, f + 9001, 0.1f, 0.025f, n)",
    "sum_rows": "(f, b, rows, 200, 0.37f, n)",
    "quantize": "(s, large, n)",
    "project": "(b, s, s + 1001, i, n)",
    "decay_context": "(s, b, s + 1001, decay, n)",
    "score_tags": "(i, rows + 3, 20, s, s + 1001, window, decay, n)",
}
PROLOGUE = """
    static float squares[256], large[256];
    static int16_t decay[60000];
    int32_t rows[200];
    const int8_t *window[3] = {b, b + 301, b + 602};
    for (int k = 0; k < 256; k++) squares[k] = 0.1f + fabsf(f[k]), large[k] = 20000 * f[k];
    for (int k = 0; k < 60000; k++) decay[k] = (b[k] & 127) % 113;
    for (int k = 0; k < 200; k++) rows[k] = b[k] & 127;
"""


@pytest.fixture(scope="module")
def builds(tmp_path_factory):
    cpu = Path("/proc/cpuinfo")
    if (
        platform.libc_ver()[0] != "glibc"
        or "avx2" not in cpu.read_text()
        or not shutil.which("gcc")
    ):
        pytest.skip("the AVX2 build needs gcc, glibc and a processor with AVX2")
    folder = tmp_path_factory.mktemp("vector")
    functions = [
        f"void {name}(float *f, int16_t *s, int8_t *b, int32_t *i, int n) {{{PROLOGUE}"
        f"{'f[0] = ' * (name == 'dot')}fstag_{name}{arguments};}}"
        for name, arguments in CALLS.items()
    ]
    marker = "#ifdef FSTAG_HAS_AVX2_BUILD\nint has_avx2_build;\n#endif"
    (folder / "loops.c").write_text("\n".join([f'#include "{HEADER}"', marker, *functions]))
    libraries = []
    for name in "FSTAG_USUAL", "FSTAG_PORTABLE":
        command = ["gcc", *FLAGS, f"-D{name}", f"-I{ROOT}", "-shared", "-fPIC", "loops.c"]
        subprocess.run([*command, "-o", name, "-lm"], cwd=folder, check=True)
        libraries.append(ctypes.CDLL(str(folder / name)))
    assert [hasattr(library, "has_avx2_build") for library in libraries] == [True, False]
    return libraries


def random_arrays(seed):
    random = np.random.RandomState(seed)
    # Small numbers, and numbers that saturate.
    reach = [100, 32767][seed % 2]
    return [
        random.normal(size=100_000).astype(np.float32),
        random.randint(-reach, reach, 100_000).astype(np.int16),
        random.randint(-128, 128, 100_000).astype(np.int8),
        random.randint(-(2**22), 2**22, 1000).astype(np.int32),
    ]


@pytest.mark.parametrize("name", CALLS)
def test_both_builds_give_the_same_bits(builds, name):
    for seed, width in enumerate([32, 32, 64, 96, 256, 256]):
        results = []
        for library in builds:
            arrays = random_arrays(seed)
            getattr(library, name)(*(ctypes.c_void_p(each.ctypes.data) for each in arrays), width)
            results.append(b"".join(each.tobytes() for each in arrays))
        untouched = b"".join(each.tobytes() for each in random_arrays(seed))
        assert results[0] == results[1] != untouched


def test_every_loop_is_compared_under_the_real_flags():
    lines = (ROOT / HEADER).read_text().splitlines()
    loops = {
        line.split("fstag_")[1].split("(")[0] for line in lines if line[:13] == "FSTAG_VECTOR "
    }
    assert loops | {"project"} == set(CALLS)
    assert all(f'"{flag}"' in (ROOT / "setup.py").read_text() for flag in FLAGS)
