"""What the commands say of a scheme's totals, a dated header, a rider's column and a bad cell."""

import csv
import io
import json

import pytest

from actuarial.commands.cli import main
from tests.reference import ROOT
from tests.stored import BASIS, HEADER

SCHEME = str(ROOT / "tests/data/small-inputs/scheme-total.csv")
ROW = "A,,term,30,M,1000,10,2020-01-31"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("actuarial.commands.shared._finder", lambda: None)
    for command in ("value", "movement"):
        monkeypatch.setattr(f"actuarial.commands.{command}.tune_for_one_valuation", lambda: None)

    def running(*arguments, **files):
        (tmp_path / "basis.json").write_text(json.dumps(BASIS))
        for name, lines in files.items():
            (tmp_path / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
        code = main([*arguments, "--basis", "basis.json", "--date", "2023-12-31"])
        out, err = capsys.readouterr()
        return code, list(csv.DictReader(io.StringIO(out))), err

    return running


def test_a_schemes_total_is_warned_of_until_the_option_settles_it(run):
    mapped = ("value", SCHEME, "--map", "sum_assured=Total UP")
    code, multiplied, told = run(*mapped)
    assert (code, "“Total UP”" in told, "“Jumlah Peserta”" in told) == (0, True, True)
    assert "--amounts-per sum_assured=row" in told
    code, divided, told = run(*mapped, "--amounts-per", "sum_assured=row")
    assert "is multiplied" not in told
    assert float(multiplied[0]["reserve"]) == pytest.approx(420 * float(divided[0]["reserve"]))


def test_the_movement_takes_the_same_option(run):
    mapped = ("movement", SCHEME, SCHEME, "--old-date", "2023-11-30", "--map", "sum_assured=Total UP")
    assert "is multiplied by “Jumlah Peserta”" in run(*mapped)[2]
    assert float(run(*mapped, "--amounts-per", "sum_assured=row")[1][0]["sum_assured"]) == 21e9


def test_one_mapping_serves_both_months_of_a_movement(run):
    files = {"old": [f"{HEADER},Kondisi Nov 23", f"{ROW},aktif"], "new": [f"{HEADER},Kondisi Des 23", f"{ROW},lapse"]}
    flags = ("--old-date", "2023-11-30", "--map", "status=Kondisi Des 23")
    _code, steps, _told = run("movement", "old.csv", "new.csv", *flags, **files)
    assert {row["step"]: row["policies"] for row in steps}["lapse"] == "-1"


def test_a_riders_column_is_named_as_not_valued(run):
    code, _totals, told = run("value", "book.csv", book=[f"{HEADER},UP Rider", f"{ROW},750"])
    assert (code, "“UP Rider” looks like a rider, and is not valued" in told, "750.00" in told) == (0, True, True)


@pytest.mark.parametrize(
    ("header", "cell", "quoted"),
    [
        ("Premi Tahunan", "1,2jt", "annual_premium = 1,2jt"),
        ("Premi Berkala", "lihat nota", "annual_premium = lihat nota"),
        ("Premi Berkala", "-5", "annual_premium = -5:"),
        ("Premi", "500", "annual_premium = 500"),
        ("Ekstra Mortalita", "berat", "extra_mortality = berat"),
        ("Pengembalian Premi Meninggal", "ya", "death_refund = ya"),
    ],
)
def test_a_cell_that_fails_only_at_valuation_is_quoted(run, header, cell, quoted):
    lines = [f"{HEADER},Cara Bayar,maturity_refund,{header}", f'{ROW},12,1,"{cell}"']
    code, _totals, told = run("value", "book.csv", book=lines)
    assert (code, f"row 2, {quoted}" in told) == (2, True), told


@pytest.mark.parametrize(
    ("header", "cell"),
    [("term", "0.5"), ("Masa (bulan)", "6"), ("term_months", "6"), ("Masa", "6 bulan"), ("Tgl Akhir", "2024-04-30")],
)
def test_six_months_of_term_insurance_are_pointed_to_level_credit_life(run, header, cell):
    lines = [f"product,age,sex,sum_assured,issue_date,{header}", f"term,30,M,1000,2023-10-31,{cell}"]
    code, _totals, told = run("value", "book.csv", book=lines)
    assert (code, "level credit life" in told, "credit_life, the repayment at_end" in told) == (2, True, True)
