"""The journal's page and files, the account codes, and their API, on the invented company."""

from collections import Counter
from decimal import Decimal

import pytest

from accounts.models import Event
from cadangan.psak117.journal import EXAMPLE_CODES
from reserves.models import Close, Opening
from reserves.psak117.chain.services import signing
from tests.psak117.chain.steps import enter_ledger
from tests.psak117.company_chain import (
    DECEMBER,
    MARCH,
    OCTOBER,
    SEPTEMBER,
    close_of,
    closed_company,
    expected_lines,
    sign,
)
from tests.stored import figures_of, form_values, rows_of, text_of, workbook_at

CODES = EXAMPLE_CODES["default"]


@pytest.fixture
def opening(db):
    return closed_company()


def journal_url(end="/", date=DECEMBER):
    return f"{close_of(date).get_absolute_url()}journal{end}"


def api_journal(client, **query):
    return client.get(f"/api/v1/psak117/closes/{close_of(DECEMBER).pk}/journal/", query)


def put_codes(client, opening, default=CODES, **more):
    url = f"/api/v1/psak117/openings/{opening.pk}/accounts/"
    return client.put(url, {"default": default, **more}, content_type="application/json")


def type_codes(client, opening, query="", **typed):
    url = f"/psak117/openings/{opening.pk}/accounts/{query}"
    return client.post(url, form_values(client.get(url).context["form"]) | typed)


def revenue_codes(client, query=""):
    rows = rows_of(client.get(journal_url(f".csv{query}")))
    return {row["portfolio"]: row["code"] for row in rows if row["account"] == "revenue"}


def test_the_csv_balances_and_has_the_reference_revenue(opening, viewer):
    rows, net = rows_of(viewer.get(journal_url(".csv"))), Counter()
    for row in rows:
        assert [row[side][-3] for side in ("debit", "credit")] == [".", "."]
        net[row["account"]] += Decimal(row["credit"]) - Decimal(row["debit"])
    assert net.total() == 0
    lines = expected_lines().items()
    revenue = sum(
        x for (day, name, line), x in lines if (day, line) == ("2026-12-31", "revenue") and "/ceded" not in name
    )
    assert float(net["revenue"]) == pytest.approx(revenue, abs=0.5)
    assert (net["incurred"], net["held_incurred"]) == (100_000_000, -20_000_000)  # the ledger's balances
    assert {(row["date"], row["currency"]) for row in rows} == {("2026-12-31", "Rp")}


def test_the_page_the_workbook_and_the_api_have_the_csv_s_lines(opening, actuary):
    put_codes(actuary, opening)
    lines = [(row["code"], row["debit"], row["credit"]) for row in rows_of(actuary.get(journal_url(".csv")))]
    answer = api_journal(actuary).json()
    assert [(line["code"], line["debit"], line["credit"]) for line in answer["lines"]] == lines
    assert rows_of(api_journal(actuary, format="csv")) == rows_of(actuary.get(journal_url(".csv")))
    cells = workbook_at(actuary, journal_url(".xlsx"))["Journal"].iter_rows(min_row=2, min_col=5, values_only=True)
    assert [(code, f"{debit or 0:.2f}", f"{credit or 0:.2f}") for code, _name, debit, credit in cells] == lines
    page = actuary.get(journal_url())
    assert f"each come to Rp {Decimal(answer['debits']):,}." in text_of(page)
    assert figures_of(page.context["tables"][1])["Total"][3:] == [Decimal(answer["debits"])] * 2
    assert "without a code" not in text_of(page)


def test_one_portfolio_s_balances_open_on_the_last_close(opening, viewer):
    balances, entries = viewer.get(journal_url(date=MARCH), {"portfolio": "Savings"}).context["tables"]
    _code, was, debits, credits, now = figures_of(balances)["Liability for incurred claims"]
    assert (was, was + debits - credits, now) == (-100_000_000, -40_000_000, -40_000_000)
    assert {row.label for row in entries.rows} == {"Savings", "Total"}


def test_only_the_first_close_has_the_opening_entry(opening, viewer):
    assert "?part=opening" in viewer.get(journal_url(date=OCTOBER)).content.decode()
    page = viewer.get(journal_url(date=OCTOBER), {"part": "opening"})
    assert "Opening entry, 30 Sep 2026" in text_of(page)
    assert "Equity at the opening (AJK," in text_of(page)  # it has no code yet
    assert "journal.csv?part=opening" in page.content.decode()
    answer = viewer.get(f"/api/v1/psak117/closes/{close_of(OCTOBER).pk}/journal/?part=opening").json()
    losses = {one["portfolio"]: one["credit"] for one in answer["lines"] if one["account"] == "loss"}
    assert (answer["date"], losses["ANU"]) == ("2026-09-30", "50000000.00")  # as closes.json gives it
    assert "?part=opening" not in viewer.get(journal_url()).content.decode()
    assert api_journal(viewer, part="opening").status_code == 409


def test_an_unmapped_line_is_kept_and_named(opening, actuary):
    every_line = len(rows_of(actuary.get(journal_url(".csv"))))
    put_codes(actuary, opening, CODES | {"held_allowance": ""})
    rows = rows_of(actuary.get(journal_url(".csv")))
    assert len(rows) == every_line
    assert {(row["portfolio"], row["account"]) for row in rows if row["code"] == "UNMAPPED"} == {
        ("JW", "held_allowance")
    }
    assert "Allowance for the reinsurer's default (JW)" in text_of(actuary.get(journal_url()))
    assert api_journal(actuary).json()["unmapped"] == [{"account": "held_allowance", "portfolios": ["JW"]}]
    summary = workbook_at(actuary, journal_url(".xlsx"))["Summary"].values
    assert ("Allowance for the reinsurer's default", "JW") in summary


@pytest.mark.storage
def test_a_portfolio_s_own_code_wins_and_no_close_goes_stale(opening, actuary):
    saved = type_codes(actuary, opening, f"?close={close_of(DECEMBER).pk}", revenue=" 0410 ", cash="1")
    assert saved.url == journal_url()
    type_codes(actuary, opening, "?portfolio=Savings", revenue="0411")
    type_codes(actuary, opening, cash="2")
    codes = revenue_codes(actuary)
    assert (codes.pop("Savings"), {*codes.values()}) == ("0411", {"0410"})
    assert Event.objects.filter(details="Savings, Insurance revenue: – → 0411").exists()
    type_codes(actuary, opening, "?portfolio=Savings", revenue="")
    assert Opening.objects.get().account_codes == {"default": {"revenue": "0410", "cash": "2"}, "portfolios": {}}


def test_a_signed_close_keeps_its_codes_and_says_so(opening, actuary):
    put_codes(actuary, opening, CODES | {"cash": ""})
    sign(DECEMBER)
    assert api_journal(actuary).json()["notices"] == []
    put_codes(actuary, opening, CODES | {"revenue": "NEW"})
    assert {*revenue_codes(actuary).values()} == {"4110"}
    assert {*revenue_codes(actuary, "?codes=today").values()} == {"NEW"}
    page = text_of(actuary.get(journal_url()))
    assert "This journal keeps the signed ones. Some accounts had no code when the close was signed." in page
    assert "not those that the close was signed with" in api_journal(actuary, codes="today").json()["notices"][0]
    signing.reopen(close_of(DECEMBER), "actuary", "New codes", is_administrator=False)
    assert {*revenue_codes(actuary).values()} == {"NEW"}


def test_a_stale_close_has_no_journal(opening, actuary):
    enter_ledger(DECEMBER, {"JW": {"expenses": 1}})
    assert "Debit" not in text_of(actuary.get(journal_url(date=MARCH)))
    for refused in (actuary.get(journal_url(".csv")), actuary.get(journal_url(".xlsx", MARCH)), api_journal(actuary)):
        assert (refused.status_code, "it has no journal" in text_of(refused)) == (409, True)
    assert actuary.get(f"/psak117/closes/{close_of(SEPTEMBER).pk}/journal.csv").status_code == 404


def test_a_code_stays_text(opening, actuary):
    put_codes(actuary, opening, {"revenue": "=1+<b>"})
    assert {*revenue_codes(actuary).values()} == {"'=1+<b>"}
    assert "=1+&lt;b&gt;" in actuary.get(journal_url()).content.decode()
    sheet = workbook_at(actuary, journal_url(".xlsx"))["Journal"]
    assert {cell.data_type for cell in sheet["E"] if cell.value == "=1+<b>"} == {"s"}


def test_thousands_of_trillions_keep_their_sen_and_the_workbook_warns(opening, viewer):
    summary = close_of(DECEMBER).summary
    summary["portfolios"] = [[name, {key: 1e7 * x for key, x in own.items()}] for name, own in summary["portfolios"]]
    Close.objects.filter(date=DECEMBER).update(summary=summary)
    rows = rows_of(viewer.get(journal_url(".csv")))
    debits, credits = (sum(Decimal(row[side]) for row in rows) for side in ("debit", "credit"))
    assert debits == credits > 10**15
    assert text_of(viewer.get(journal_url())).count(f"{debits:,}") == 3
    assert any("15 digits" in str(row[0]) for row in workbook_at(viewer, journal_url(".xlsx"))["Summary"].values)


def test_the_api_reads_back_what_it_stored_and_stores_nothing_that_is_refused(opening, actuary):
    saved = put_codes(actuary, opening, {"cash": "1"}, portfolios={"savings": {"cash": "2"}}).json()
    assert (saved["portfolios"], saved["accounts"]["cash"]) == ({"Savings": {"cash": "2"}}, "Cash clearing")
    (problem,) = put_codes(actuary, opening, portfolios={"Saving": {}}).json()["errors"]
    assert problem["field"] == "portfolios.Saving"
    assert actuary.get(f"/api/v1/psak117/openings/{opening.pk}/accounts/").json() == saved


def test_the_form_keeps_what_was_typed_and_never_overwrites_newer_codes(opening, actuary):
    form = type_codes(actuary, opening, revenue="9" * 61, cash="1190").context["form"]
    assert (list(form.errors), form["cash"].value()) == (["revenue"], "1190")
    put_codes(actuary, opening)
    late = type_codes(actuary, opening, revenue="1", seen=form["seen"].value())
    assert "have changed since you opened this page" in text_of(late)
    assert Opening.objects.get().account_codes["default"] == CODES
