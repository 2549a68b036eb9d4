"""Damaged and foreign files, stored ones, and the checker by itself."""

import re
import struct
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pytest
from certificates import certified, claim_of, load, save
from programs import python

import hybridray as hr
from hybridray.checker import Rejected, check, container
from hybridray.checker.checking import instance_of
from hybridray.checker.container import FIRST_LINE, Part
from hybridray.runs.certificate_file import frame

PLACE = r"^(the claim|the end|part \d+, from byte [\d,]+(, step \d+)?): "
SHOP = hr.FlowShop(np.random.default_rng(2).integers(1, 99, (9, 5)))


@pytest.fixture
def proof(tmp_path):
    certified(SHOP, tmp_path / "proof")
    return tmp_path / "proof"


def test_every_changed_byte_and_every_cut_is_rejected_with_its_place(proof):
    whole = proof.read_bytes()
    flipped = (whole[:k] + bytes([x ^ 1 << k % 8]) + whole[k + 1 :] for k, x in enumerate(whole))
    for damaged in *flipped, *(whole[:k] for k in range(1, len(whole))), whole + b"\0":
        proof.write_bytes(damaged)
        assert container.holds_certificate(proof)
        with pytest.raises(Rejected, match=PLACE):
            check(SHOP, proof)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"problem": "qap"}, "another kind of problem"),
        ({"problem": ["flowshop"]}, "another kind of problem"),
        ({"digest": "0" * 64}, "another instance"),
        ({"objective": "1"}, "it states another"),
        ({"solution": None}, "it states another"),
        ({"solution": [0] * 9}, "no order of the jobs"),
        ({"solution": [-1, *range(8)]}, "outside 0 to 8"),
        ({"solution": [True, 0, *range(2, 9)]}, "not a list of whole numbers"),
        ({"solution": "__import__('os')"}, "not a list of whole numbers"),
    ],
)
def test_a_wrong_claim_is_rejected(proof, change, reason):
    claim, parts = load(SHOP, proof)
    save(proof, claim._replace(**change), parts)
    with pytest.raises(Rejected, match=f"^the claim: .*{reason}"):
        check(SHOP, proof)


@pytest.mark.parametrize("text", [b"[" * 10**6, b"\xff", b"[]", b"{}", b"9" * 10**5], ids=len)
def test_a_claim_that_is_no_claim_is_rejected(proof, text):
    proof.write_bytes(FIRST_LINE + frame(text) + frame(b""))
    with pytest.raises(Rejected, match="not the JSON that it should be"):
        check(SHOP, proof)


def test_a_newer_format_says_so(proof):
    proof.write_bytes(proof.read_bytes().replace(b"certificate 1", b"certificate 2"))
    with pytest.raises(Rejected, match="version 2: upgrade"):
        check(SHOP, proof)


def test_a_part_cannot_prove_its_node_by_leaving_it_open(proof):
    claim, root = claim_of(SHOP, list(range(9))), instance_of(SHOP).root
    save(proof, claim, [Part(root, root, zlib.compress(b""))] * 3)
    with pytest.raises(Rejected, match="leaves 1 of its nodes open"):
        check(SHOP, proof)


def test_what_unpacks_to_a_huge_size_takes_little_memory(proof):
    (claim, parts), bomb = load(SHOP, proof), zlib.compress(bytes(2 * 10**8), 1)
    save(proof, claim, [])
    head = proof.read_bytes()[:-8]
    save(proof, claim, [parts[0]._replace(steps=bomb), *parts[1:]])
    for data in proof.read_bytes(), head + frame(bomb), head + struct.pack("<I", 2**32 - 1):
        proof.write_bytes(data)
        tracemalloc.start()
        with pytest.raises(Rejected, match=r"part 1.*(too large|over the limit)"):
            check(SHOP, proof)
        assert tracemalloc.get_traced_memory()[1] < 5 * 10**7
        tracemalloc.stop()


def stored(name):
    rng, grid = np.random.default_rng(0), np.argwhere(np.ones((2, 3)))
    profits, *weights = rng.integers(1, 60, (3, 12))
    return {
        "flowshop": SHOP,
        "knapsack": hr.Knapsack(profits, weights, [150, 170], requires=[(0, 1)], copies=2),
        "multiknapsack": hr.MultipleKnapsack(profits[:7], weights[0][:7], [60, 75]),
        "qap": hr.QAP(rng.integers(0, 9, (5, 5)), abs(grid[:, None] - grid).sum(axis=2)),
        "line": hr.QAP(np.diag(profits[:5], 1), abs(grid[:, None] - grid).sum(axis=2)),
    }[name]


STORED = sorted((Path(__file__).parent / "format_1").glob("*.proof"))


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_certificates_of_format_1_are_still_accepted(path):
    problem = stored(path.stem)
    assert int(check(problem, path).objective) == hr.solve(problem, workers=1).objective


WITHOUT_NUMBA = """
import re, sys
sys.modules["numba"] = sys.modules["ray"] = None
import hybridray.checker
print([name for name in sys.modules if name.startswith("hybridray.") and ".checker" not in name])
from hybridray.cli.app import app
for script, proof in zip(sys.argv[1::2], sys.argv[2::2]):
    app(["check", script, proof], standalone_mode=False)
print([name for name in sys.modules if re.match(r"hybridray.*(kernels|actors|search)", name)])
"""


@pytest.mark.slow
def test_the_checker_runs_without_numba_and_without_the_solver(tmp_path):
    arguments = []
    for path in STORED:
        problem = stored(path.stem)
        np.savez(tmp_path / path.stem, **problem.arrays())
        arrays = f"dict(numpy.load({str(tmp_path / path.stem)!r} + '.npz'))"
        code = f"import numpy, hybridray\nproblem = hybridray.{type(problem).__name__}"
        (tmp_path / f"{path.stem}.py").write_text(f"{code}.from_arrays({arrays})")
        arguments += [tmp_path / f"{path.stem}.py", path]
    printed = python("-W", "error::RuntimeWarning", "-c", WITHOUT_NUMBA, *arguments)
    assert len(re.findall("accepted", printed)) == len(STORED) == 5
    assert printed.splitlines()[0] == printed.splitlines()[-1] == "[]"
