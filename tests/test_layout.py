"""The package keeps the shape that docs/architecture.md describes."""

import ast
import importlib
import inspect
import re
from collections import Counter, defaultdict

import pytest
from support import ROOT

PACKAGE = ROOT / "spacy_fstag"
SOURCES = sorted(
    path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".pyi", ".pyx", ".pxd", ".pxi")
)
KERNELS = [path for path in SOURCES if path.suffix == ".pyx"]


def documented_layers():
    """Each folder's row in the manual's table, from the top."""
    text = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| (`\w+/`.*?) \|", text.partition("## The package")[2])
    return {name: row for row, cell in enumerate(rows) for name in re.findall(r"`(\w+)/`", cell)}


def test_imports_point_down_the_list():
    layers = documented_layers()
    assert set(layers) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    upward = []
    for path in SOURCES:
        own = path.relative_to(PACKAGE).parts
        for dots, folder in re.findall(r"from (\.+)(\w+)", path.read_text("utf-8")):
            leaves_folder = len(dots) == len(own) > 1
            if leaves_folder and folder != "errors" and layers[folder] < layers[own[0]]:
                upward.append(("/".join(own), folder))
    assert set(upward) == {("pipeline/speller_factory.py", "spelling")}


def test_a_folder_has_at_most_fifteen_modules():
    modules = {path.with_suffix("") for path in SOURCES if path.stem != "__init__"}
    assert max(Counter(module.parent for module in modules).values()) <= 15


def test_no_type_name_has_two_meanings():
    definition = r"(?m)^(?:(?:cp?def )?(?:class|struct|enum) _?(\w+)|([A-Z][a-z]\w*) = (?!TypeVar))"
    homes = defaultdict(set)
    for path in SOURCES:
        for names in re.findall(definition, path.read_text("utf-8")):
            # An included file is part of its folder's kernel.
            module = path.with_name("kernel") if path.suffix == ".pxi" else path.with_suffix("")
            homes["".join(names)].add(module)
    assert [name for name, modules in homes.items() if len(modules) > 1] == []


def test_kernels_keep_the_line_length_that_ruff_cannot_check():
    paths = [*SOURCES, *PACKAGE.rglob("*.h")]
    assert [p.name for p in paths if max(map(len, p.read_text("utf-8").split("\n"))) > 100] == []


def parameters_of(function):
    arguments = function.args
    return [each.arg for each in arguments.args + arguments.kwonlyargs if each.arg != "cls"]


@pytest.mark.parametrize("kernel", KERNELS, ids=lambda path: f"{path.parent.name}.{path.stem}")
def test_a_stub_says_what_its_kernel_has(kernel):
    """mypy sees only the stubs. One is needed wherever Python code can call a kernel."""
    name = ".".join(kernel.relative_to(ROOT).with_suffix("").parts)
    stub = kernel.with_suffix(".pyi")
    if not stub.exists():
        assert not re.search(r"(?m)^ *def (?!_)", kernel.read_text("utf-8"))
        return
    waiting = [(importlib.import_module(name), ast.parse(stub.read_text("utf-8")))]
    for owner, tree in waiting:
        for node in tree.body:
            if isinstance(node, ast.AnnAssign):
                assert hasattr(owner, node.target.id), node.target.id
            elif isinstance(node, ast.ClassDef):
                waiting.append((getattr(owner, node.name), node))
            elif isinstance(node, ast.FunctionDef) and not node.name.startswith("__"):
                member = getattr(owner, node.name)
                if callable(member):
                    assert list(inspect.signature(member).parameters) == parameters_of(node)
