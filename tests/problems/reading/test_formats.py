"""One shop in every format, unit and spelling of dates; and what workbooks say beside values."""

import datetime as dt
import itertools
import zipfile

import numpy as np
import pytest
from table_formats import FORMATS, ods, xlsx
from typed_tables import read_noting, settled

import hybridray as hr

START, EPOCH = dt.datetime(2027, 5, 13, 6, 0), dt.datetime(1899, 12, 30)
SECONDS = {"s": 1, "min": 60, "h": 3600}
WIDE = {code: code + 0xFEE0 for code in range(0x30, 0x3A)}
# What a heading adds, and a cell for so many minutes.
UNITS = [
    (" (min)", int),
    (" [s]", lambda minutes: 60 * minutes),
    (" (h)", lambda minutes: minutes / 60),
    ("", "{} min".format),
    ("", lambda minutes: f"{minutes // 60} h {minutes % 60} min"),
    ("", lambda minutes: f"{minutes // 60}:{minutes % 60:02}"),
    ("", lambda minutes: dt.timedelta(minutes=minutes)),
    ("", lambda minutes: f"0 days {minutes // 60:02}:{minutes % 60:02}:00"),
    ("", "PT{}M".format),
    ("（min）", lambda minutes: str(minutes).translate(WIDE)),
]
SPELLINGS = [
    lambda date: date,
    dt.datetime.isoformat,
    "{:%Y-%m-%dT%H:%M}+02:00".format,
    "{:%d/%m/%Y %H:%M}".format,
    "{:%m/%d/%Y %I:%M %p}".format,
    "{:%d.%m.%y %H:%M}".format,
    "{:%y/%m/%d %H:%M}".format,
    "{0.day}.\u00a0Mai {0:%Y %H:%M}".format,
    "{0.day} de mayo de {0:%Y %H:%M}".format,
    "{0:%a}, May {0.day}, {0:%Y %H:%M}".format,
    lambda date: (date - EPOCH) / dt.timedelta(1),
]


@pytest.mark.parametrize("form", FORMATS)
def test_every_way_to_write_a_shop_gives_one_answer(form, tmp_path):
    rng = np.random.default_rng(list(FORMATS).index(form))
    spellings = SPELLINGS[:-1] if form == "1904.xlsx" else SPELLINGS  # its days count from 1904
    ways = zip(itertools.cycle(rng.permutation(len(UNITS))), spellings * 2)
    for count, (way, spell) in enumerate(ways):
        (heading, cell), times = UNITS[way], 15 * rng.integers(1, 12, (5, 3))
        due = 30 * rng.integers(4, 60, 5)
        rows = [["Order", *(f"{name}{heading}" for name in ("Saw", "Mill", "Paint")), "Due"]]
        for job, minutes in enumerate(due.tolist()):
            date = spell(START + dt.timedelta(minutes=minutes))
            rows.append([f"00{job + 7}", *map(cell, times[job].tolist()), date])
        source = FORMATS[form](rows, tmp_path / f"{count}.{form}")
        shop, _ = read_noting(source, objective="tardiness", start=START)
        meant, unit = hr.FlowShop(times, objective="tardiness", due=due), shop.calendar.unit
        for order in rng.permutation(5), range(5):
            assert shop.evaluate(order) * SECONDS[unit] == 60 * meant.evaluate(order), rows
        assert shop.labels["jobs"] == ["007", "008", "009", "0010", "0011"]


SHOP = [["Job", "Saw", "Mill", "Paint"], ["Gate", 5, 9, 2], ["Rail", 7, 3, 1], ["Post", 4, 6, 3]]


def formatted(formats):
    def change(sheet):
        for column, shown in formats.items():
            for cell in sheet[column][1:]:
                cell.number_format = shown

    return change


def test_a_number_format_gives_a_unit_or_leading_zeros(tmp_path):
    rows = [SHOP[0], *([7 + 3 * k, *row[1:]] for k, row in enumerate(SHOP[1:]))]
    formats = {"A": "0000", "B": '0 "min"', "C": '0" min"', "D": "0\\ \\h"}
    shop, _ = read_noting(xlsx(rows, tmp_path / "a.xlsx", formatted(formats)))
    assert shop.times.tolist() == [[5, 9, 120], [7, 3, 60], [4, 6, 180]]
    assert shop.labels["jobs"] == ["0007", "0010", "0013"]


@pytest.mark.parametrize("form", ["xlsx", "frame", "csv", "parquet"])
def test_parts_of_a_second_are_kept(form, tmp_path):
    rows = [SHOP[0], *([x[0], *(dt.timedelta(seconds=t / 10) for t in x[1:])] for x in SHOP[1:])]
    if form == "xlsx":
        source = xlsx(rows, tmp_path / "a.xlsx", formatted(dict.fromkeys("BCD", "mm:ss.0")))
    else:
        source = FORMATS[form](rows, tmp_path / f"a.{form}")
    assert hr.read(source).times.tolist() == [[0.5, 0.9, 0.2], [0.7, 0.3, 0.1], [0.4, 0.6, 0.3]]


@pytest.mark.parametrize(
    ("span", "times"),
    [("C2:C3", [[5, 9, 2], [7, 9, 1], [4, 6, 3]]), ("B4:C4", [[5, 9, 2], [7, 3, 1], [4, 4, 3]])],
)
def test_a_merged_number_counts_for_all_that_it_covers(tmp_path, span, times):
    shop, (warning,) = read_noting(xlsx(SHOP, tmp_path / "a.xlsx", lambda s: s.merge_cells(span)))
    assert shop.times.tolist() == times
    assert "merged" in warning


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_announced_and_can_be_left_out(tmp_path, state):
    def hide_limits(sheet):
        limits = sheet.parent.create_sheet("Limits")
        limits.sheet_state = state
        for row in ["resource", "capacity"], ["cost", 9]:
            limits.append(row)

    rows = [["item", "profit", "cost"], ["Roof", 5, 4], ["Door", 6, 3], ["Lamp", 2, 7]]
    file = xlsx(rows, tmp_path / "a.xlsx", hide_limits)
    problem, (warning,) = read_noting(file)
    assert (problem.capacities.tolist(), "hides (the sheet Limits)" in warning) == ([9], True)
    assert [x.capacities.tolist() for x in settled(file, 11, ignore=["hidden"])] == [[11]]


def test_units_in_formats_that_cannot_be_read_are_not_dropped(tmp_path):
    with zipfile.ZipFile(ods(SHOP, tmp_path / "a.ods"), "a") as archive:
        archive.writestr(
            "styles.xml", "<number:text> min</number:text><number:text> h</number:text>"
        )
    with pytest.raises(hr.InputError, match=r"units \(h, min\), which are read only from \.xlsx"):
        hr.read(tmp_path / "a.ods")


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptionInfo".encode("utf-16-le"), "has a password"),
        ("a.xlsx", b"%PDF-1.7", "is a PDF document"),
        ("a.xls", b"<html><table>", "is an HTML or XML page"),
        ("a.bin", bytes(range(1, 200)), "a binary file of an unknown kind"),
        ("a.xlsb", b"PK\3\4", "not a readable xlsb file"),
        ("a.parquet", b"PAR1", "not a readable Parquet file"),
        ("a.json", b'[{"job": 1', "not valid JSON"),
        ("a.txt", b"3 3\n0 4 2 5\n1 3 0 7 2 2\n2 9\n", "this is a job shop"),
        ("a.txt", b"2 2\n0 4 1 5\n1 3 0 7\n", "this is a job shop"),
    ],
)
def test_what_is_not_read_gets_one_error_that_says_what_it_is(tmp_path, name, content, what):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(hr.InputError, match=what) as caught:
        hr.read(tmp_path / name)
    assert "\n" not in str(caught.value)
