"""The opening groups as a spreadsheet: what the download holds, and loading it back."""

import datetime
import subprocess

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from mortality.curves.services import revise
from reserves.psak117.chain.services import openings
from tests.psak117.company_chain import REQUEST
from tests.psak117.opening.steps import (
    HEADER,
    as_file,
    confirm,
    download,
    errors_in,
    groups_in,
    load,
    measured_company,
    opening_liabilities,
    rows_in,
)
from tests.stored import csv_file, store_curve, text_of
from tests.tools import program

OLD = {"group": "Old", "plans": ["DWI", "ROP"], "issued": [2010, 2023]}
AWKWARD = [
    OLD | {"group": "=1+1 <b>é", "csm": 1234567.891, "discount": 0.06125, "discount_date": "2023-02-01"},
    {"group": "007", "plans": ["jw"], "issued": [2024, 2024], "loss": 500, "ceded": {"csm": -1500.5, "loss": 100}},
    {"group": "A, B", "plans": ["SH"], "issued": [1900, 2023], "fair_value": 0, "acquisition": 250_000}
    | {"discount": "bonds", "discount_date": "2025-06-30"},
    {"group": "No plan", "plans": ["whole_life"], "issued": [2020, 2020], "discount_date": "2020-12-31"}
    | {"discount": {"kind": "spot", "tenors": [1, 5], "rates": [0.05, 0.06]}},
]


@pytest.fixture
def opening(db):
    return measured_company()


def test_the_download_has_the_entered_groups_with_their_values_and_proposes_the_rest(viewer, opening):
    rows, expected = rows_in(download(viewer, opening)), opening_liabilities()
    old = rows["Old savings"]
    assert [old[name] for name in ("Plans", "First year of issue", "CSM (Rp)", "Locked rate", "Locked on")] == [
        *("DWI, ROP", 2010, 200e6, 0.07, datetime.datetime(2023, 12, 31))
    ]
    assert old["Fulfilment cash flows (Rp)"] == pytest.approx(expected["Old savings"] - 200e6, abs=0.02)
    ceded = old["Fulfilment cash flows of reinsurance held (Rp)"]
    assert ceded == pytest.approx(expected["Old savings/ceded"] - 1e6, abs=0.02)
    earlier = sum(expected[f"JW/{year}/opening"] for year in range(2000, 2024))
    assert rows["JW to 2023"]["Fulfilment cash flows (Rp)"] == pytest.approx(earlier, abs=0.1)
    assert [name for name in rows if name.startswith("JW")] == ["JW to 2023", "JW 2024", "JW 2025", "JW 2026"]
    assert (rows["Savings 2026"]["Plans"], rows["Savings 2026"]["CSM (Rp)"]) == ("DWI, ROP", None)


@pytest.mark.parametrize(
    "groups", [[], REQUEST["opening"], [OLD | {"group": "Savings 2026", "plans": ["DWI"], "issued": [2018, 2019]}]]
)
def test_the_proposed_groups_list_every_policy_once(actuary, opening, groups):
    openings.save_opening(opening, "actuary", groups=groups)
    preview = load(actuary, opening, as_file(download(actuary, opening)))
    assert "Every policy in force is in a group" in text_of(preview)
    assert "have no CSM, loss or fair value" in text_of(preview)
    assert groups_in(preview)[: len(groups)] == groups


def test_a_completed_sheet_is_previewed_saved_and_downloaded_again(actuary, opening):
    book = download(actuary, opening)
    sheet = book.worksheets[0]
    sheet["L2"], sheet["L5"], sheet["J5"] = 210e6, 7e6, "a grey cell is not read"
    name, gone = sheet["A5"].value, sheet["A3"].value
    sheet.delete_rows(3)
    preview = load(actuary, opening, as_file(book))
    found = preview.context["preview"]
    assert (found.removed, name in found.added) == ([gone], True)
    assert found.changes == [("Old savings", "CSM", "200,000,000.00", "210,000,000.00")]
    assert [row.label for row in preview.context["unlisted"].rows] == ["ANU"]
    opening.refresh_from_db()
    assert opening.groups == REQUEST["opening"]

    assert "The opening groups were saved" in text_of(confirm(actuary, opening, preview))
    again = rows_in(download(actuary, opening))
    assert (again["Old savings"]["CSM (Rp)"], again[name]["CSM (Rp)"], gone in again) == (210e6, 7e6, False)


def test_a_preview_is_not_saved_over_a_change_made_meanwhile(actuary, opening):
    preview = load(actuary, opening, csv_file(HEADER, "New,DWI,2010,2023"))
    openings.save_opening(opening, "other", cushion=3)
    assert "has changed since you opened" in text_of(confirm(actuary, opening, preview))
    opening.refresh_from_db()
    assert opening.groups == REQUEST["opening"]


def awkward_download(client, opening, language):
    store_curve(slug="bonds")
    openings.save_opening(opening, "actuary", groups=AWKWARD)
    client.cookies["django_language"] = language
    book = download(client, opening)
    client.cookies["django_language"] = "id" if language == "en" else "en"
    return book


def assert_unchanged(preview):
    assert groups_in(preview)[: len(AWKWARD)] == AWKWARD
    assert (preview.context["preview"].changes, preview.context["preview"].removed) == ([], [])


@pytest.mark.parametrize("language", ["en", "id"])
def test_a_download_in_either_language_loads_back_unchanged_in_the_other(actuary, opening, language):
    book = awkward_download(actuary, opening, language)
    assert book.worksheets[0]["A2"].data_type == "s"
    assert_unchanged(load(actuary, opening, as_file(book)))


@pytest.mark.slow
def test_it_loads_back_unchanged_after_libreoffice_has_saved_it(actuary, opening, tmp_path):
    awkward_download(actuary, opening, "id").save(tmp_path / "groups.xlsx")
    office = [program("soffice", "libreoffice"), f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"]
    for kind in ("ods", "csv:Text - txt - csv (StarCalc):59,34,76,1,,0,false,true,true"):
        subprocess.run([*office, "--headless", "--convert-to", kind, "groups.xlsx"], cwd=tmp_path, check=True)
        saved = tmp_path / f"groups.{kind[:3]}"
        assert_unchanged(load(actuary, opening, SimpleUploadedFile(saved.name, saved.read_bytes())))


def test_typed_files_are_read_in_either_convention(actuary, opening):
    expected = OLD | {"csm": 1_250_000.5, "acquisition": 30_000, "discount": 0.0725, "discount_date": "2023-12-31"}
    for lines in (
        [
            "Kelompok pembukaan PT Contoh",
            "",
            "no;KELOMPOK;plans;dari;sampai;CSM (Rp);kerugian;acquisition;discount;discount_date;Catatan",
            '1;Old;"dwi; rop";2.010;2023;Rp 1.250.000,50;-;30.000;7,25%;31/12/2023;dari sistem lama',
            ";Jumlah;;;;1.250.000,50",
        ],
        [
            f"{HEADER},CSM,Unamortised acquisition,Locked rate,Locked on",
            'Old,"DWI,ROP,",2010.0,2023,1250000.5,30 thousand,0.0725,31 Dec 2023',
        ],
    ):
        preview = load(actuary, opening, csv_file(*lines))
        assert groups_in(preview) == [expected]
        assert ("“Catatan” is not known" in text_of(preview)) == (len(lines) > 2)


def test_one_date_shows_whether_the_others_are_day_first(actuary, opening):
    for clear, expected in (("31/12/2023", "2024-02-01"), ("12/31/2023", "2024-01-02")):
        lines = (f"{HEADER},Rate,Locked on", f"A,JW,2010,2023,7%,{clear}", "B,JW,2024,2024,7%,01/02/2024")
        groups = groups_in(load(actuary, opening, csv_file(*lines)))
        assert [group["discount_date"] for group in groups] == ["2023-12-31", expected]


def test_a_stored_curve_is_named_and_brings_its_date(actuary, opening):
    curve, file = store_curve(slug="june"), (f"{HEADER},Locked curve", 'Old,"DWI, ROP",2010,2023,BONDS')
    preview = load(actuary, opening, csv_file(*file))
    assert groups_in(preview) == [OLD | {"discount": "june", "discount_date": "2025-06-30"}]
    confirm(actuary, opening, preview)
    revised = type(curve.latest.rates)("par", (1, 2), (0.04, 0.05), "Bonds", curve.date)
    revise(curve, revised, "actuary", after=1, reason="A slip", source="")
    assert "has been revised since" in text_of(load(actuary, opening, csv_file(*file)))
    store_curve(date="2025-07-31", slug="july")
    assert "Several curves have this name" in text_of(load(actuary, opening, csv_file(*file)))


def test_every_bad_cell_is_named_with_its_row_and_column_and_nothing_is_stored(actuary, opening):
    store_curve(slug="later", date="2026-10-31")
    rows = {
        "A,DWI,2010,2023,5,5": "column “Loss” = 5: A group cannot have both",
        "B,DWI,2023,2024": "column “First year of issue” = 2023: The opening groups A and B both claim",
        "C,XYZ,2010,2023": "column “Plans” = XYZ: The opening's basis has no plan",
        "D,JW;SH,2010,2023": "column “Plans” = JW;SH: A group lies within one portfolio",
        "E,ANU,10,2023": "column “First year of issue” = 10: Give a year",
        "F,ANU,2024,": "column “Last year of issue”: This is required",
        "G,ANU,2025,2025,1.500": "column “CSM” = 1.500: This can be read in two ways",
        "H,ANU,2026,2026,#N/A": "column “CSM” = #N/A: This is not an amount",
        "I,DM,2020,2020,,,7,,2020-01-01": "column “Rate” = 7: This is more than 50% a year",
        "J,DM,2021,2021,,,7%": "column “Locked on”: A locked curve needs the date",
        "K,DM,2022,2022,,,,later": "column “Curve” = later: This curve is dated after the opening",
        "L,DM,2023,2023,,,7%,later": "column “Curve” = later: Give a curve or a flat rate",
        "M,DM,2024,2024,,,,none": "column “Curve” = none: No stored curve",
        "N,DM,2025,2025,,,7%,,01/02/2025": "column “Locked on” = 01/02/2025: This date can be read day first",
        "O,GTL,2026,2026,5": "column “CSM” = 5: Premium allocation works out",
        "a,AJK,2026,2026": "column “Group” = a: Another opening group has this name",
        "Prepared in October": "column “Group” = Prepared in October: This row looks like a note",
    }
    errors = errors_in(load(actuary, opening, csv_file(f"{HEADER},CSM,Loss,Rate,Curve,Locked on", *rows)))
    expected = [f"row {row}, {start}" for row, start in enumerate(rows.values(), 2)]
    assert [error[: len(start)] for error, start in zip(errors, expected, strict=True)] == expected
    opening.refresh_from_db()
    assert opening.groups == REQUEST["opening"]


def test_a_file_that_could_be_misread_is_refused_whole(actuary, opening):
    for lines, cause in (
        (["policy_id,plan", "1,DWI"], "No header was found"),
        ([HEADER], "no groups below it"),
        (["Group,Plans,CSM", "A,DWI,5"], "no column “First year of issue”"),
        ([f"{HEADER},CMS", "A,DWI,2010,2023,5"], "Did you mean CSM?"),
        ([f"{HEADER},CSM,csm", "A,DWI,2010,2023,5,6"], "there twice"),
        ([f"{HEADER},CSM (Rp juta)", "A,DWI,2010,2023,5"], "thousands or millions"),
        (["In Rp million", f"{HEADER},CSM", "A,DWI,2010,2023,5"], "thousands or millions"),
        ([f"{HEADER},CSM", "A,DWI,2010,2023,5,000,000"], "under no column"),
        ([HEADER, *(f"G{number},DWI,2010,2023" for number in range(5001))], "at most 5000"),
    ):
        assert cause in " ".join(errors_in(load(actuary, opening, csv_file(*lines))))
