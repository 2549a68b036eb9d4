import numpy as np
import pytest

import hybridray as hr
from hybridray.search.gene_pool import GenePool


@pytest.mark.parametrize("kind", ["qap", "q3ap"])
def test_a_child_is_of_permutations_and_keeps_what_its_parents_share(kind):
    model, rng = hr.read("tai12a", kind).model(), np.random.default_rng(0)
    mother = model.random(rng)
    father = mother.reshape(-1, 12)[:, [0, 1, 2, *(3 + rng.permutation(9))]].ravel()
    pool = GenePool(model, rng, 4, [model.candidate(mother)])
    assert (pool.cross() == mother).all()
    assert pool.add(model.candidate(father), spacing=0)
    assert pool.distances(mother).tolist() == [0, (mother != father).mean()]
    children = np.array([pool.cross() for _ in range(200)])
    assert (np.sort(children.reshape(-1, 12)) == np.arange(12)).all()
    assert (children[:, mother == father] == mother[mother == father]).all()
    for parent in mother, father:
        assert 0.35 < (children == parent)[:, mother != father].mean() < 0.55
