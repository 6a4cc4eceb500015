"""A close's pages and its workbook show the figures that were summed directly."""

import datetime
import re

import pytest
from pytest import approx

from accounts.models import Event
from reserves.psak117.statements.periods import period_name
from tests.psak117.company_chain import DECEMBER, MARCH, OCTOBER, SEPTEMBER, close_of, closed_company
from tests.psak117.pages.reading import SAVINGS, TABS, page_of, summed, tables_on
from tests.stored import text_of, workbook_at

pytestmark = pytest.mark.django_db


@pytest.fixture
def opening(db):
    return closed_company()


def sen(amount):
    return approx(amount, abs=0.05)


@pytest.mark.parametrize(
    ("since", "until", "name"),
    [
        ("2026-09-30", "2026-10-31", "October 2026"),
        ("2026-09-30", "2026-12-31", "October to December 2026"),
        ("2026-10-31", "2027-02-28", "November 2026 to February 2027"),
        ("2026-09-30", "2026-10-15", "1 October to 15 October 2026"),
        ("2026-12-15", "2027-01-31", "16 December 2026 to 31 January 2027"),
    ],
)
def test_a_period_is_named_by_its_months_if_they_are_whole(since, until, name):
    assert period_name(*map(datetime.date.fromisoformat, (since, until))) == name


def test_the_summary_has_the_period_or_the_year_in_total_or_of_one_portfolio(viewer, opening):
    for date, query, dates, groups in (
        (DECEMBER, {}, [DECEMBER], ""),
        (DECEMBER, {"span": "year"}, [OCTOBER, DECEMBER], ""),
        (DECEMBER, {"span": "year", "portfolio": "Savings"}, [OCTOBER, DECEMBER], SAVINGS),
        (MARCH, {"span": "year"}, [MARCH], ""),  # a new year starts afresh
        (MARCH, {"portfolio": "No such"}, [MARCH], ""),
    ):
        page = page_of(viewer, date, **query)
        profit = next(iter(tables_on(page).values()))
        headlines = {one.label: one.amount for one in page.context["headlines"]}
        revenue, expenses = (summed(line, *dates, groups=groups) for line in ("revenue", "service_expenses"))
        assert [profit[line][0] for line in ("Insurance revenue", "Insurance service expenses")] == sen(
            [revenue, -expenses]
        )
        assert (headlines["Insurance revenue"], headlines["CSM"]) == (
            sen(revenue),
            sen(summed("csm", date, groups=groups)),
        )
    assert page.context["statements"].scope == "All portfolios"


def test_profit_or_loss_has_the_year_beside_the_period(viewer, opening):
    revenue = tables_on(page_of(viewer, DECEMBER))["profit"]["Insurance revenue"]
    assert revenue == sen([summed("revenue", DECEMBER), summed("revenue", OCTOBER, DECEMBER)])


def test_the_balance_sheet_is_headed_by_the_dates_of_its_span(viewer, opening):
    for span, start in (("", "31 Oct 2026"), ("year", "30 Sep 2026")):
        assert page_of(viewer, DECEMBER, "balance/", span=span).context["tables"][0].headers[1:] == [
            start,
            "31 Dec 2026",
        ]


def test_figures_too_long_for_upright_paper_print_on_its_side(viewer, opening):
    assert [page_of(viewer, DECEMBER, unit=unit).context["is_wide"] for unit in ("ones", "millions")] == [True, False]


def test_each_portfolio_has_a_row_and_the_rows_add_up(viewer, opening):
    for tab, table in (("", "profit"), ("balance/", "position"), ("csm/", "csm")):
        rows = tables_on(page_of(viewer, DECEMBER, tab))[f"{table}-by-portfolio"]
        total = rows.pop("Total")
        assert [*map(sum, zip(*rows.values(), strict=True))] == sen(total)
    assert rows["Savings"][-1] == sen(summed("csm", DECEMBER, groups=SAVINGS))


def test_the_charts_lead_from_the_opening_csm_to_the_closing_one_and_release_all_of_it(viewer, opening):
    movement, release = page_of(viewer, DECEMBER, "csm/", unit="millions").context["charts"]
    before, after = (summed("csm", date) / 1e6 for date in (OCTOBER, DECEMBER))
    ends, _rises, falls = (series.values for series in movement.series)
    assert (ends[0], ends[-1], falls[-2][1]) == ((0, approx(before)), (0, approx(after)), approx(after))
    assert sum(release.series[0].values) == approx(after)


def test_every_figure_links_to_its_groups_in_the_same_span_and_portfolio(viewer, opening):
    for tab in TABS[:-1]:
        page = page_of(viewer, DECEMBER, tab, span="year", portfolio="Savings")
        tables = page.context["tables" if tab else "profit"]
        cells = [cell for table in tables for row in table.rows for cell in row.cells if cell.value is not None]
        assert cells
        assert all(cell.url.endswith("&span=year&portfolio=Savings") for cell in cells)
        largest = max(cells, key=lambda cell: abs(cell.value))
        assert f"{largest.value:,.2f}".lstrip("-") in text_of(viewer.get(f"{largest.url}&unit=ones"))


def test_the_summary_prints_every_statement_with_the_choices_and_the_signatures(viewer, opening):
    page = page_of(viewer, DECEMBER)
    shown = set(re.findall(r'<table [^>]*id="([^"]+)"', page.content.decode()))
    assert shown >= {table for tab in TABS for table in tables_on(page_of(viewer, DECEMBER, tab))}
    assert {"position", "bridge", "coverage", "components", "held-coverage", "new-business", "release"} < shown
    for words in ("DRAFT, not signed · Unfit to publish", "Confidence level", "Not discounted", "Approved by"):
        assert words in text_of(page)


def test_the_record_sets_the_ledger_beside_the_extracts(viewer, opening):
    page = page_of(viewer, DECEMBER, "record/")
    ledger = {(row.label, row.cells[0].value): row.cells[2].value for row in page.context["tables"][0].rows}
    # Claims incurred are the 500 million paid, and the 100 million newly outstanding.
    assert (ledger["Savings", "Death claims"], ledger["JW", "Premiums"]) == (sen(6e8), sen(6e6))
    assert "That of the report of 31 Dec 2026." in text_of(page)
    assert "None was entered" in text_of(page_of(viewer, OCTOBER, "record/"))


def test_a_check_names_its_groups_and_each_opens(viewer, opening):
    checks = {check.key: check for check in page_of(viewer, DECEMBER).context["report"].open_checks}
    _explanation, largest, *_named, others = checks["became_onerous"].findings
    loss = summed("loss_change", DECEMBER, groups="JW/2023/opening")
    assert largest.text == f"JW/2023/opening: Rp {loss:,.2f}"
    assert "JW/2023/opening" in text_of(viewer.get(largest.url))
    listed = tables_on(viewer.get(others.url))["became_onerous"]
    assert listed == {name: [sen(summed("loss_change", DECEMBER, groups=name))] for name in listed}
    assert others.text.startswith(f"Other groups: {len(listed) - 5}, ")


def test_the_workbook_has_both_spans_in_total_and_by_portfolio(viewer, opening):
    book = workbook_at(viewer, f"{close_of(DECEMBER).get_absolute_url()}workbook/")
    for name, dates in (("Period", [DECEMBER]), ("Year so far", [OCTOBER, DECEMBER])):
        total, apart = ([*book[sheet].values] for sheet in (name, f"{name} by portfolio"))
        assert next(row[1] for row in total if row[0] == "Insurance revenue") == sen(summed("revenue", *dates))
        assert next(row[1] for row in total if row[0] == "    CSM released") == sen(summed("csm_release", *dates))
        header, revenue = (next(row for row in apart if row[0] == label) for label in ("Line", "Insurance revenue"))
        assert revenue[header.index("Savings")] == sen(summed("revenue", *dates, groups=SAVINGS))
    sheet = book["Period"]
    long_heading = next(cell for cell in sheet["B"] if str(cell.value).startswith("Remaining coverage, without"))
    assert sheet.row_dimensions[long_heading.row].height == 45  # three lines, which LibreOffice would not work out
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert {sheet["B3"].value for sheet in book} == {"DRAFT, not signed · Unfit to publish"}
    assert Event.objects.filter(action="downloaded").count() == 1


def test_the_opening_date_has_no_statements(viewer, opening):
    assert viewer.get(f"/psak117/closes/{close_of(SEPTEMBER).pk}/").status_code == 404
