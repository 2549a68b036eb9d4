"""Small QAPs that strain a bound, for the tests of the RLT and DNN bounds."""

import itertools

import cases
import numpy as np

import hybridray as hr

EXTREMES = ["outliers", "vast", "tiny", "linear-vast", "far-from-zero", "forbidden", "penalties"]


def instance(kind, seed, size):
    if kind in cases.QAP_KINDS:
        return cases.qap(kind, seed, size)
    rng = np.random.default_rng(seed)
    flow, distance, linear = rng.integers(0, 50, (3, size, size))
    few = rng.random((size, size)) < 0.25
    match kind:
        case "outliers":
            return hr.QAP(flow + 10**6 * few, distance + 10**5 * few.T)
        case "vast":
            return hr.QAP(*rng.integers(-(2**28), 2**28, (2, size, size)) // (1 + size // 8))
        case "tiny":
            return hr.QAP(*rng.random((2, size, size)) * 1e-100)
        case "linear-vast":
            return hr.QAP(flow, distance, (linear - 25) * 10**15 + flow)
        case "far-from-zero":
            return hr.QAP(flow + 10**8, distance - 10**8, linear)
        case "penalties":
            return hr.QAP(flow, distance, linear + 10**12 * few)
    return hr.QAP(flow, distance, linear, forbidden=np.argwhere(few & ~np.eye(size, dtype=bool)))


def grid(size, seed):
    """Sparse flows on a grid four wide, as in Nugent's instances."""
    rng = np.random.default_rng(seed)
    x, y = np.divmod(np.arange(size), 4)
    flow = np.triu(rng.choice([0, 0, 0, 1, 2, 5, 10], (size, size)), 1)
    return hr.QAP(flow + flow.T, abs(x - x[:, None]) + abs(y - y[:, None]))


def rlt_prover(problem):
    return problem.model().prover().named("rlt")


def rlt_tree(model):
    return model.prover().named("rlt").tree()


def every_solution(model):
    genes = np.array(list(itertools.permutations(range(model.size))), np.int32)
    return genes, model.costs(genes)
