import re

from playwright.sync_api import expect

from tests.browser.steps import drawn, follow, open_tab, press, value_the_sample
from tests.reference import SAMPLE, SAMPLE_DATE, SAMPLE_TERMS, sample_basis, sample_total


def test_a_messy_file_is_asked_about_and_its_bad_row_stays_visible(page):
    lines = ["No Polis;Produk;L/P;Usia;UP;Masa;Tgl Mulai", "007;Dwiguna;L;30;Rp 5.000.000,-;10;01/02/2020"]
    content = "\n".join([*lines, "008;Berjangka;P;tiga;Rp 7.000.000,-;10;03/04/2020"]).encode("utf-16")
    page.goto("/portfolios/upload/")
    page.get_by_label("File", exact=True).set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": content})
    press(page, "Preview")
    page.get_by_label("Date order").select_option("dmy")
    press(page, "Read again")
    expect(page.locator("#bad-rows")).to_contain_text("tiga")
    page.get_by_label("Series", exact=True).fill("Individu")
    with page.expect_navigation():
        press(page, "Read again")
    press(page, "Import only the valid rows")
    expect(page.locator(".heading").first).to_contain_text("Series: Individu")
    expect(page.get_by_role("heading", name="Valuations")).to_be_visible()
    expect(page.get_by_role("heading", name="Bad rows: 1")).to_be_visible()


def test_the_report_its_analyses_and_a_comparison(page):
    first = value_the_sample(page).split("/")[-2]
    open_tab(page, "Cash flows")
    assert drawn(page, "run-off-reserves")["Zillmer"][0] == sample_total("zillmer")
    open_tab(page, "Sensitivities")
    press(page, "Run the sensitivities")
    expect(page.locator("#sensitivities")).to_contain_text("Mortality +10%")
    open_tab(page, "Record")
    press(page, "Rerun to confirm the figures")
    expect(page.locator("#rerun")).to_contain_text("Every figure is the same")

    page.get_by_label("Valuation date").fill("2014-12-31")
    press(page, "Run")
    expect(page.get_by_role("heading", level=1)).to_have_text("Pekanbaru at 31 Dec 2014")
    page.get_by_label("Lead with").select_option(label="Zillmer")
    expect(page.locator("#headlines")).to_contain_text("Zillmer reserve")
    open_tab(page, "Movement")
    follow(page, "Compare the eight methods with another valuation")
    page.get_by_label("Compare with").select_option(first)
    press(page, "Compare")
    expect(page.locator("#differences")).to_contain_text("31 Dec 2012")
    # Policies 8 and 10, issued in 2004, ran out in 2014.
    expect(page.locator("#changes .headlines")).to_have_text(re.compile(r"left\s*2\s*.*joined\s*0\s*.*both\s*13"))
    press(page, "Bahasa Indonesia")
    expect(page.locator("#changes")).to_contain_text("316.197,62")


def test_on_a_phone_the_reserves_and_both_sides_of_a_comparison_are_in_view(page, server, tmp_path):
    def is_in_view(cell):
        box = cell.bounding_box()
        return box["x"] + box["width"] <= 375

    (shorter := tmp_path / "shorter.csv").write_text("\n".join(SAMPLE.read_text().splitlines()[:-1]))
    before, after = (
        server.value(path, sample_basis(), SAMPLE_DATE, constants=SAMPLE_TERMS)["id"] for path in (SAMPLE, shorter)
    )
    server.submit(f"{server.url}/valuations/{after}/compare/", {"baseline": before})
    page.set_viewport_size({"width": 375, "height": 800})
    page.goto(f"/valuations/{after}/policies/")
    expect(page.locator(".listing thead th").nth(1)).to_have_text("Net level")
    assert is_in_view(page.locator(".listing td").first)
    page.goto(f"/valuations/{after}/compare/{before}/")
    assert is_in_view(page.locator("#differences tr", has_text="SHA-256").locator("td").last)
