"""Unit vectors, their principal axes, and a tree of k-means clusters over them."""

from collections.abc import Sequence

import numpy as np

_SAMPLE = 20_000
_ROUNDS = 12


def unit_rows(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)


def principal_axes(centred: np.ndarray, count: int) -> np.ndarray:
    """The directions of most variance, as columns."""
    _, axes = np.linalg.eigh((centred.T @ centred).astype(np.float64))
    return np.ascontiguousarray(axes[:, : -count - 1 : -1], np.float32)


def cluster_tree(
    vectors: np.ndarray, branching: Sequence[int], rng: np.random.Generator
) -> np.ndarray:
    """Each row's leaf, as a number whose digits are the branches taken from the root.

    Centres are fitted to the first rows of each cluster, so put the most reliable first.
    """
    leaves = np.zeros(len(vectors), np.int64)
    for branches in branching:
        parents = leaves
        leaves = parents * branches
        for parent in np.unique(parents):
            members = np.flatnonzero(parents == parent)
            centres = _fit_centres(vectors[members[:_SAMPLE]], branches, rng)
            leaves[members] += (vectors[members] @ centres.T).argmax(axis=1)
    return leaves


def _fit_centres(sample: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Spherical k-means, started as k-means++ is."""
    centres = sample[:1].repeat(count, axis=0)
    distances = np.full(len(sample), 2.0)
    for centre in centres:
        centre[:] = sample[rng.choice(len(sample), p=distances / distances.sum())]
        distances = np.minimum(distances, np.maximum(1 - sample @ centre, 1e-9))
    for _ in range(_ROUNDS):
        nearest = (sample @ centres.T).argmax(axis=1)
        membership = (nearest == np.arange(count)[:, None]).astype(np.float32)
        centres = unit_rows(membership @ sample + 1e-6 * centres)
    return centres
