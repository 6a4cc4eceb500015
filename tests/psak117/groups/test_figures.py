"""The groups behind the statements' figures, and the list of all groups."""

from urllib.parse import urlsplit

import pytest
from django.http import QueryDict
from django.urls import reverse

from accounts.models import Event
from cadangan.portfolio.liability import RECEIVABLE
from reserves.psak117.chain.services import closes
from reserves.psak117.groups.lists import FigureGroups
from reserves.psak117.groups.shares import Shares
from reserves.psak117.statements.links import figure_url
from reserves.psak117.statements.report import CloseReport
from reserves.psak117.statements.sections import SECTIONS
from reserves.report.lists import responses
from tests.psak117.chain.steps import assert_same_lines, enter_balance
from tests.psak117.company_chain import DECEMBER, MARCH, OCTOBER, close_of, closed_company, expected_lines
from tests.psak117.groups.reading import links_on, number
from tests.stored import rows_of, text_of, work, workbook_at

REVENUE = "profit.revenue.amount"


@pytest.fixture
def opening(db):
    return closed_company()


def amounts_at(client, url):
    return {
        (row["Group"], row["Portfolio"]): float(row["Amount"]) for row in rows_of(client.get(f"{url}&download=csv"))
    }


def of_issued(line, *dates):
    """Sums a line of each group of contracts issued, by direct summation."""
    found = {}
    for (date, group, name), amount in expected_lines().items():
        if name == line and date in map(str, dates) and not group.endswith("/ceded"):
            found[group] = found.get(group, 0.0) + amount
    return found


@pytest.mark.slow
@pytest.mark.parametrize(("date", "view"), [(DECEMBER, {"span": "year"}), (MARCH, {"portfolio": "Savings"})])
def test_every_linked_figure_is_the_total_of_the_page_that_it_opens(opening, viewer, date, view):
    enter_balance(date, RECEIVABLE, 7e6)
    closes.close_again(opening, "actuary")
    work()
    linked = {}
    for section in SECTIONS:
        page = viewer.get(reverse(section.name, args=[close_of(date).pk]), view | {"unit": "ones"})
        linked |= links_on(page, "/figure/")
    assert len(linked) > 250
    report = CloseReport(close_of(date))
    for count, (url, text) in enumerate(linked.items()):
        query = QueryDict(urlsplit(url).query)
        shares = Shares(report, query["figure"], query.get("portfolio"), is_year=query.get("span") == "year")
        assert (shares.total, FigureGroups(shares).rows.sums["amount"]) == pytest.approx(
            (number(text),) * 2, abs=0.0051
        ), url
        if count % 25 == 0:  # to draw every page would take ten times as long
            assert f"In the statement {text}" in text_of(viewer.get(url))


@pytest.mark.storage
def test_the_years_revenue_opens_each_groups_revenue_of_both_periods(opening, viewer):
    url = figure_url(close_of(DECEMBER), REVENUE, is_year=True)
    found = {group: amount for (group, _portfolio), amount in amounts_at(viewer, url).items()}
    assert found == pytest.approx(of_issued("revenue", OCTOBER, DECEMBER), abs=0.011)
    assert [*map(abs, found.values())] == sorted(map(abs, found.values()), reverse=True)
    page = viewer.get(url)
    assert "October to December 2026 · All portfolios" in text_of(page)
    opened = {line.policy_id: viewer.get(line.url) for line in page.context["lines"]}
    assert {one.status_code for one in opened.values()} == {200}
    october, december, total = opened["Old savings"].context["table"].rows
    summed = [*(of_issued("revenue", date)["Old savings"] for date in (OCTOBER, DECEMBER)), found["Old savings"]]
    assert [row.cells[0].value for row in (october, december, total)] == pytest.approx(summed, abs=0.01)
    assert viewer.get(october.url).context["close"] == close_of(OCTOBER)
    assert viewer.get(f"{url}&name=Another").status_code == 404


def test_a_portfolios_unpaid_claims_are_a_row_of_their_own(opening, viewer):
    url = figure_url(close_of(DECEMBER), "position.issued_liabilities.closing", "savings")
    found = amounts_at(viewer, url)
    assert {portfolio for _group, portfolio in found} == {"Savings"}
    assert found["The portfolio's own balances", "Savings"] == 100_000_000
    assert found["Old savings", "Savings"] == pytest.approx(of_issued("liability", DECEMBER)["Old savings"], abs=0.01)
    assert all(viewer.get(line.url).status_code == 200 for line in viewer.get(url).context["lines"])


def test_an_unknown_figure_or_portfolio_is_not_found_and_a_zero_says_so(opening, viewer):
    close = close_of(OCTOBER)
    assert viewer.get(figure_url(close, "profit.colour.amount")).status_code == 404
    assert viewer.get(figure_url(close, REVENUE, "Motor")).status_code == 404
    assert "No group adds anything" in text_of(viewer.get(figure_url(close, "profit.oci.amount")))


def test_all_groups_are_sorted_paged_and_narrowed(opening, viewer, monkeypatch):
    monkeypatch.setattr(responses, "PAGE_SIZE", 4)
    url, liabilities = reverse("close_groups", args=[close_of(DECEMBER).pk]), of_issued("liability", DECEMBER)

    def names(**query):
        return [line.policy_id for line in viewer.get(url, query).context["lines"]]

    assert names(sort="-liability", page=2) == sorted(liabilities, key=liabilities.get, reverse=True)[4:8]
    assert viewer.get(url).context["rows"].rows.sums["liability"] == pytest.approx(sum(liabilities.values()))
    assert names(q="OLD", sort="policy_id") == ["Old annuities", "Old savings", "Old whole life"]
    assert names(q="old", portfolio="Savings", side="ceded") == ["Old savings/ceded"]
    assert "No group matches" in text_of(viewer.get(url, {"q": "\0%_", "sort": "portfolio"}))
    assert workbook_at(viewer, f"{url}?q=old&download=xlsx").active.max_row == 4


def test_every_line_downloads_as_the_command_prints_it(opening, viewer):
    rows = rows_of(viewer.get(reverse("close_groups", args=[close_of(MARCH).pk]), {"download": "lines"}))
    assert list(rows[0]) == ["date", "group", "line", "amount"]
    found = {(row["date"], row["group"], row["line"]): float(row["amount"]) for row in rows}
    assert_same_lines(found, {key: amount for key, amount in expected_lines().items() if key[0] == str(MARCH)})
    assert Event.objects.filter(username="viewer", action="downloaded").count() == 1
