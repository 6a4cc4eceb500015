"""The sample insurer, from its next extract to signed PSAK 117 statements and a balanced journal."""

import csv
import re
from collections import Counter
from decimal import Decimal

from playwright.sync_api import expect

from reserves.sample import opening
from tests.browser.closing_steps import download_extract, preview, printed, sign_off
from tests.browser.steps import follow, open_tab, press


def millions(page, headline):
    found = re.search(rf"(?m)^{headline}\s+Rp (-?[\d,.]+) million", page.locator("#headlines").inner_text())
    return Decimal(found[1].replace(",", ""))


def test_november_goes_from_its_extract_to_signed_statements_and_a_balanced_journal(page, tmp_path):
    page.goto("/portfolios/")
    # September and October are enough, in a quarter of the time that all the months take.
    page.get_by_role("button", name="Load the sample insurer").evaluate("button => button.removeAttribute('name')")
    press(page, "Load the sample insurer")
    expect(page.locator("#headlines")).to_be_visible()

    follow(page, "Portfolios")
    preview(page, download_extract(page, "November 2026", tmp_path))
    press(page, "Import")
    press(page, "Value as last month, on the new curve")
    follow(page, "Enter claims and other reserves")
    page.locator("details", has=page.locator("summary", has_text="JW")).get_by_role("textbox").first.fill("640 million")
    page.get_by_label("Reason", exact=True).fill("From the claims register")
    press(page, "Save")
    follow(page, "Close for PSAK 117")
    press(page, "Close the period")

    expect(page.locator("#headlines")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_have_text("PSAK 117, October to November 2026")
    revenue = millions(page, "Insurance revenue")
    assert 0 < millions(page, "Insurance service result") < revenue
    assert millions(page, "CSM") > sum(group.get("csm", 0) for group in opening.groups()) / 1e6
    sign_off(page, "Agrees with the ledger")
    text = " ".join(printed(page, tmp_path))
    parts = ("Insurance revenue", "Loss component", "Risk adjustment", "Approved by", "Agrees with the ledger")
    assert [part for part in parts if part not in text] == []
    assert ("DRAFT" in text, "unfit to publish" in text.lower()) == (False, False)

    open_tab(page, "Journal")
    with page.expect_download() as download:
        follow(page, "Journal as CSV")
    lines = list(csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))
    by_portfolio, by_account = Counter(), Counter()
    for line in lines:
        by_portfolio[line["portfolio"]] += Decimal(line["debit"]) - Decimal(line["credit"])
        by_account[line["account"]] += Decimal(line["debit"]) - Decimal(line["credit"])
    assert list(by_portfolio.values()) == [0] * 10
    assert all(line["code"].isdigit() for line in lines)
    assert round(-by_account["revenue"] / 10**6, 1) == revenue
    assert by_account["incurred"] == 1_439_000_000 - 640_000_000  # September's unpaid claims, less November's
    press(page, "Bahasa Indonesia")
    expect(page.locator("html")).to_have_attribute("lang", "id")
    assert "Ayat-ayat jurnal" in " ".join(printed(page, tmp_path))
