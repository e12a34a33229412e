"""Random damage to a bundle, for the fuzz tests."""

import copy

import numpy as np

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes, reading

ODD_VALUES = [None, -1, 0, 1, 2**31, 2**70, -1e30, 1e30, float("nan"), "", "x", [], [[]], {}, True]


def leaves(node):
    for key, value in node.items():
        yield node, key
        if isinstance(value, dict):
            yield from leaves(value)


def mutate(bundle, rng):
    node, key = rng.choice(list(leaves(bundle)))
    value = node[key]
    if isinstance(value, np.ndarray) and value.size and rng.random() < 0.9:
        if rng.random() < 0.3:
            node[key] = rng.choice([value[:-1], value[:0], value[::-1], value[..., :-1], value.T])
            return
        raw = np.array(value).reshape(-1).view(np.uint8)
        for _ in range(rng.choice([1, 3, 50])):
            raw[rng.randrange(len(raw))] = rng.choice([0, 1, 127, 128, 255, rng.randrange(256)])
        node[key] = raw.view(value.dtype).reshape(value.shape)
    elif isinstance(value, list) and value and rng.random() < 0.7:
        value[rng.randrange(len(value))] = rng.choice(ODD_VALUES)
    elif rng.random() < 0.2:
        del node[key]
    else:
        node[key] = rng.choice(ODD_VALUES)


def load(read, bundle, *arguments):
    """What `read` makes of a bundle that has been in a file, or None if a check refuses it.

    A loader that fails in another way, as by a TypeError, raises a plain FstagError instead.
    """
    try:
        with reading("model"):
            return read(bundle_from_bytes("part", bundle_to_bytes("part", bundle)), *arguments)
    except FormatError:
        return None


def altered_loads(component, kind, original, rng, rounds):
    """Yields whenever the component has loaded a damaged model. It must refuse some, not all."""
    refused = 0
    for _ in range(rounds):
        bundle = copy.deepcopy(original)
        mutate(bundle, rng)
        try:
            component.from_bytes(bundle_to_bytes(kind, bundle))
        except FormatError:
            refused += 1
            continue
        yield
    assert 0 < refused < rounds
