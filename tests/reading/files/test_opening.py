import gzip
import io
import random
import sys
import warnings
import zipfile

import pandas as pd
import pytest

import termfit as tf
from termfit.reading.files import workbooks
from termfit.reading.files.limits import LIMITS


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ","), (",", ",")])
def test_encodings_and_separators(bonds, same_bonds, write, encoding, separator, mark):
    text = bonds.to_csv(index=False, sep=separator, decimal=mark, lineterminator="\r\n")
    same_bonds(tf.read_quotes(write(text.encode(encoding)), "gilt"), bonds.columns)


def test_another_code_page_is_an_option(bonds, same_bonds, write):
    path = write(bonds.to_csv(index=False).encode("cp850"))
    assert "`encoding=`" in " ".join(tf.read_quotes(path, "gilt").attrs["notes"])
    same_bonds(tf.read_quotes(path, "gilt", encoding="cp850"), bonds.columns)


def test_every_kind_of_source(bonds, same_bonds, write, monkeypatch):
    text = bonds.to_csv(index=False)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(text.encode()))))
    xml = "<Data>" + "".join(
        f'<R DATE="{b.date}" COUPON="{b.coupon}" MATURITY="{b.maturity}" CLEAN="{b.clean_price}"/>'
        for b in bonds.itertuples()
    )
    sources = [
        *("-", io.StringIO(text), bonds, bonds.set_index("date"), bonds.convert_dtypes()),
        write(gzip.compress(text.encode()), "prices.csv.gz"),
        write(zipped(prices=text), "prices.zip"),
        write(text, "not really.xls"),
        write(xml + "</Data>", "prices.xml"),
        write(bonds.drop(columns="name").to_string(index=False), "aligned.txt"),
    ]
    for source in sources:
        same_bonds(tf.read_quotes(source, "gilt"))


def test_a_workbook_shows_percent_cells_as_the_user_sees_them(bonds, same_bonds, workbook):
    stored = bonds.assign(coupon=bonds["coupon"] / 100)
    rows = [["My bonds"], [], list(bonds), *stored.to_numpy().tolist()]
    formats = {"C4": "0.00%", "C5": "0.00%", "C6": "0.000%", "C7": "0.000%", "E4": '0.00"%"'}
    same_bonds(tf.read_quotes(workbook({"Notes": [["hello"]], "B": rows}, formats=formats), "gilt"))


def test_the_user_chooses_between_sheets(bonds, workbook, refused):
    rows = [list(bonds), *bonds.to_numpy().tolist()]
    path = workbook({"Monday": rows, "Short": rows[:3]})
    refused(path, "Monday, Short", "`sheet=", market="gilt")
    refused(path, "no sheet 'Long'", market="gilt", sheet="Long")
    assert [len(tf.read_quotes(path, "gilt", sheet=sheet)) for sheet in ("short", 1)] == [2, 4]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"date,coupon,maturity,price\n", "no rows"),
        (b"<!DOCTYPE html><html><body>Not found</body></html>", "web page"),
        (b'<!DOCTYPE d [<!ENTITY e "4">]><d><r coupon="&e;"/></d>', "entities"),
        (b"<Data><Row", "not sound XML"),
        (bytes(range(256)) * 9, "not readable text"),
        (gzip.compress(b"date,coupon\n" * 99)[:-12], "cannot be unpacked"),
        (b"PK\x03\x04 cut short", "cannot be unpacked"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "as a workbook"),
        (zipped(a="1", b="2"), "Unpack it"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_hold_no_table(write, refused, content, words):
    refused(write(content), "prices.csv", words)


def test_paths_that_are_no_file(tmp_path, refused):
    refused(tmp_path / "absent.csv", "absent.csv", "Check the path")
    refused(tmp_path, "folder")
    refused([], "no file")
    refused(42, "Give a path")


def test_an_unclosed_quote_does_not_swallow_rows(bonds, write, refused):
    text = bonds[[*bonds.columns.drop("name"), "name"]].to_csv(index=False)
    refused(write(text.replace("Gamma", '"Gamma')), "row 4", "quotation", market="gilt")


@pytest.mark.parametrize("what", LIMITS)
def test_each_limit(bonds, write, refused, monkeypatch, what):
    monkeypatch.setitem(LIMITS, what, 3)
    refused(write(gzip.compress(bonds.to_csv().encode())), f"limit of 3 {what}.", market="gilt")


def test_a_workbook_is_measured_before_it_is_loaded(workbook, refused, monkeypatch):
    import openpyxl

    path = workbook({"Sheet": [["coupon", "maturity"]]})
    book = openpyxl.load_workbook(path)
    book.active["BXX1000000"] = 1
    book.save(path)
    monkeypatch.delattr("python_calamine.CalamineWorkbook.from_filelike")
    refused(path, "limit of 25,000,000 cells")
    monkeypatch.setitem(LIMITS, "bytes unpacked", 1000)
    refused(path, "bytes unpacked")


@pytest.mark.parametrize("address", ["BXX20000", "Z1000000"])
def test_a_far_cell_is_seen_wherever_a_piece_ends(workbook, refused, monkeypatch, address):
    import openpyxl

    path = workbook({"Sheet": [["coupon", "maturity"]]})
    book = openpyxl.load_workbook(path)
    book.active[address] = 1
    book.save(path)
    place = zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml").index(f' r="{address}'.encode())
    monkeypatch.delattr("python_calamine.CalamineWorkbook.from_filelike")
    for size in range(place - 2, place + 20):
        monkeypatch.setattr(workbooks, "_PIECE_BYTES", size)
        refused(path, "limit of 25,000,000 cells")


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_file_is_read_or_refused(bonds, seed):
    chance = random.Random(seed)
    for _ in range(12):
        data = bytearray(bonds.to_csv(index=False).encode())
        for _ in range(chance.randint(1, 6)):
            at = chance.randrange(len(data))
            data[at : at + chance.randint(0, 9)] = chance.choices(b'019,;.-/"\n %e\xff', k=2)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", tf.TermfitWarning)
            try:
                quotes = tf.read_quotes(io.BytesIO(data), "gilt", strict=False)
            except tf.InputError:
                continue
        sound = quotes[quotes["status"] == "ok"]
        assert pd.notna(sound[["date", "maturity", "dirty_price", "yield_pct"]]).all(axis=None)
