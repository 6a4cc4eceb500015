from playwright.sync_api import expect

from tests.browser.steps import press

HEADER = "Nomor Kontrak;Umur;Kelamin;JUP;Jumlah Peserta;Lama Asuransi;TMT;Kantor"


def upload(page, *rows):
    page.goto("/portfolios/upload/")
    file = {"name": "schemes.csv", "mimeType": "text/csv", "buffer": "\n".join([HEADER, *rows]).encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    press(page, "Preview")


def answer(page, product):
    page.get_by_label("Product for every row").select_option(label=product)
    page.get_by_label("Whose amount “JUP” is").select_option(label="The total for the row")
    press(page, "Read again")
    expect(page.locator("#control-totals")).to_contain_text("21,000,000,000.00")


def test_a_second_book_leaves_the_firsts_answers_and_a_tick_says_why_import_is_gone(page):
    upload(page, "K-1;37;L;21000000000;420;5;2023-07-01;Medan")
    answer(page, "Term insurance")
    expect(page.locator("#no-status")).to_be_visible()
    expect(page.get_by_text("this preview is out of date")).to_be_hidden()
    page.get_by_label("Kantor", exact=True).check()
    expect(page.get_by_role("button", name="Import", exact=True)).to_be_hidden()
    expect(page.get_by_text("this preview is out of date")).to_be_visible()
    press(page, "Read with the changes")
    expect(page.get_by_role("columnheader", name="Kantor")).to_be_visible()
    press(page, "Import")
    expect(page.get_by_role("heading", name="Valuations")).to_be_visible()

    upload(page, "D-1;37;L;21000000000;420;5;2023-07-01;Medan")
    expect(page.get_by_text("shares only 0 of its 1 policy numbers")).to_be_visible()
    page.get_by_label("Series", exact=True).fill("Endowment schemes")
    press(page, "Import")
    answer(page, "Endowment")
    expect(page.get_by_label("Series", exact=True)).to_have_value("Endowment schemes")
    press(page, "Import")
    expect(page.get_by_role("heading", name="Valuations")).to_be_visible()
    expect(page.get_by_role("cell", name="Endowment", exact=True)).to_be_visible()
