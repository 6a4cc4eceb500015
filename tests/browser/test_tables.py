import pytest
from playwright.sync_api import expect

from tests.browser.steps import drawn, follow, press
from tests.reference import DATA

PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def paste(page, label, text):
    cell = page.get_by_label(label, exact=True)
    cell.wait_for()
    page.wait_for_load_state()  # the grid's script runs after its cells appear
    cell.evaluate(PASTE, text)


def test_a_copy_is_edited_by_pasting_a_column_and_then_restored(page):
    page.goto("/tables/tmi-2019/")
    follow(page, "Copy")
    press(page, "Copy")
    paste(page, "Male, 40", "1,8\r\n2,0\r\n")
    page.get_by_label("Male, 41", exact=True).press("Enter")
    page.keyboard.type("2.2")
    page.get_by_label("Reason for the change").fill("Own experience")
    press(page, "Save")
    changes = page.get_by_role("region", name="Rates that differ").locator("tbody tr")
    expect(changes).to_have_text(["40Male1.731.8", "41Male1.932", "42Male2.162.2"])
    follow(page, "Restore")
    press(page, "Restore")
    expect(changes).to_have_text(["40Male1.81.73", "41Male21.93", "42Male2.22.16"])


def test_pasting_past_the_last_age_adds_rows(page):
    page.goto("/admin/mortality/mortalitytable/add/")
    paste(page, "Male, 111", "600\t500\n800\t700\n1000\t1000\n")
    page.get_by_label("Name").fill("Very old")
    press(page, "Save")
    expect(page.get_by_role("heading", level=1)).to_have_text("Very old")
    assert drawn(page, "rates") == {"Very old: Male": [600, 800, 1000], "Very old: Female": [500, 700, 1000]}


def test_a_select_table_is_imported_after_its_question_and_a_law_is_fitted_to_it(page):
    page.goto("/admin/mortality/mortalitytable/import/")
    page.get_by_label("File", exact=True).set_input_files(DATA / "small-inputs/select-durations.csv")
    press(page, "Preview")
    page.get_by_label("The rows are").select_option(label="Attained ages")
    page.get_by_label("Sex of a single column").select_option(label="Male")
    press(page, "Read again")
    press(page, "Import")
    expect(page.get_by_role("region", name="select rates by age at issue")).to_contain_text("301.0230.6140.861")
    follow(page, "Fit a law")
    assert drawn(page, "fit")["Male, table"][0] == pytest.approx(1.023)
    premium = page.get_by_role("row", name="Term").get_by_role("cell").nth(1).inner_text()
    follow(page, "Open the calculator on this law")
    expect(page.get_by_text(premium).first).to_be_visible()
