"""Closing, reading and signing through the API."""

import io

import openpyxl
import pytest

from tests import company
from tests.api.test_api import API, fields_of, post, upload
from tests.psak117.chain.steps import assert_same_lines, enter_ledger
from tests.psak117.company_chain import (
    DECEMBER,
    MARCH,
    OCTOBER,
    REQUEST,
    SEPTEMBER,
    close_of,
    closed_company,
    committed,
    expected_lines,
    opened_company,
)
from tests.psak117.groups.reading import redone
from tests.stored import rows_of, work

CLOSES = "psak117/closes/"
READINGS = ("statements/", "figure/?key=profit.revenue.amount", "groups/", "group/?name=Old savings", "workbook/")


def path_of(date, action=""):
    return f"{CLOSES}{close_of(date).pk}/{action}"


def read(client, date, action="", **query):
    return client.get(API + path_of(date, action), query)


def statuses(client, **query):
    return [one["status"] for one in client.get(API + CLOSES, query).json()["results"]]


def sign(client, date, stage, **more):
    review = read(client, date, "sign-off/").json()
    acknowledged = [check["key"] for check in review["checks"]]
    given = {"stage": stage, "acknowledged": acknowledged, "seen": review["version"]}
    return post(client, path_of(date, "sign-off/"), given | more)


@pytest.mark.storage
def test_a_script_goes_from_the_extracts_to_a_signed_close(actuary):
    for period in REQUEST["periods"]:
        date = period["date"]
        basis = post(actuary, "bases/", {"name": date, "assumptions": company.basis_json(date)}).json()
        with (company.FOLDER / period["portfolio"]).open("rb") as file:
            extract = upload(actuary, file, series="Company", extract_date=date)
        request = {"portfolio": extract["id"], "basis": basis["id"], "date": date}
        valuation = committed(post, actuary, "valuations/", request).json()
        if totals := period.get("ledger"):
            url = f"{API}valuations/{valuation['id']}/ledger/"
            committed(actuary.get, url)  # which starts the roll-forward that a ledger is laid against
            assert actuary.put(url, {"totals": totals}, content_type="application/json").status_code == 200
    request = {"series": "Company", "date": company.DATES[0], "opening": REQUEST["opening"]}
    opening = post(actuary, "psak117/openings/", request).json()
    closes = [post(actuary, CLOSES, {"opening": opening["id"], "date": date}).json() for date in company.DATES[1:]]
    assert {one["status"] for one in closes} <= {"waiting", "running"}
    work()

    rows = [row for one in closes for row in rows_of(actuary.get(f"{API}{CLOSES}{one['id']}/groups/?format=csv"))]
    assert_same_lines(
        {(row["date"], row["group"], row["line"]): float(row["amount"]) for row in rows}, expected_lines()
    )
    assert [sign(actuary, DECEMBER, stage).json()["stage"] for stage in ("prepared", "approved")][-1] == "approved"
    listed = actuary.get(API + CLOSES, {"series": " company"}).json()["results"]
    assert [(one["since"], one["stage"], one["is_fixed"]) for one in listed] == [
        ("2026-09-30", "draft", True),
        ("2026-10-31", "approved", True),
        ("2026-12-31", "draft", False),
    ]
    assert statuses(actuary, series="Another") == []


def test_a_date_has_one_close_and_a_wrong_one_is_refused(actuary, viewer):
    request = {"opening": opened_company().pk, "date": "2026-12-31"}
    first, second = post(actuary, CLOSES, request), post(actuary, CLOSES, request)
    assert (first.status_code, first.json()["id"]) == (201, second.json()["id"])
    for date in ("2026-09-30", "2026-10-31", "2027-01-31", "31/12/2026"):
        assert fields_of(post(actuary, CLOSES, request | {"date": date})) == ["date"]
    assert fields_of(post(actuary, CLOSES, request | {"opening": 999})) == ["opening"]
    assert fields_of(post(viewer, CLOSES, request), 403) == [None]
    assert fields_of(read(viewer, DECEMBER, "statements/"), 409) == [None]
    assert read(viewer, SEPTEMBER).status_code == 404


def test_the_statements_add_up_from_the_groups(viewer):
    closed_company()
    revenue = {
        (date, group): amount
        for (date, group, line), amount in expected_lines().items()
        if line == "revenue" and date < str(MARCH) and not group.endswith("/ceded")
    }
    year = read(viewer, DECEMBER, "statements/", span="year").json()
    assert (year["since"], year["is_unfit_to_publish"]) == ("2026-09-30", True)
    figures = {one["key"]: one["amount"] for one in year["figures"]}
    assert figures["profit.revenue.amount"] == pytest.approx(sum(revenue.values()), abs=0.5)

    shares = read(viewer, DECEMBER, "figure/", key="profit.revenue.amount", portfolio="Savings").json()["results"]
    expected = {
        name: one for (date, name), one in revenue.items() if date == str(DECEMBER) and "savings" in name.lower()
    }
    assert {one["group"]: one["amount"] for one in shares} == pytest.approx(expected, abs=0.01)
    assert fields_of(read(viewer, DECEMBER, "figure/", key="profit")) == ["key"]
    assert fields_of(read(viewer, DECEMBER, "statements/", portfolio="Motor")) == ["portfolio"]
    assert fields_of(read(viewer, DECEMBER, "statements/", span="month")) == ["span"]
    assert "Year so far" in openpyxl.load_workbook(io.BytesIO(read(viewer, DECEMBER, "workbook/").getvalue()))


def test_groups_are_paged_and_one_gives_its_roll(viewer):
    closed_company()
    first = read(viewer, MARCH, "groups/", page_size=20).json()
    groups = first["results"] + read(viewer, MARCH, "groups/", page_size=100).json()["results"][20:]
    found = {(str(MARCH), one["name"], line): amount for one in groups for line, amount in one["lines"].items()}
    assert_same_lines(found, {key: amount for key, amount in expected_lines().items() if key[0] == str(MARCH)})
    assert (first["count"], len(first["results"])) == (len(groups), 20)

    twin = read(viewer, MARCH, "group/", name="Old savings/ceded").json()
    assert twin["group"]["is_ceded"]
    assert twin["made_of"]["actual"]["premiums"] == twin["group"]["lines"]["premiums"] > 0
    [proof] = twin["steps"][-1]["equations"]
    assert redone(proof["numbers"]) == pytest.approx(found[str(MARCH), "Old savings/ceded", "liability"], abs=0.05)
    assert fields_of(read(viewer, MARCH, "group/", name="Old"), 404) == [None]
    assert fields_of(read(viewer, MARCH, "group/")) == ["name"]


def test_a_stale_close_says_why_and_has_no_figures_until_it_is_closed_again(actuary):
    closed_company()
    enter_ledger(DECEMBER, {"JW": {"premiums": 1.0}})
    assert statuses(actuary) == ["current", "stale", "stale"]
    assert "ledger" in " ".join(read(actuary, DECEMBER).json()["why"])
    for action in (*READINGS, "groups/?format=csv", "sign-off/"):
        assert fields_of(actuary.get(API + path_of(MARCH, action)), 409) == [None]
    assert post(actuary, path_of(MARCH, "sign-off/"), {"stage": "prepared"}).status_code == 409
    assert post(actuary, path_of(MARCH, "close-again/")).json()["status"] == "waiting"
    work()
    assert statuses(actuary) == ["current"] * 3
    assert actuary.delete(API + path_of(DECEMBER)).status_code == 204
    assert statuses(actuary) == ["current", "stale"]


def test_signing_needs_the_checks_and_fixes_what_came_before(actuary, administrator):
    closed_company()
    open_checks = [one["key"] for one in read(actuary, DECEMBER, "sign-off/").json()["checks"]]
    assert fields_of(sign(actuary, DECEMBER, "prepared", acknowledged=[])) == open_checks != []
    assert sign(actuary, DECEMBER, "prepared", seen="an older one").status_code == 409
    assert {one["acknowledged_by"] for one in sign(actuary, DECEMBER, "prepared").json()["checks"]} == {"actuary"}
    sign(administrator, DECEMBER, "approved")
    assert fields_of(actuary.delete(API + path_of(OCTOBER)), 409) == [None]
    assert sign(actuary, DECEMBER, "draft", comment="A late claim").status_code == 403
    assert fields_of(sign(administrator, DECEMBER, "draft")) == ["comment"]
    reopened = sign(administrator, DECEMBER, "draft", comment="A late claim").json()
    assert [one["stage"] for one in reopened["signatures"]] == ["prepared", "approved", "draft"]
