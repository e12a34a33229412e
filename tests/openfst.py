"""OpenFst as the judge of best paths. A test that uses it is skipped without pynini."""

import pytest


def compile_all(folder, names):
    fst = pytest.importorskip("pywrapfst", reason="pynini is not installed")
    symbols = fst.SymbolTable.read_text(str(folder / "symbols.txt"))
    compiled = []
    for name in names:
        compiler = fst.Compiler(isymbols=symbols, osymbols=symbols)
        compiler.write((folder / name).read_text(encoding="utf-8"))
        compiled.append(compiler.compile().arcsort("ilabel"))
    return compiled, symbols


def shortest_path(transducers, symbols):
    """The output and cost of their composition's best path, or None if it has no path."""
    import pywrapfst as fst

    composed = transducers[0]
    for factor in transducers[1:]:
        composed = fst.compose(composed, factor).rmepsilon()
    path = fst.shortestpath(composed).topsort()
    if not path.num_states():
        return None
    labels = [arc.olabel for state in path.states() for arc in path.arcs(state) if arc.olabel]
    cost = float(fst.shortestdistance(path, reverse=True)[path.start()])
    return [symbols.find(label) for label in labels], cost
