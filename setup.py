"""Builds the Cython kernels and ships the configs; the rest is declared in pyproject.toml."""

import hashlib
import os
import sys
from pathlib import Path

import Cython
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

if sys.platform == "win32":
    FLAGS = ["/O2"]
else:
    # Without fused multiply-adds, the vector and the portable kernels give the same bits.
    FLAGS = ["-fno-math-errno", "-ffp-contract=off"]
    # A quick or a sanitized build names its own level.
    if not {"-O0", "-O1"} & set(os.environ.get("CFLAGS", "").split()):
        FLAGS += ["-O3", "-g0"]

PACKAGE = Path("spacy_fstag")
# Cython's array support is compiled once into this module, which halves the time to install.
SHARED = "spacy_fstag._cython"
STAMPS = Path("build", "stamps")


class BuildKernels(build_ext):
    """Leaves a kernel in the checkout as it is, if it was built from the same things.

    File times cannot tell: pip builds in new folders, with a newly installed Cython, each time.
    """

    def run(self):
        everything = self.extensions
        self.extensions = [each for each in everything if not self.is_current(each)]
        stamps = {each.name: self.inputs_of(each) for each in self.extensions}
        if self.extensions:
            self.translate()
            super().run()
        if self.inplace:
            STAMPS.mkdir(parents=True, exist_ok=True)
            for name, inputs in stamps.items():
                self.stamp_path(name).write_text(inputs + digest(self.get_ext_fullpath(name)))
        self.extensions = everything

    def is_current(self, extension):
        stamp, built = self.stamp_path(extension.name), self.get_ext_fullpath(extension.name)
        if self.force or not (self.inplace and stamp.exists() and os.path.exists(built)):
            return False
        return stamp.read_text() == self.inputs_of(extension) + digest(built)

    def stamp_path(self, name):
        return STAMPS / f"{name}.{sys.implementation.cache_tag}"

    def inputs_of(self, extension):
        headers = [path for kind in ("pxd", "pxi", "h") for path in PACKAGE.rglob(f"*.{kind}")]
        settings = [os.environ.get(name) for name in ("CC", "CFLAGS", "CPPFLAGS", "LDFLAGS")]
        files = digest("setup.py", *extension.sources, *sorted(headers))
        return f"{Cython.__version__} {settings!a} {files} "

    def translate(self):
        kernels = [each for each in self.extensions if each.name != SHARED]
        translated = cythonize(
            [*kernels, Extension(SHARED, [])],
            build_dir="build/cython",
            shared_utility_qualified_name=SHARED,
            nthreads=(os.cpu_count() or 0) if sys.platform == "linux" else 0,
            cache=os.environ.get("CYTHON_CACHE_DIR", False),
            compiler_directives={
                "language_level": 3,
                "boundscheck": False,
                "wraparound": False,
                "cdivision": True,
                "initializedcheck": False,
                "auto_pickle": False,
            },
        )
        by_name = {each.name: each for each in translated}
        for each in self.extensions:
            each.sources, each.depends = by_name[each.name].sources, by_name[each.name].depends


def digest(*paths):
    return hashlib.sha256(b"".join(Path(path).read_bytes() for path in paths)).hexdigest()


kernels = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["."],
        extra_compile_args=FLAGS,
    )
    for source in sorted(PACKAGE.rglob("*.pyx"))
]

setup(
    packages=[*find_packages(include=["spacy_fstag*"]), "spacy_fstag.configs"],
    package_dir={"spacy_fstag.configs": "configs"},
    ext_modules=[*kernels, Extension(SHARED, [], extra_compile_args=FLAGS)],
    cmdclass={"build_ext": BuildKernels},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
