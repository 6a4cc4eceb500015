from playwright.sync_api import expect

from tests import mixed
from tests.browser.test_every_page import AXE, SERIOUS_FINDINGS
from tests.tools import missing


def test_a_policys_years_open_into_their_months(open_page, installation):
    if not AXE.exists():
        missing("axe-core: npm install --prefix .venv axe-core")
    installation.serve()
    valuation = installation.create_account().value(mixed.BOOK, mixed.whole_basis(), mixed.DATE)
    page = open_page(installation, signed_in=True)
    page.goto(f"/valuations/{valuation['id']}/policies/0/0/")  # issued on 6 June 2015, for 18 years
    table = page.get_by_role("region", name="Discounted amounts")
    months = table.locator("tr.part:visible")
    expect(months).to_have_count(7 + 12)
    table.get_by_label("Year 18").check()
    expect(months.last).to_contain_text("6 Jun 2033")
    table.get_by_label("Every month").check()
    expect(months).to_have_count(7 + 6 * 12)
    expect(table.locator("tfoot td").last).to_have_text(page.locator("#booked td").first.inner_text())

    page.set_viewport_size({"width": 375, "height": 900})
    page.evaluate(AXE.read_text())
    assert page.evaluate(SERIOUS_FINDINGS) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
