"""What looks like a rule is used or asked about, and every remedy leads somewhere."""

import re
from itertools import permutations

import numpy as np
import pytest
from programs import ROOT
from typed_tables import optimum, read_noting, saved, settled

import hybridray as hr
from hybridray.problems.core.catalog import declarations
from hybridray.problems.reading.account import Doubt

ITEMS = (
    "id,name,benefit,cost,{}\nK1,Kiln,80,36,{}\nK2,Dryer,46,12,{}\nK3,Silo,48,14,{}\n,budget,,50,"
)
JOBS = "Order,Saw,Mill,{}\n1041,5,9,{}\n1057,7,3,{}\n1063,4,6,{}"


def written(tmp_path, content, name="a.csv"):
    (tmp_path / name).write_text(content)
    return tmp_path / name


@pytest.mark.parametrize(
    "content",
    [
        ITEMS.format("Mutually exclusive", 1, 1, 2),
        ITEMS.format("link", "", "", "K1 and K2"),
        ITEMS.format("link", "", "kiln", ""),
        ITEMS.format("Remarks", "", "only if Kiln is built", ""),
        JOBS.format("Follows", 0, 1041, 1041),
        JOBS.format("Predecessor", "", 1041, ""),
        JOBS.format("After", "", "1041; 1063", ""),
        "Job,Saw,Mill\nA,5,9\nB,7,3\nC,4,6\n\nJob,Depends on\nB,A\nC,A",
        "flow,A,B,Keep apart\nA,0,3,B\nB,2,0,\n\ndistance,X,Y\nX,0,4\nY,4,0",
    ],
)
def test_a_column_that_ties_things_together_is_never_just_text(tmp_path, content):
    with pytest.raises(Doubt, match="seems to state a rule") as caught:
        hr.read(written(tmp_path, content))
    (ignoring,) = (x.options for x in caught.value.meanings if "ignore" in x.options)
    assert read_noting(tmp_path / "a.csv", **ignoring)


@pytest.mark.parametrize(
    ("column", "best"),
    [
        (("requires", "", "", "K2"), 126),
        (("exclusive_group", "heat", "", "heat"), 126),
        (("Pick one", "a", "a", "a"), 80),
    ],
)
def test_a_column_whose_rule_is_plain_is_kept(tmp_path, column, best):
    assert optimum(read_noting(written(tmp_path, ITEMS.format(*column)))[0]) == best


def test_a_condition_on_an_unknown_item_is_refused(tmp_path):
    with pytest.raises(hr.InputError, match="names 'Ofen', which is no item"):
        hr.read(written(tmp_path, ITEMS.format("Voraussetzung", "", "", "Ofen")))


@pytest.mark.parametrize(
    "content",
    [
        ITEMS.format("Notes", "", "cheaper than Kiln", "") + "agreed in May",
        ITEMS.format("requires", "", "", ""),
        "flow,A,B,\nA,0,3,busy in May\nB,2,0,\n\ndistance,X,Y,Notes\nX,0,4,\nY,4,0,by the stairs",
    ],
)
def test_notes_and_empty_columns_state_no_rule(tmp_path, content):
    assert optimum(hr.read(written(tmp_path, content))) in (128, 20)


def test_machines_that_are_alike_may_be_parallel(tmp_path):
    file = written(tmp_path, "Job,Saw,Mill 1,Mill 2,Mill 3\nA,5,9,9,9\nB,7,3,3,3\nC,4,6,6,6")
    with pytest.raises(Doubt, match="parallel machines"):
        hr.read(file)
    assert [shop.kind for shop in settled(file, None)] == ["flowshop", "hybrid"]
    _, (warning,) = read_noting(written(tmp_path, "Job,Saw,Mill 1,Mill 2\nA,5,9,8\nB,7,3,4"))
    assert "in turn" in warning


def makespan(setups, runs, ahead):
    def of(order):
        free = [0] * runs.shape[1]
        for job in order:
            end = 0
            for k, (setup, run) in enumerate(zip(setups[job], runs[job], strict=True)):
                end = free[k] = max(free[k] + setup, end + (0 if ahead else setup)) + run
        return free[-1]

    return min(map(of, permutations(range(len(runs)))))


@pytest.mark.parametrize("seed", range(6))
def test_setups_beside_the_run_times(tmp_path, seed):
    rng, machines = np.random.default_rng(seed), ["Lathe", "Mill", "Drill"]
    setups, runs = rng.integers(1, 15, (5, 3)), rng.integers(15, 40, (5, 3))
    pairs = np.dstack([setups, runs]).tolist()
    rows = [
        [["Part", *(f"{name} {kind}" for name in machines for kind in ("setup", "run"))]],
        [["Job", *(f"{kind} {k}" for k in (1, 2, 3) for kind in ("Setup", "Time"))]],
        [["Job", "Machine", "Setup time", "Run time"]],
    ][seed % 3]
    for job, each in enumerate(pairs):
        long = [[f"P-{job}", name, *pair] for name, pair in zip(machines, each, strict=True)]
        rows += long if seed % 3 == 2 else [[f"P-{job}", *np.ravel(each)]]
    ahead, with_job, *_ = settled(saved(tmp_path / "a.csv", rows), None)
    assert optimum(ahead) == makespan(setups, runs, True)
    assert optimum(with_job) == makespan(setups, runs, False)


def test_a_cost_for_each_trip_multiplies_the_trips(tmp_path):
    flows = "From,To,Cost per trip,Trips\nA,B,2,10\nB,C,3,7\nC,B,5,1"
    file = written(tmp_path, f"{flows}\n\ndistance,X,Y,Z\nX,0,4,6\nY,4,0,3\nZ,6,3,0")
    assert [each.flow.sum() for each in settled(file, None)] == [46, 18, 10]


@pytest.mark.parametrize("mark", ["", "-", "x"])
@pytest.mark.parametrize("seed", range(20))
def test_charts_with_no_names_keep_their_first_row_and_column(tmp_path, mark, seed):
    rng, size = np.random.default_rng(seed), 3 + seed % 4
    tables = [rng.integers(1, 30, (size, size)) * (1 - np.eye(size, dtype=int)) for _ in range(2)]
    tables = [each + each.T if seed % 2 else each for each in tables]
    flow, distance = ([[x or mark for x in row] for row in each.tolist()] for each in tables)
    problem, _ = read_noting(saved(tmp_path / "a.csv", [*flow, [], *distance]))
    assert problem.fingerprint == hr.QAP(*tables).fingerprint


@pytest.mark.parametrize(
    ("content", "sizes"),
    [
        ("Flow\n,5,2,3\n,,4,1\n,,,2\n\nDistance\n,1,2,3\n,,6,2\n,,,7", (4, 4)),
        ("-,5,2,3\n,-,4,1\n,,-,2\n,,,-\n\n-,1,2,3\n,-,6,2\n,,-,7\n,,,-", (4, 4)),
        (",5,2\n3,,4\n1,2,\n\n,1,2,3\n1,,6,2\n2,6,,7\n3,2,7,", (3, 4)),
    ],
)
def test_triangles_and_charts_of_two_sizes_need_no_names_either(tmp_path, content, sizes):
    problem, _ = read_noting(written(tmp_path, content))
    assert (len(problem.flow), len(problem.distance), problem.flow.sum()) == (*sizes, 17)
    assert problem.distance.tolist() == [[0, 1, 2, 3], [1, 0, 6, 2], [2, 6, 0, 7], [3, 2, 7, 0]]


@pytest.mark.parametrize(
    "content",
    [
        "3 10\n5 4\n6 3\n2 7",
        "10 3\n5 4\n6 3\n2 7",
        "3\n10\n\n5 4\n6 3\n2 7",
        "3\n1 5 4\n2 6 3\n3 2 7\n10",
        "1 3\n5 6 2\n10\n4 3 7",
    ],
)
def test_plain_lists_are_knapsacks_with_a_warning(tmp_path, content):
    problem, (warning,) = read_noting(written(tmp_path, content, "a.txt"))
    assert problem.fingerprint == hr.Knapsack([5, 6, 2], [[4, 3, 7]], [10]).fingerprint
    assert warning.startswith("the numbers are read as")


def test_a_first_line_may_count_the_strings_or_list_their_alphabet(tmp_path):
    assert len(read_noting(written(tmp_path, "2\ngat\ntca", "a.txt"))[0].strings) == 2
    problem, (warning,) = read_noting(file := written(tmp_path, "acgt\ngat\ntca", "a.txt"))
    assert (len(problem.strings), "lists the alphabet" in warning) == (3, True)
    assert len(hr.read(file, use={"row 1": "header"}).strings) == 2


@pytest.mark.parametrize(
    "content",
    [
        "Job,Saw,Mill\nA,5,2027-01-04\nB,7,3\nC,4,6\nD,2,2",
        "Saw,Mill,Paint\n5,9,2\n7,3,1\n4,6,3\n8,8,1\nRush order,2,2",
    ],
)
def test_no_score_is_offered_for_a_date_or_a_label(tmp_path, content):
    with pytest.raises(hr.InputError) as caught:
        hr.read(written(tmp_path, content))
    assert "score=" not in str(caught.value)


def test_a_doubt_shows_four_meanings_at_most(tmp_path):
    rows = [
        ["item", *"abcdefg"],
        *([name, *range(k, 7 * k + 1, k)] for k, name in [(2, "X"), (3, "Y")]),
    ]
    with pytest.raises(Doubt, match="which column is the profit") as caught:
        hr.read(saved(tmp_path / "a.csv", rows), "knapsack")
    assert len(caught.value.meanings) == 4


@pytest.mark.parametrize(
    "file", sorted(ROOT.glob("problems/*/reading/roles.toml")), ids=lambda x: x.parts[-3]
)
def test_every_role_that_can_be_given_is_in_the_docs(file):
    named = set(re.findall(r"`([\w/-]+)`", (ROOT / "docs" / "files.md").read_text()))
    roles = declarations()[file.parts[-3]].reader.roles
    assert {name for name, role in roles.items() if role.means} <= named
