"""Importing tables and curves past the first refusal."""

from playwright.sync_api import expect

from tests.browser.steps import add_curve, follow, press, preview_curve
from tests.reference import DATA


def test_a_list_with_unknown_headers_is_stored_after_its_questions(page):
    page.goto("/admin/mortality/mortalitytable/import/")
    page.get_by_label("File").set_input_files(DATA / "small-inputs" / "long-list-unknown-headers.csv")
    press(page, "Preview")
    for label, choice in (("Age column", "Alter"), ("Geschlecht", "M"), ("Sex of a single column", "male")):
        page.get_by_label(label).select_option(choice)
        press(page, "Read again")
    page.get_by_label("Name").fill("Austria")
    page.get_by_label("Geschlecht").select_option("F")
    page.get_by_label("Sex of a single column").select_option("female")
    press(page, "Read again")
    expect(page.get_by_role("cell", name="5.721")).to_be_visible()
    press(page, "Import")
    expect(page.get_by_role("heading", level=1)).to_have_text("Austria")


def test_storing_over_another_date_warns_in_view_and_keeps_the_form(page):
    add_curve(page, "Overwritten", "1991-01-31", "Spot rates", "1Y\t4,0\n10Y\t5,0")
    preview_curve(page, "1Y\t4,5\n10Y\t5,5")
    page.get_by_label("Name").fill("February")
    page.get_by_label("Date").fill("1991-02-28")
    page.get_by_label("Par or spot").select_option("spot")
    page.get_by_label("Store as").select_option("overwritten:1")
    press(page, "Import")
    expect(page.get_by_role("alert").filter(has_text="is the curve of 31 Jan 1991")).to_be_in_viewport(ratio=0.9)
    press(page, "Import")
    follow(page, "Edit")
    page.get_by_label("Tenors and rates").fill("1; 4,5%\n10; 6,25")
    page.get_by_label("Reason for the change").fill("A slip")
    press(page, "Save")
    expect(page.get_by_role("cell", name="6.25")).to_be_visible()
