"""Exports, and names that stay text wherever they go."""

import csv
import os
import subprocess
import unicodedata
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from programs import COMMAND

import hybridray as hr
from hybridray.analysis.exporting import check_export
from hybridray.cli.summary import print_result

FORMULAS = ["=SUM(A1:A9)", "+1", "-2", "@home", "#N/A", "007"]
HOSTILE = [
    "\x1b[2Ja",
    "b\x00\x07",
    "c\nd\r",
    "\x9be",
    "\u202ef",
    "$\\frac$",
    "<g>&\ufffe",
    "\udcff",
]


def acting(text):
    return {c for c in text if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Cn")} - {"\n"}


def named(kind, names):
    """An instance that has these names wherever it can, and a solution."""
    index = pd.Index(names, dtype=object)
    table, order = pd.DataFrame(np.eye(len(names)) + 1, index, index), list(range(len(names)))
    return {
        "qap": lambda: (hr.QAP(table, table), order),
        "q3ap": lambda: (hr.Q3AP.from_qap(table, table), [order, order]),
        "flowshop": lambda: (hr.FlowShop(table), order),
        "knapsack": lambda: (hr.Knapsack(table.sum(), table, table.sum()), order),
        "supersequence": lambda: (hr.Supersequence({name: [name] for name in names}), names),
    }[kind]()


every_kind = pytest.mark.parametrize(
    "kind", ["qap", "q3ap", "flowshop", "knapsack", "supersequence"]
)


@every_kind
def test_a_name_is_never_a_formula(result_of, kind, tmp_path):
    result = result_of(*named(kind, FORMULAS), instance="=1+1")
    hr.export(result, tmp_path / "a.xlsx")
    cells = [
        c for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet for c in row
    ]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {*FORMULAS, "=1+1"} <= {cell.value for cell in cells}
    hr.export(result, tmp_path / "a.csv")
    written = {
        cell for row in csv.reader((tmp_path / "a.csv").read_text().split("\n")) for cell in row
    }
    assert "'=SUM(A1:A9)" in written
    assert not any(cell.startswith(tuple("=+-@")) for cell in written)


@every_kind
def test_a_name_never_acts_on_a_terminal_a_workbook_or_a_picture(result_of, kind, tmp_path, capsys):
    result = result_of(*named(kind, HOSTILE), instance="".join(HOSTILE))
    print_result(
        result, None, False, True, [tmp_path / f"a.{end}" for end in ("xlsx", "csv", "svg")]
    )
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    for text in (
        capsys.readouterr().out,
        " ".join(str(cell.value) for sheet in book for row in sheet for cell in row),
        (tmp_path / "a.csv").read_text("utf-8-sig"),
        "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext()),
    ):
        assert not acting(text)
        assert r"\x1b[2Ja" in text


def test_a_knapsacks_export_ends_with_its_use_and_limits(result_of, tmp_path):
    weights, limits = {"Größe": [0.1, 0.2, 5], "m3": [-1, 2, 1]}, {"Größe": 1, "m3": np.inf}
    problem = hr.Knapsack({"a": 1, "b": 2, "c": 4}, weights, limits, minimums={"m3": 1})
    rows = ["item,profit,Größe,m3", "a,1,0.1,-1", "b,2,0.2,2"]
    rows += ["total,3,0.3,1", "capacity,,1,", "minimum,,,1"]
    for name in "a.csv", "a.XLSX":
        hr.export(result_of(problem, [0, 1]), tmp_path / name)
    assert (tmp_path / "a.csv").read_text("utf-8") == "\ufeff" + "\n".join(rows) + "\n"
    pd.testing.assert_frame_equal(
        pd.read_excel(tmp_path / "a.XLSX"), pd.read_csv(tmp_path / "a.csv")
    )


def test_large_integers_are_exported_exactly(result_of, tmp_path):
    hr.export(result_of(hr.Knapsack([2**60 + 1], [1], 1), [0]), tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["B2"].value == str(2**60 + 1)


def test_a_bad_place_is_refused_before_the_search(tmp_path):
    (tmp_path / "data.csv").write_text("mine")
    (tmp_path / "link.csv").symlink_to(tmp_path / "data.csv")
    (tmp_path / "folder.csv").mkdir()
    faults = {
        "a.txt": "must end in .csv or .xlsx",
        "missing/a.csv": "there is no folder",
        "folder.csv": "is a folder",
        "link.csv": "would replace the data",
        "a" * 300 + ".csv": "cannot write here",
    }
    for name, message in faults.items():
        with pytest.raises(hr.InputError, match=message):
            check_export(tmp_path / name, ["ta001", tmp_path / "data.csv"])


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.png"])
def test_a_full_disk_loses_neither_the_answer_nor_the_earlier_file(
    result_of, name, tmp_path, monkeypatch, capsys
):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / name).write_text("earlier")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(hr.InputError, match="No space left"):
        print_result(result_of(hr.FlowShop({"a": [1]}), [0]), None, False, False, [tmp_path / name])
    assert capsys.readouterr().out.startswith("order      a\n")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["ascii", "latin-1"])
def test_commands_on_a_terminal_without_unicode(encoding, tmp_path):
    table = "job,Säge,旋盤\nŁódź,1,2\n椅子\x1b[0m,3,4\n"
    (tmp_path / "工場.csv").write_text(table, "utf-8")
    (tmp_path / "悪.csv").write_text(table + "Łódź,1,2\n", "utf-8")
    for line, status in [
        ("solve 工場.csv --workers 1 --verbose --out 結果 --export 表.csv", 0),
        ("show 工場.csv", 0),
        ("report 結果", 0),
        ("solve 悪.csv", 2),
    ]:
        environment = os.environ | {"PYTHONIOENCODING": encoding}
        done = subprocess.run(
            [*COMMAND, *line.split()], cwd=tmp_path, env=environment, capture_output=True
        )
        shown = (done.stdout + done.stderr).decode(encoding)
        assert done.returncode == status, shown
        assert "\\u" in shown
        assert not acting(shown)
