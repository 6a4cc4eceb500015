import datetime
import hashlib
import io
from collections import Counter

import openpyxl
import pandas as pd
import pytest

import cadangan
from cadangan.files import workbook
from reserves.models import Valuation
from reserves.services import downloads
from tests.books import csv_lines, random_rows
from tests.reference import SAMPLE, SAMPLE_DATE, assert_matches_sample, sample_total
from tests.stored import BASIS, HEADER, form_values, import_portfolio, rows_of, text_of, value, value_sample, work

ROWS = random_rows(5, 130)


@pytest.fixture
def valuation(db, settings):
    settings.CHUNK_SIZE = 40
    return value(import_portfolio(*csv_lines(ROWS)))


def results(client, valuation):
    return pd.read_parquet(io.BytesIO(client.get(f"/valuations/{valuation.pk}/download/parquet/").getvalue()))


def test_the_sample_loads_with_one_click_and_is_valued_to_the_sen(actuary):
    url = actuary.post("/portfolios/sample/").url
    work()
    typed = form_values(actuary.get(url).context["form"])
    assert typed["date"] == SAMPLE_DATE
    report_url = actuary.post(url, typed).url
    assert "<progress" in actuary.get(report_url).content.decode()
    work()
    page = actuary.get(report_url)
    assert_matches_sample(rows_of(actuary.get(f"{report_url}download/csv/")))
    for line in page.context["methods"]:
        assert line.total.reserve == sample_total(line.method.name)
    zillmer, canadian = page.context["methods"][1].total, page.context["methods"][3].total
    assert zillmer.floored - zillmer.reserve == pytest.approx(74392.60 + 84214.30, abs=0.01)
    assert (zillmer.negative, canadian.fell_back_to_fpt) == (2, 15)
    assert hashlib.sha256(SAMPLE.read_bytes()).hexdigest() in text_of(page)
    assert "Mortality TMI 1999, revision 1 Interest 5% a year" in text_of(page)


def test_breakdowns_and_fallbacks_agree_with_the_policies(viewer, valuation):
    frame = results(viewer, valuation).join(pd.DataFrame([policy | {"year": day.year} for policy, day in ROWS]))
    frame = frame[frame.state == "in_force"]
    lives = frame.sex.where(frame.second_sex.isna(), "joint")
    for key, groups in {
        "product": frame["product"],
        "sex": lives,
        "age_band": frame.age // 10 * 10,
        "issue_year": frame.year,
    }.items():
        stored = {group: sums["crvm"] for group, sums in valuation.totals["breakdowns"][key].items()}
        assert stored == pytest.approx(frame.crvm.groupby(groups.astype(str)).sum().to_dict())
    applied = Counter(cadangan.calculate(ROWS[row][0], BASIS)["methods"]["illinois"]["applied"] for row in frame.index)
    illinois = valuation.totals["methods"]["illinois"]
    assert (illinois["fell_back_to_fpt"], illinois["fell_back_to_net_level"]) == (applied["fpt"], applied["net_level"])


def test_the_run_off_starts_at_the_total_and_ends_at_nothing(viewer, valuation):
    for series in viewer.get(valuation.get_absolute_url()).context["run_off"]["reserves_chart"].series:
        assert series.values[0] == pytest.approx(valuation.totals["methods"][series.name]["reserve"], rel=1e-12)
        assert series.values[-1] == 0


def test_every_row_of_the_file_is_reconciled(viewer):
    ending = {
        "2020-01-01,aktif": 2,
        "2001-01-01,aktif": 1,
        "2030-01-01,aktif": 1,
        "2020-01-01,lapse": 1,
        "never,aktif": 1,
    }
    lines = [f",,term,30,M,1000000,10,{end}" for end, rows in ending.items() for _row in range(rows)]
    lines = [f"{number}{line}" for number, line in enumerate([*lines, ",,term,115,M,1000000,10,2020-01-01,aktif"])]
    valuation = value(import_portfolio(f"{HEADER},status", *lines), skip_invalid=True)
    text = text_of(viewer.get(valuation.get_absolute_url()))
    assert "In force 2 Expired 1 Not started 1 Left out 3 " in text
    assert "Left out 3 Bad rows, not imported 1 Lapsed 1 Not valued 1 Rows in the file 7" in text
    assert results(viewer, valuation).net_level.ne(0).tolist() == [True, True, False, False, False, False]
    assert "covers issue ages 0 to 111" in text_of(viewer.get(f"/valuations/{valuation.pk}/policies/0/5/"))


def test_a_policy_outside_the_table_fails_the_valuation_until_it_is_left_out(actuary):
    portfolio = import_portfolio(HEADER, "1,,term,30,M,1000,10,2020-01-01", "2,,term,115,F,1000,10,2020-01-01")
    failed = value(portfolio)
    page = actuary.get(failed.get_absolute_url())
    assert "row 3, age = 115: TMI 2019 covers issue ages 0 to 111" in text_of(page)
    assert actuary.get(f"/valuations/{failed.pk}/download/csv/").status_code == 404
    actuary.post(f"/valuations/{failed.pk}/new-date/", form_values(page.context["form"]))
    work()
    assert Valuation.objects.first().totals["rows"]["not_valued"] == 1


def test_a_date_with_nothing_in_force_says_so(viewer):
    valuation = value(import_portfolio(HEADER, "1,,term,30,M,1000,10,2020-01-01"), date="2019-01-01")
    assert "No policy is in force" in text_of(viewer.get(valuation.get_absolute_url()))


def test_policies_are_paged_searched_and_filtered_across_chunks(viewer, valuation):
    def numbers(**query):
        return [row["policy_id"] for row in viewer.get(f"/valuations/{valuation.pk}/policies/", query).context["page"]]

    assert numbers(page=2) == [f"P{number:05}" for number in range(50, 100)]
    assert numbers(q="p0012") == [f"P{number:05}" for number in range(120, 130)]
    assert numbers(q="%") == []
    frame = results(viewer, valuation)
    assert numbers(state="expired") == frame[frame.state == "expired"].policy_id.tolist()[:50]


def test_an_exact_policy_number_comes_first(viewer):
    valuation = value(import_portfolio(HEADER, *(f"{number},,term,30,M,1000,10,2020-01-01" for number in (17, 71, 7))))
    page = viewer.get(f"/valuations/{valuation.pk}/policies/", {"q": "7"})
    assert [row["policy_id"] for row in page.context["page"]] == ["7", "17", "71"]


@pytest.mark.parametrize("text", ["=1+1", "<b>x</b>", "<r><t>x</t></r>", "@SUM(A1)", "{=1+1}"])
def test_users_text_stays_text_everywhere(viewer, text):
    portfolio = import_portfolio(HEADER, f"{text},{text},term,30,M,1000,10,2020-01-01")
    portfolio.name = portfolio.currency = text[:10]
    portfolio.save()
    valuation = value(portfolio)
    url = valuation.get_absolute_url()
    for page in (portfolio.get_absolute_url(), url, f"{url}policies/", f"{url}policies/0/0/"):
        response = viewer.get(page)
        assert text[:10] in text_of(response)
        assert b"<b>" not in response.content
    sheet = openpyxl.load_workbook(io.BytesIO(viewer.get(f"{url}download/xlsx/").getvalue()))["Policies"]
    assert [(cell.value, cell.data_type) for cell in sheet[2][1:3]] == [(text, "s")] * 2
    assert rows_of(viewer.get(f"{url}download/csv/"))[0]["policy_id"] == ("'" + text if text[0] in "=@" else text)
    assert results(viewer, valuation).policy_id[0] == text


def test_the_workbook_has_real_numbers_and_dates_and_further_sheets(viewer, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 11)
    book = openpyxl.load_workbook(io.BytesIO(viewer.get(f"/valuations/{value_sample().pk}/download/xlsx/").getvalue()))
    assert book.sheetnames == ["Summary", "Assumptions", "Policies", "Policies 2"]
    summary, assumptions = ({row[0]: row[1:] for row in book[name].values} for name in book.sheetnames[:2])
    assert summary["Valuation date"][0] == datetime.datetime(2012, 12, 31)
    assert summary["Zillmer"][0] == sample_total("zillmer")
    assert assumptions["Interest"] == ("5% a year", 0.05)
    header, *first = book["Policies"].values
    rows = [dict(zip(header, row, strict=True)) for row in first + list(book["Policies 2"].values)[1:]]
    assert rows[0]["issue_date"] == datetime.datetime(2009, 10, 18)
    assert_matches_sample(rows)


def test_a_large_download_is_made_in_the_background(viewer, valuation, monkeypatch):
    at_once = results(viewer, valuation)
    monkeypatch.setitem(downloads.MOST_ROWS_AT_ONCE, "parquet", 10)
    url = f"/valuations/{valuation.pk}/download/parquet/"
    assert "Making the file" in text_of(viewer.get(url))
    work()
    assert "The file is ready" in text_of(viewer.get(url, headers={"HX-Request": "true"}))
    pd.testing.assert_frame_equal(results(viewer, valuation), at_once)


def test_a_viewer_can_ask_again_for_a_cancelled_download(viewer, actuary, valuation, monkeypatch):
    monkeypatch.setitem(downloads.MOST_ROWS_AT_ONCE, "parquet", 10)
    job = viewer.get(f"/valuations/{valuation.pk}/download/parquet/").context["export"].job
    assert viewer.post(f"/jobs/{job.pk}/cancel/").status_code == 403
    actuary.post(f"/jobs/{job.pk}/cancel/")
    viewer.post(f"/jobs/{job.pk}/retry/")
    work()
    assert len(results(viewer, valuation)) == len(ROWS)
