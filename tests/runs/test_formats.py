import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import hybridray as hr

FIXTURES = Path(__file__).parents[1] / "format_1"


@pytest.mark.parametrize("kind", ["qap", "q3ap", "flowshop", "knapsack", "supersequence"])
def test_proofs_stored_in_format_1_still_resume(kind, tmp_path):
    """The node count shows that the stored intervals still mean the same part of the same tree."""
    folder = shutil.copytree(FIXTURES / kind, tmp_path / kind)
    (stored,) = hr.load_results(folder).itertuples()
    assert (stored.problem, stored.format_version, stored.status) == (kind, 1, "feasible")
    expected = json.loads((FIXTURES / "expected.json").read_text())[kind]
    result = hr.resume(folder, workers=1)
    assert [result.status, result.objective, result.nodes] == ["optimal", *expected]


def test_heuristic_runs_and_experiments_stored_in_format_1_still_open(tmp_path):
    folder = shutil.copytree(FIXTURES / "heuristic", tmp_path / "run")
    stored = hr.load_results(folder).objective[0]
    assert hr.resume(folder, iterations=100, workers=1).objective <= stored
    table = pd.read_parquet(FIXTURES / "experiment" / "results.parquet")
    pd.testing.assert_frame_equal(hr.load_results(FIXTURES / "experiment")[list(table)], table)


@pytest.mark.parametrize("kind", ["qap", "q3ap", "flowshop", "knapsack", "supersequence"])
def test_a_migrated_proof_keeps_its_progress_and_gets_a_fingerprint(kind, tmp_path):
    folder = shutil.copytree(FIXTURES / kind, tmp_path / kind)
    stored = hr.load_results(folder).unexplored[0]
    assert hr.resume(folder, iterations=0).unexplored == stored
    document = json.loads((folder / "checkpoint.json").read_text())
    assert document["format_version"] == 3
    assert document["state"]["proof"]["tree"]["fingerprint"]
    result = hr.resume(folder, workers=1)
    expected = json.loads((FIXTURES / "expected.json").read_text())[kind]
    assert [result.objective, result.nodes] == expected


FORMAT_2 = FIXTURES.with_name("format_2")
REST_OF_PROOF = json.loads((FORMAT_2 / "expected.json").read_text())


@pytest.mark.parametrize("tree", REST_OF_PROOF)
def test_proofs_stored_in_format_2_still_resume(tree, tmp_path):
    """One for each tree. Commit 51c8656 wrote them, and took so many nodes for the rest."""
    folder = shutil.copytree(FORMAT_2 / tree, tmp_path / tree)
    assert 0 < hr.load_results(folder).unexplored[0] < 1
    result = hr.resume(folder, workers=1, iterations=10**9)
    assert [result.status, result.objective, result.nodes] == ["optimal", *REST_OF_PROOF[tree]]
