"""Builds the Cython kernels and ships the configs; the rest is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

# Without fused multiply-adds, the vector and the portable kernels give the same bits.
FLAGS = (
    ["/O2"] if sys.platform == "win32" else ["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"]
)

extensions = [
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
        extensions,
        build_dir="build/cython",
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
