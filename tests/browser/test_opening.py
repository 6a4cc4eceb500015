"""Opening a series under PSAK 117 from nothing, with a spreadsheet that is wrong at first."""

import openpyxl
from playwright.sync_api import expect

from tests.browser.closing_steps import printed
from tests.browser.steps import follow, open_tab, press


def upload(page, book, path):
    book.save(path)
    page.get_by_label("The completed spreadsheet").set_input_files(path)
    press(page, "Preview")


def test_the_sample_is_opened_anew_with_a_completed_spreadsheet(page, tmp_path):
    page.goto("/portfolios/")
    press(page, "Load September only")
    follow(page, "Series")
    open_tab(page, "PSAK 117")
    follow(page, "Opening groups and choices")
    expect(page.get_by_text("Every policy in force is in a group")).to_be_visible()
    follow(page, "Remove the opening")
    press(page, "Remove the opening")

    open_tab(page, "PSAK 117")
    follow(page, "Open for PSAK 117")
    press(page, "Open the series")
    with page.expect_download(timeout=60_000) as download:
        follow(page, "Download the spreadsheet")
    download.value.save_as(path := tmp_path / "opening.xlsx")
    sheet = (book := openpyxl.load_workbook(path)).worksheets[0]
    sheet["L2"], sheet["M2"] = 365e6, 1e6
    upload(page, book, path)
    expect(page.get_by_role("alert").filter(has_text="row 2")).to_contain_text("both a CSM and a loss")
    sheet["M2"] = None
    sheet.delete_rows(6)
    upload(page, book, path)
    expect(page.locator("#unlisted")).to_contain_text("AJK-MIKRO")
    press(page, "Save these groups")

    page.get_by_label("Confidence level").fill("75")
    page.get_by_label("ANUITAS").check()
    press(page, "Save the choices")
    expect(page.get_by_text("The choices were saved")).to_be_visible()
    expect(page.get_by_label("ANUITAS")).to_be_checked()
    expect(page.locator("#opening-groups tbody tr").first).to_contain_text("365.0")
    press(page, "Bahasa Indonesia")
    assert "75%" in " ".join(printed(page, tmp_path))
