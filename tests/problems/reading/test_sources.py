"""What only workbooks, DataFrames and benchmark files can hold."""

import time
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from programs import ROOT
from typed_tables import listing, read_noting, saved

import hybridray as hr

SHOP = pd.read_csv(ROOT / "examples" / "shop.csv")
SACK = pd.read_csv(ROOT / "examples" / "projects.csv")
ROWS = listing("Job", ["Cut", "Weld"], "abc", [[1, 2], [3, 5], [4, 1]])


def by_name(shop):
    return dict(zip(shop.labels["jobs"], shop.times.tolist(), strict=True))


@pytest.mark.parametrize(
    "frame",
    [
        SHOP.sort_values("Paint"),
        SHOP.set_index("job").sort_index(),
        SHOP.assign(line=list("xxyyy")).set_index(["line", "job"]),
        SHOP.assign(Total=SHOP.sum(axis=1, numeric_only=True)).iloc[::-1],
        pd.concat({"minutes": SHOP.set_index("job")}, axis=1),
        SHOP.melt("job", var_name="machine", value_name="time"),
        SHOP.melt("job", var_name="machine", value_name="time").set_index(["job", "machine"]),
        SHOP.set_index("job").T.rename_axis("machine"),
        SHOP.convert_dtypes(),
    ],
)
def test_frames_read_as_the_plain_one_does(frame):
    problem, warnings = read_noting(frame)
    assert (by_name(problem), warnings) == (by_name(hr.read(SHOP)), [])


def test_an_index_left_by_filtering_is_no_data():
    numbered = SHOP.assign(job=[11, 12, 15, 17, 18])
    assert by_name(hr.read(numbered[numbered.Saw > 4])) == {
        "11": [5, 9.5, 8],
        "12": [9, 3, 10],
        "15": [9, 4, 5],
    }
    assert hr.read(SHOP.drop(columns="job").iloc[[3, 1]]).times.tolist() == [[4, 8, 8], [9, 3, 10]]
    sack = hr.read(SACK.sort_values("money", ascending=False))
    assert (sack.capacities.tolist(), sack.profits.tolist()) == ([14, 10], [13, 10, 8, 4, 7])


def test_two_frames_with_integer_labels_are_aligned():
    flow = pd.DataFrame([[0, 4, 0], [1, 0, 7], [2, 0, 0]])
    distance = pd.DataFrame([[0, 1, 5], [1, 0, 2], [5, 2, 0]], [101, 205, 300], [101, 205, 300])
    problem = hr.read([flow[[2, 0, 1]], distance[[300, 101, 205]]])
    assert problem.fingerprint == hr.QAP(flow.to_numpy(), distance.to_numpy()).fingerprint


def test_hidden_rows_are_announced_and_can_be_left_out(tmp_path):
    book = openpyxl.load_workbook(file := saved(tmp_path / "a.xlsx", ROWS))
    book.active.row_dimensions[3].hidden = True
    book.save(file)
    problem, (warning,) = read_noting(file)
    assert (len(problem.times), "row 3" in warning) == (3, True)
    assert hr.read(file, ignore="hidden").labels["jobs"] == ["a", "c"]


@pytest.mark.parametrize(("value", "time"), [("", None), ("0", None), ("6", 6)])
def test_a_formula_counts_by_its_saved_value(tmp_path, value, time):
    """Some programs write 0 for a value, and ask for the workbook to be computed on opening."""
    draft = saved(tmp_path / "draft.xlsx", [*ROWS, ["d", 2, "=2*3"]])
    with zipfile.ZipFile(draft) as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
        for name in old.namelist():
            markup = old.read(name).decode().replace("<v></v>", "<v />")
            new.writestr(name, markup.replace("</f><v />", f"</f><v>{value}</v>"))
    if time is None:
        with pytest.raises(hr.InputError, match=r"row 5: the formula '=2\*3' has no saved value"):
            hr.read(tmp_path / "a.xlsx")
    else:
        assert hr.read(tmp_path / "a.xlsx").times[3, 1] == time


@pytest.mark.parametrize(
    ("content", "clean"),
    [
        ("Hall 2, draft\n2 -5 7\n0 1\n2 0\n0 3\n4 0\n", hr.QAP([[0, 1], [2, 0]], [[0, 3], [4, 0]])),
        ("3 jobs on 2 machines\n3 2\n1 2 3\n4 5 6\n", hr.FlowShop([[1, 4], [2, 5], [3, 6]])),
        ("Job Cut Weld\na 1 4\nb 2 5\nc 3 6\n", hr.FlowShop([[1, 4], [2, 5], [3, 6]])),
        ("3 9\n5 4\n6 3\n7 8\n", hr.Knapsack([5, 6, 7], [[4, 3, 8]], [9])),
        ("2\n2\n5 6\n1 2\n3 4\n", hr.FlowShop([[1, 2], [3, 4]], objective="tardiness", due=[5, 6])),
        ("2\n1\n5\n6\n0 1\n2 0\n", hr.FlowShop([[5], [6]], setups=[[[0, 1], [2, 0]]])),
    ],
)
def test_benchmark_files_with_titles_and_rules(tmp_path, content, clean):
    (tmp_path / "a.txt").write_text(content)
    assert read_noting(tmp_path / "a.txt")[0].fingerprint == clean.fingerprint


def test_rules_apply_to_built_in_instances():
    shop = hr.read("ta001", objective="flowtime", buffer="blocking")
    assert (shop.name, shop.objective, shop.buffer) == ("ta001", "flowtime", "blocking")
    assert hr.best_known(shop) != hr.best_known(hr.read("ta001"))
    assert hr.read("tai12a", fix={1: 12}, maximize=True).fixed == {0: 11}


def test_an_oversized_table_is_refused_before_it_is_copied(tmp_path):
    frame = pd.DataFrame(np.broadcast_to(np.int8(1), (5000, 5000)), copy=False)
    (tmp_path / "a.dat").write_text("3001\n" + ("1 " * 3001 + "\n") * 6002)
    start = time.process_time()
    for source, message in (frame, "20,000,000 cells"), (tmp_path / "a.dat", "3,001 locations"):
        with pytest.raises(hr.InputError, match=message):
            hr.read(source)
    assert time.process_time() - start < 3
