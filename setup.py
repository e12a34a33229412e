"""Builds the Cython kernels and ships the configs; the rest is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

if sys.platform == "win32":
    FLAGS = ["/O2"]
else:
    # Without fused multiply-adds, the vector and the portable kernels give the same bits.
    FLAGS = ["-fno-math-errno", "-ffp-contract=off"]
    if "-fsanitize" not in os.environ.get("CFLAGS", ""):
        FLAGS += ["-O3", "-g0"]

# Cython's array support is compiled once into this module, which halves the time to install.
SHARED = "spacy_fstag._cython"

kernels = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["."],
        extra_compile_args=FLAGS,
    )
    for source in sorted(Path("spacy_fstag").rglob("*.pyx"))
]

setup(
    packages=[*find_packages(include=["spacy_fstag*"]), "spacy_fstag.configs"],
    package_dir={"spacy_fstag.configs": "configs"},
    ext_modules=cythonize(
        [*kernels, Extension(SHARED, [], extra_compile_args=FLAGS)],
        build_dir="build/cython",
        shared_utility_qualified_name=SHARED,
        nthreads=(os.cpu_count() or 0) if sys.platform == "linux" else 0,
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
