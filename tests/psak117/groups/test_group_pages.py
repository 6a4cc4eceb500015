"""A group's policies, sets and history, its name in an address, and a close that is not up to date."""

import csv
import re
from dataclasses import replace

import pytest
from django.urls import reverse

from cadangan.psak117.groups import ONEROUS, RESILIENT
from reserves.psak117.chain.services import closes, openings
from reserves.psak117.chain.stored import groups_of
from reserves.psak117.groups.policies import GroupPolicies
from reserves.psak117.groups.traced import TracedGroup
from reserves.psak117.statements.links import figure_url
from tests import company
from tests.psak117.chain.steps import enter_ledger
from tests.psak117.company_chain import (
    DATES,
    DECEMBER,
    MARCH,
    OCTOBER,
    REQUEST,
    close_of,
    closed_company,
    expected_lines,
)
from tests.psak117.groups.reading import group_page, links_on
from tests.stored import figures_of, rows_of, text_of, work

VIEWS = ("", "history", "sets", "policies")


@pytest.fixture(autouse=True)
def opening(db):
    return closed_company()


def old_savings_in(date):
    with (company.FOLDER / f"{date}.csv").open() as file:
        rows = (row for row in csv.DictReader(file) if row["plan"] in ("DWI", "ROP") and row["issue_date"] < "2024")
        return {row["policy_id"] for row in rows if row["status"] in ("in_force", "paid_up")}


@pytest.mark.storage
def test_the_policies_of_every_group_and_twin_add_up_to_it():
    for one in groups_of(close := close_of(DECEMBER)):
        *parts, whole = figures_of(GroupPolicies(TracedGroup(close, one)).reconciliation()).values()
        sums = [sum(filter(None, column)) for column in zip(*parts, strict=True)]
        assert sums == pytest.approx(whole, abs=0.005, rel=1e-12), one.group.name


def test_the_policies_are_those_of_the_extracts_and_each_opens_its_own_page(viewer):
    page = group_page(viewer, "Old savings", "policies")
    assert {line.policy_id for line in page.context["lines"]} == old_savings_in(OCTOBER) | old_savings_in(DECEMBER)
    for line in page.context["lines"]:
        assert viewer.get(line.url).context["row"]["policy_id"] == line.policy_id
    rows, expected = rows_of(group_page(viewer, "Old savings", "policies", download="csv")), expected_lines()
    current = sum(expected[str(DECEMBER), "Old savings", line] for line in ("future_cash_flows", "risk_adjustment"))
    assert sum(float(row["Closing value at current rates"]) for row in rows) == pytest.approx(current, abs=0.02)
    assert "Share of the ledger's differences" in text_of(page)


def test_a_search_finds_a_policy_and_leaves_out_the_groups_total(viewer):
    page = group_page(viewer, "Old savings", "policies", q=" 00002 ", sort="plan")
    assert [line.policy_id for line in page.context["lines"]] == ["00002"]
    assert "From the policies to the group" not in text_of(page)
    assert "No policy of this group matches" in text_of(group_page(viewer, "Old savings", "policies", q="zz\0"))
    assert "No policy of this group matches" in text_of(group_page(viewer, "Old savings", "policies", set="x"))


@pytest.mark.parametrize("kind", [ONEROUS, RESILIENT])
def test_each_set_shows_why_it_is_in_its_group_and_opens_its_policies(viewer, kind):
    name = next(one.group.name for one in groups_of(close_of(MARCH)) if one.group.kind == kind)
    page, listed = group_page(viewer, name, "sets", MARCH), []
    for row in page.context["table"].rows:
        _issued, _ages, total, _risk, cushioned, _curve = (cell.value for cell in row.cells)
        assert total > 0 if kind == ONEROUS else cushioned < 0
        listed += [line.policy_id for line in viewer.get(row.url).context["lines"]]
    assert listed
    assert sorted(listed) == sorted(
        one.policy_id for one in group_page(viewer, name, "policies", MARCH).context["lines"]
    )


def test_an_opening_group_shows_the_curve_that_it_was_given(viewer):
    assert "A flat rate 31 Dec 2023 0.00%" + " 7.00%" * 5 in text_of(group_page(viewer, "Old savings", "sets"))


@pytest.mark.storage
def test_the_history_has_every_close_and_the_opening(viewer):
    table, expected = group_page(viewer, "Old savings", "history").context["table"], expected_lines()
    csm = {
        row.label: row.cells[table.headers.index("Contractual service margin (CSM)") - 1].value for row in table.rows
    }
    assert list(csm) == ["31 Mar 2027", "31 Dec 2026", "31 Oct 2026", "Total for 2026", "Opening, 30 Sep 2026"]
    summed = [expected[str(date), "Old savings", "csm"] for date in reversed(DATES[1:])]
    assert [*filter(None, csm.values())] == pytest.approx([*summed, 200_000_000], abs=0.01)
    assert viewer.get(table.rows[0].url).context["close"] == close_of(MARCH)


def test_a_stale_close_shows_no_figure_and_leaves_an_earlier_ones_history(viewer):
    enter_ledger(DECEMBER, {"JW": {"premiums": 1.0}})
    close = close_of(MARCH)
    pages = [group_page(viewer, "Old savings", view, MARCH, download="csv") for view in VIEWS]
    pages += [viewer.get(figure_url(close, "profit.revenue.amount"))]
    pages += [viewer.get(reverse("close_groups", args=[close.pk]), {"download": "lines"})]
    for page in pages:
        assert "Stale" in text_of(page)
        assert not re.search(r"\d,\d{3}\.\d\d", text_of(page))
    history = group_page(viewer, "Old savings", "history", OCTOBER)
    assert [row.label for row in history.context["table"].rows] == ["31 Oct 2026", "Opening, 30 Sep 2026"]
    assert "are left out: 2" in text_of(history)


@pytest.mark.storage
def test_any_name_stays_text_in_an_address_a_page_and_a_file(opening, viewer):
    name = "=1+1 ../<b>Tabungan</b>/?a=1&name=2#%2F 'é\" {0}"
    first, *others = REQUEST["opening"]
    openings.save_opening(opening, "actuary", groups=[first | {"group": name}, *others])
    closes.close(opening, OCTOBER, "actuary")
    work()
    listed = viewer.get(url := reverse("close_groups", args=[close_of(OCTOBER).pk]))
    roll = viewer.get(next(address for address, text in links_on(listed, "/group/").items() if text == name))
    pages = [viewer.get(address) for address in links_on(roll, "/group/")]
    assert {page.context["group"].name for page in pages} == {name}
    assert viewer.get(roll.context["other_url"]).context["group"].name == f"{name}/ceded"
    assert not any(b"<b>Tabungan" in page.content for page in (listed, roll, *pages))
    assert f"'{name}" in {row["group"] for row in rows_of(viewer.get(url, {"download": "lines"}))}
    assert {group_page(viewer, one, date=OCTOBER).status_code for one in ("", "Old savings", "\0")} == {404}


def test_a_floor_on_the_groups_risk_is_named_on_the_way_from_its_policies():
    group = TracedGroup.named(close_of(DECEMBER), "Old savings")
    given = group.period.inputs
    # As if the policies' risk had added up to −1,000, which the group counts as 0.
    floored = given.closing._replace(risk=0.0, service=given.closing.served + 1000)
    period = replace(group.period, inputs=given._replace(closing=floored))
    table = GroupPolicies(replace(group, period=period)).reconciliation()
    row = dict(zip(table.headers[1:], figures_of(table)["A negative risk adjustment counts as 0"], strict=True))
    assert {name: amount for name, amount in row.items() if amount} == {"Closing value": pytest.approx(1000)}


def test_a_group_with_no_policy_says_where_its_figures_come_from(opening, viewer):
    empty = {"group": "Run off", "plans": ["DWI"], "issued": [1990, 1991], "csm": 5000}
    openings.save_opening(opening, "actuary", groups=[*REQUEST["opening"], empty])
    closes.close(opening, OCTOBER, "actuary")
    work()
    for view in ("sets", "policies"):
        assert "had no policy in the period" in text_of(group_page(viewer, "Run off", view, OCTOBER))
    assert "No coverage units remain" in text_of(group_page(viewer, "Run off", date=OCTOBER))
