import numpy as np
import pytest

from spacy_fstag.learning.hashed import HashedWeights


@pytest.mark.parametrize("count", [0, 1, 300, 4096])
def test_fuzz_packing_changes_no_weight(count):
    random, dense = np.random.RandomState(count), np.zeros(1 << 12, np.float16)
    places = np.sort(random.permutation(len(dense))[:count]).astype(np.uint32)
    dense[places] = random.normal(size=count) * random.choice([1e-6, 1, 100], count)
    weights = HashedWeights.from_bundle({"bits": 12, "places": places, "values": dense[places]})
    assert [weights.score([key + len(dense)]) for key in range(len(dense))] == dense.tolist()
