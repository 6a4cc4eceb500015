import re

import pytest
from playwright.sync_api import expect

from tests.browser.steps import drawn, from_chart, press


@pytest.fixture
def page(open_page, server):
    return open_page(server)


def test_results_follow_the_inputs_and_the_address_shares_them(page):
    page.goto("/?example=revani")
    expect(page.locator(".headlines")).to_contain_text("1,673,594.18")
    page.get_by_label("Sum assured (Rp)", exact=True).fill("100.000.000")
    expect(page.locator(".headlines")).to_contain_text("1,670,263.32")
    page.get_by_label("Premium term").fill("31")
    expect(page.locator("#id_premium_term_error")).to_contain_text("longer than the term")
    expect(page.locator(".headlines")).to_have_count(0)
    page.get_by_label("Premium term").fill("25")
    expect(page.locator("#id_premium_term_error")).to_be_empty()
    page.goto(page.url)
    expect(page.locator(".headlines")).to_contain_text("1,670,263.32")


def test_the_chart_has_toggles_views_exact_values_and_a_picture(page):
    page.goto("/")
    expect(page.locator("#reserves canvas")).to_have_attribute("width", re.compile(r"\d{4}"))
    plain = drawn(page, "reserves")
    assert plain["Zillmer"][0] == -2_500_000
    page.get_by_label("Floor at zero").check()
    assert drawn(page, "reserves")["Zillmer"][0] == 0
    page.get_by_label("Floor at zero").uncheck()
    page.get_by_label("Difference from net level").check()
    page.locator("[data-series=illinois]").uncheck()
    differences = drawn(page, "reserves")
    assert "Illinois" not in differences
    assert differences["Zillmer"][5] == plain["Zillmer"][5] - plain["Net level"][5]

    page.locator("#reserves canvas").hover()
    assert re.fullmatch(r"Zillmer: -[\d,]+\.\d\d", from_chart(page, "reserves", "tooltip.body?.[1]?.lines[0]"))
    with page.expect_download() as download:
        press(page, "Download PNG")
    assert download.value.path().read_bytes().startswith(b"\x89PNG")

    page.get_by_label("Age at issue").fill("41")
    expect(page).to_have_url(re.compile("age=41"))
    expect(page.get_by_label("Difference from net level")).to_be_checked()


def test_the_working_follows_the_method_the_year_and_the_inputs(page):
    page.goto("/?example=revani")
    page.locator("#working-method").select_option("illinois")
    expect(page.locator("#working-steps")).to_contain_text("497,954.89")
    page.locator("#working-year").select_option("7")
    expect(page.locator("#working-steps")).to_contain_text("Fackler's step through year 7")
    page.get_by_label("Age at issue").fill("41")
    expect(page.locator("#working-steps")).not_to_contain_text("497,954.89")
    expect(page.locator("#working-steps")).to_contain_text("through year 7")


def test_it_works_by_keyboard(page):
    page.goto("/")
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
    page.keyboard.press("Enter")
    for _stop in range(9):  # five examples, then the product, the frequency, the sex and the age
        page.keyboard.press("Tab")
    expect(page.get_by_label("Age at issue")).to_be_focused()
    page.keyboard.type("33")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("age=33&"))
    expect(page.get_by_label("Age at issue")).to_be_focused()


def test_the_language_switch_keeps_the_policy(page):
    page.goto("/?example=revani")
    page.get_by_label("Sum assured (Rp)", exact=True).fill("100,000,000")
    expect(page.locator(".headlines")).to_contain_text("1,670,263.32")
    press(page, "Bahasa Indonesia")
    expect(page.locator(".headlines")).to_contain_text("Premi bersih")
    expect(page.locator(".headlines")).to_contain_text("1.670.263,32")
    expect(page.get_by_label("Uang pertanggungan (Rp)", exact=True)).to_be_visible()
    assert len(drawn(page, "reserves")) == 8


def test_the_last_method_is_in_view_on_a_laptop(page):
    page.set_viewport_size({"width": 1351, "height": 768})  # 1366, less a scroll bar
    page.goto("/")
    page.locator("#id_sum_assured").fill("1 miliar")
    table = page.get_by_role("region", name="Reserves at the end of each year")
    expect(table).to_contain_text("1,000,000,000.00")
    assert table.evaluate("(region) => region.scrollWidth - region.clientWidth") == 0
