import re
import subprocess

from playwright.sync_api import expect

from tests.browser.steps import drawn, follow, press, value_the_sample
from tests.reference import sample_total
from tests.tools import program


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


def test_october_goes_from_its_file_to_a_valuation_with_no_question(page, tmp_path):
    page.goto("/portfolios/")
    press(page, "Load September only")
    with page.expect_download() as download:
        follow(page, "October 2026")
    download.value.save_as(path := tmp_path / download.value.suggested_filename)
    follow(page, "Upload a portfolio")
    page.get_by_label("File", exact=True).set_input_files(path)
    press(page, "Preview")
    expect(page.get_by_label("Series", exact=True)).to_have_value("Asuransi Jiwa Contoh (invented)")
    expect(page.get_by_label("Extract date")).to_have_value("2026-10-31")
    expect(page.get_by_role("heading", name="What the file leaves open")).to_have_count(0)
    press(page, "Import")
    warning = page.get_by_text("This is not the extract's date")
    expect(warning).to_be_hidden()
    page.get_by_label("Valuation date").fill("2026-12-31")
    expect(warning).to_be_visible()
    press(page, "Value as last month, on the new curve")
    expect(page).to_have_url(re.compile("/valuations/"))
    expect(page.locator("main")).to_contain_text("31 Oct 2026")


def test_the_report_its_analyses_and_a_comparison(page):
    first = value_the_sample(page).split("/")[-2]
    assert drawn(page, "run-off-reserves")["Zillmer"][0] == sample_total("zillmer")
    press(page, "Run the sensitivities")
    expect(page.locator("#sensitivities")).to_contain_text("Mortality +10%")
    press(page, "Rerun to confirm the figures")
    expect(page.locator("#rerun")).to_contain_text("Every figure is the same")

    page.get_by_label("Valuation date").fill("2014-12-31")
    press(page, "Run")
    expect(page.get_by_role("heading", level=1)).to_have_text("Pekanbaru at 31 Dec 2014")
    follow(page, "Compare")
    page.get_by_label("Compare with").select_option(first)
    press(page, "Compare")
    expect(page.locator("#differences")).to_contain_text("31 Dec 2012")
    # Policies 8 and 10, issued in 2004, ran out in 2014.
    expect(page.locator("#changes .headlines")).to_have_text(re.compile(r"left\s*2\s*.*joined\s*0\s*.*both\s*13"))
    press(page, "Bahasa Indonesia")
    expect(page.locator("#changes")).to_contain_text("316.197,62")


def test_the_report_prints_on_a4_with_its_charts(page, tmp_path):
    value_the_sample(page)
    page.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)

    def poppler(name, *arguments):
        return subprocess.check_output([program(name), *arguments], cwd=tmp_path, text=True)

    assert "(A4)" in poppler("pdfinfo", "report.pdf")
    text = poppler("pdftotext", "report.pdf", "-")
    assert all(part in text for part in ("Reconciliation", "26,197,142.8", "SHA-256", "Year ending"))
    assert "Sign out" not in text
    # Chromium prints a chart's axis titles as text. Two charts have the first, a chart and a table the second.
    assert (text.count("Anniversary of the valuation date"), text.count("Age at issue")) == (2, 2)
