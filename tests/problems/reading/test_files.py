import csv
import gzip

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from programs import ROOT

import hybridray as hr
from hybridray.analysis.checking import check_file
from hybridray.problems.core.catalog import declarations

pytestmark = pytest.mark.filterwarnings("ignore::hybridray.InputWarning")

INVERSE = {"esc128", "kra30a", "kra30b", "ste36c", "tai60a", "tai80a", "tho30", "tho150"}
TABLES = {
    "office.csv": "qap",
    "shop.csv": "flowshop",
    "projects.csv": "knapsack",
    "probes.csv": "supersequence",
}
NATIVE = {
    "a.dat": "2\n\n0 1\n2.5 0\n\n0 3\n4 0\n",
    "shop.txt": "3 2\n1 2 3\n4 5 6\n",
    "pairs.txt": "2 2\n0 1 1 2\n0 3 1 4\n",
    "sack.txt": "1\n3 2 0\n5 6 7\n1 2 3\n3 2 1\n4 4\n",
    "words.txt": "abcé\nbca\n",
    "genes.fasta": ">one\nacgt\nAC\n>two, with; marks\nGGT\n",
}
SAMPLES = NATIVE | {name: (ROOT / "examples" / name).read_text() for name in TABLES}
ENCODINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "spaces": lambda text: text.replace("\n", "  \n ").replace(",", " , ").encode(),
    "comment": lambda text: f"# made by hand, today\n{text}# the end\n".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
DIALECTS = {
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "title": lambda text: f"Plan for 2027,,\n,,\n{text}",
    "empty column": lambda text: text.replace(",", ",,"),
    "margin": lambda text: "".join(f",{line},\n" for line in text.splitlines()),
    "quotes": lambda text: "".join(
        '"' + line.replace(",", '","') + '"\n' for line in text.splitlines()
    ),
    "upper-case header": lambda text: (
        text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2]
    ),
}


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return hr.read(tmp_path / name, **options)

    return read


@pytest.mark.slow
def test_every_public_instance_loads_as_its_own_problem(data):
    kinds = {"qap": "qap", "pfsp": "flowshop", "mkp": "knapsack", "scsp": "supersequence"}
    for folder, kind in kinds.items():
        files = [
            each for each in (data / folder).rglob("*.*") if each.suffix not in (".sln", ".csv")
        ]
        assert len(files) > 10
        for file in files:
            if file.name != "mkcbres.txt":
                assert hr.read(file, select=1).kind == kind, file


@pytest.mark.slow
def test_every_public_solution_is_evaluated_correctly(data):
    for file in (data / "qap").rglob("*.sln"):
        expected = (
            "inverse" if file.stem in INVERSE else "neither" if file.stem == "kra32" else "solution"
        )
        assert check_file(hr.read(file.with_suffix(".dat")), file).matches == expected, file


@pytest.mark.slow
def test_generators_and_all_layouts_give_the_published_instances(data):
    for name in declarations()["qap"].built_in:
        assert (
            hr.read(name).fingerprint
            == hr.read(data / "qap" / "qaplib" / f"{name}.dat").fingerprint
        )
    for row in list(csv.DictReader((data / "pfsp" / "best_known.csv").read_text().splitlines()))[
        :120
    ]:
        assert hr.best_known(hr.read(row["instance"])) == int(row["best_known"])
    layouts = [*(data / "pfsp" / "layouts").rglob("*.txt"), *(data / "mkp" / "layouts").iterdir()]
    for file in layouts:
        problem = hr.read(file, select=1)
        if hr.best_known(problem) is None:
            named = hr.read(data / "pfsp" / "orlib" / "flowshop1.txt", select=file.stem)
            assert named.fingerprint == problem.fingerprint


def test_a_file_of_several_instances_needs_a_choice(data):
    with pytest.raises(hr.InputError, match=r"holds 31 instances.*car1, car2"):
        hr.read(data / "pfsp" / "orlib" / "flowshop1.txt")


@pytest.mark.parametrize("variant", ENCODINGS)
@pytest.mark.parametrize("name", SAMPLES)
def test_files_as_people_save_them(read, name, variant):
    assert (
        read(name, ENCODINGS[variant](SAMPLES[name])).fingerprint
        == read(name, SAMPLES[name]).fingerprint
    )


@pytest.mark.parametrize("variant", DIALECTS)
@pytest.mark.parametrize("name", TABLES)
def test_tables_as_spreadsheets_save_them(read, name, variant):
    clean = read(name, SAMPLES[name])
    assert clean.kind == TABLES[name]
    assert read(name, DIALECTS[variant](SAMPLES[name])).fingerprint == clean.fingerprint


@pytest.mark.parametrize("name", TABLES)
def test_workbooks_and_frames(name, tmp_path):
    clean, book = hr.read(ROOT / "examples" / name), openpyxl.Workbook()
    rows = list(filter(None, csv.reader(SAMPLES[name].splitlines())))
    for row in rows:
        book.active.append([float(cell) if cell[:1].isdigit() else cell or None for cell in row])
    book.save(tmp_path / "book.xlsx")
    frame = (
        pd.DataFrame(map(pd.Series, rows))
        if name == "office.csv"
        else pd.read_csv(ROOT / "examples" / name)
    )
    for source in tmp_path / "book.xlsx", frame:
        problem = hr.read(source)
        assert (problem.fingerprint, problem.labels) == (clean.fingerprint, clean.labels)


def test_a_column_of_names_may_stand_anywhere(read):
    assert read("a.csv", "m1,job,m2\n1,a,2\n3,b,4").labels == {
        "jobs": ["a", "b"],
        "machines": ["m1", "m2"],
    }


def test_remarks_and_a_heading_are_not_taken_for_strings(read):
    assert read("a.txt", "#mine\nsequence\nabc # the first\nbca").strings == ("abc", "bca")
    assert read("a.txt", "#ab\nb#a").strings == ("#ab", "b#a")


def test_labels_are_matched_by_name_and_kept(read, tmp_path):
    flow = pd.DataFrame([[9, 0, 0], [0, 1, 0], [0, 0, 0]], ["a", "b", "c"], ["B ", "c", "A"])
    distance = pd.DataFrame([[0, 1, 5], [1, 0, 2], [5, 2, 0]], [101, 102, 103], [101, 102, 103])
    result = hr.solve(hr.QAP(flow, distance, fixed={"C": "103"}), workers=1, out=tmp_path / "run")
    assert (result.objective, result.labelled) == (11, {"a": "101", "b": "102", "c": "103"})
    assert hr.resume(tmp_path / "run").labelled == result.labelled
    both = distance.to_csv(index_label="distance") + flow.to_csv(index_label="flow")
    assert read("both.csv", both).fingerprint == hr.QAP(flow, distance).fingerprint
    with pytest.raises(hr.InputError, match="'c' is missing; 'd' is unknown"):
        hr.QAP(flow.rename(columns={"c": "d"}), distance)
    items = pd.DataFrame({"kg": [5, 1], "m3": [1, 1]}, ["tent", "map"])
    knapsack = hr.Knapsack({"map": 1, "tent": 9}, items, pd.Series({"m3": 9, "kg": 2}))
    assert hr.solve(knapsack, workers=1).labelled == ["map"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.dat", "2\n0 1\n1 0\n0 3\n4", "line 5: the second matrix needs 4 numbers, but only 3"),
        ("a.dat", "2\n0 1\n1 NaN\n0 3\n4 0", "line 3: 'NaN' is not a number"),
        ("a.dat", "2\n0 1\n1 0\n0 3\n4 0 7", "1 more than expected"),
        ("a.dat", "1000000000\n1 2 3 4", "needs 1,000,000,000,000,000,000 numbers"),
        ("a.txt", "2 2\n1 5 0 6\n0 3 1 4", "line 2: a flow shop's jobs must visit"),
        ("a.txt", "2 4\n1 2\n3 4\n5 6\n7 8", "flowshop or qap"),
        ("a.txt", "", "empty"),
        ("a.csv", "job,m1,m2\na,1,\nb,3,4", "line 2: the cell is empty, in column 3"),
        ("a.csv", "job,m1,m2\na,1,2\nb,nan,nan\nc,1,2", "line 3: 'nan' is not a number"),
        ("a.csv", "job,m1,m2\na,1,2\nb,,\nc,1,2", "line 3: 'b' has no numbers"),
        ("a.csv", "job,m1,m2\na,1,2\nb,1,-2", "line 3: -2 is negative"),
        ("a.csv", "job;m1;m2\na;1.234;2\nb;3;4", "line 2: '1.234' may mean 1.234 or 1234"),
        ("a.csv", "job,m1,m2\na,1,2\nTotal,4,7", "line 3: 'Total' looks like a sum"),
        ("a.csv", "job,m1\na,1\na,2", "'a' is used twice"),
        ("a.csv", "item,profit,kg\na,1,2", "no capacity for 'kg'"),
        ("a.csv", ",a,b\na,0,1\nb,1,0", "a table of flows and one of distances"),
        ("a.xlsx", "not a workbook", "not a readable xlsx"),
        ("a.npz", "not an archive", "zip"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(read, name, content, message):
    with pytest.raises(hr.InputError, match=f"(?s){name}.*{message}"):
        read(name, content)


def test_q3ap_from_a_qap_file_in_either_order_and_from_a_table(read, tmp_path):
    for swap, (flow, distance) in enumerate([(0, 1), (1, 0)]):
        problem = read("a.dat", NATIVE["a.dat"], problem="q3ap", swap_matrices=bool(swap))
        tables = np.array([[[0, 1], [2.5, 0]], [[0, 3], [4, 0]]])
        costs = np.einsum("ik,jx,ly->ijlkxy", tables[flow] ** 2, tables[distance], tables[distance])
        np.savez(tmp_path / "table.npz", costs=costs)
        solution = [[0, 1], [1, 0]]
        assert hr.read(tmp_path / "table.npz").evaluate(solution) == problem.evaluate(solution)


WORDS = [
    "0",
    "1",
    "2",
    "3",
    "-1",
    "1.5",
    "1,5",
    "1e400",
    "9" * 25,
    "nan",
    "a",
    "job",
    "flow",
    "profit",
]
WORDS += [
    "capacity",
    "string",
    "instance x",
    "problem x.dat",
    "number of jobs,",
    ">",
    "#",
    '"',
    "++",
    "\0",
]
PIECES = st.sampled_from([*WORDS, *[" ", "\n", ",", "\n"] * 5, ";", "\t"])


@st.composite
def texts(draw):
    """Word salad, or a good file with some of it replaced."""
    salad = "".join(draw(st.lists(PIECES, max_size=draw(st.sampled_from([2, 30])))))
    sample = draw(st.sampled_from(["", *SAMPLES.values()]))
    cut = draw(st.integers(0, len(sample)))
    return sample[:cut] + salad + sample[cut + draw(st.integers(0, 9) | st.just(999)) :]


@pytest.mark.slow
@settings(max_examples=120)
@given(texts() | st.text(), st.sampled_from([".txt", ".dat", ".csv"]))
def test_any_text_gives_an_instance_or_our_own_error(tmp_path_factory, content, suffix):
    file = tmp_path_factory.getbasetemp() / f"any{suffix}"
    file.write_bytes(content.encode(errors="replace"))
    for kind in None, *declarations():
        try:
            assert hr.read(file, kind).kind in declarations()
        except hr.InputError as error:
            assert file.name in str(error)
