"""What a user has typed survives a refusal, a double click, leaving the page and an ended sign-in."""

import json
import re

import pytest
from playwright.sync_api import expect

import cadangan
from tests.browser.steps import add_curve, follow, press
from tests.installation import PASSWORD, USERNAME

LAPSES = "Lapses by policy year (% a year), "
PLANS = {
    "A": {"name": "Dwiguna", "policy": {"product": "endowment", "term": 10, "age": 50, "sex": "F", "sum_assured": 5e7}},
    "B": {"name": "Berjangka", "policy": {"product": "term", "term": 10}},
}
TARIFF = {"mortality": "tmi-2019", "interest": 0.06}
BASIS = TARIFF | {
    "best_estimate": {"discount": 0.05, "lapses": [0.1, 0.05]},
    "booked": {"method": "best_estimate"},
    "plans": PLANS,
}


@pytest.fixture
def basis(server):
    return server.api("POST", "bases/", json={"name": "Tarif", "assumptions": BASIS})["id"]


@pytest.fixture
def own_page(browser, server):
    """Has a sign-in of its own to end, and allows the console's complaints about refused requests."""
    context = browser.new_context(base_url=server.url, viewport={"width": 1440, "height": 900})
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.goto("/accounts/login/")
    sign_in(page)
    yield page
    context.close()
    assert faults == []


def sign_in(page):
    page.get_by_label("Username").fill(USERNAME)
    page.get_by_label("Password").fill(PASSWORD)
    with page.expect_navigation():
        press(page, "Sign in")


def stored(server, basis):
    return server.api("GET", f"bases/{basis}/")["assumptions"]


def interest(page):
    return page.get_by_label("Interest (% a year)", exact=True)


def warnings_on_leaving(page):
    """Tries to leave, stays if asked, and returns what was asked."""
    asked = []

    def stay(dialog):
        asked.append(dialog.type)
        dialog.dismiss()

    page.on("dialog", stay)
    follow(page, "Calculator")
    page.remove_listener("dialog", stay)
    return asked


def test_a_refused_switch_to_no_best_estimate_shows_its_error_and_keeps_the_lapses(page, server, basis):
    page.goto(f"/bases/{basis}/")
    page.get_by_label(f"{LAPSES}3", exact=True).fill("2")
    page.get_by_label("Discounted at").select_option("")
    press(page, "Save")
    expect(page.locator("#id_booked_error")).to_contain_text("no best estimate to book")
    expect(page.locator("#id_booked_error")).to_be_in_viewport(ratio=1)
    expect(page.get_by_label("Booked method")).to_be_focused()
    with page.expect_navigation():
        press(page, "Save")
    page.get_by_label("Discounted at").select_option("flat:")
    press(page, "Save")
    expect(page.get_by_text("The basis was saved.")).to_be_visible()
    assert stored(server, basis)["best_estimate"] == {"discount": 0.05, "lapses": [0.1, 0.05, 0.02]}


def test_errors_that_lie_far_apart_or_folded_away_are_all_in_view(page, basis):
    page.goto(f"/bases/{basis}/#plans")
    interest(page).fill("six")
    fold = page.get_by_text("Where experience differs from the tariff")
    fold.click()
    page.get_by_label("Best estimate: Collection").fill("many")
    fold.click()
    press(page, "Save")
    expect(page.locator("#id_interest_error")).to_contain_text("not a number")
    expect(page.locator("#id_interest_error")).to_be_in_viewport(ratio=1)
    link = page.locator("#more-errors").get_by_role("link", name="Best estimate: Collection")
    expect(link).to_be_in_viewport(ratio=1)
    link.click()
    expect(page.locator("#id_expected_collection_error")).to_be_in_viewport(ratio=1)
    expect(page.locator("#id_expected_collection")).to_have_value("many")


def test_a_form_that_is_refused_on_a_fresh_page_keeps_its_values(page):
    content = b"policy_id,product,age,sex,sum_assured,term,issue_date\n1,term,35,M,100000000,10,2020-12-31"
    page.goto("/portfolios/upload/")
    page.get_by_label("File", exact=True).set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": content})
    press(page, "Preview")
    page.locator("#confirm [name=series]").fill("Typed by me")
    page.locator("#confirm [name=extract_date]").fill("1066-10-14")
    press(page, "Import")
    expect(page.locator("main > .notice.error")).to_be_in_viewport()
    expect(page.locator("#confirm [name=series]")).to_have_value("Typed by me")


@pytest.mark.parametrize(("route", "button"), [("", "Save"), ("delete/", "Delete")])
def test_a_double_click_sends_a_form_once(page, basis, route, button):
    page.goto(f"/bases/{basis}/{route}")
    if not route:
        interest(page).fill("7")
    sent = []
    page.on("request", lambda request: request.method == "POST" and sent.append(request.url))
    # The answer is held back, as on a slow line, until after the second click.
    page.route(f"**/bases/{basis}/{route}", lambda held: (page.wait_for_timeout(600), held.continue_()))
    page.get_by_role("button", name=button).evaluate("(one) => { one.click(); setTimeout(() => one.click(), 200); }")
    expect(page).to_have_url(re.compile("/bases/$"))
    assert len(sent) == 1


def test_enter_in_the_specimen_saves_nothing_and_its_figures_follow_its_boxes(page, server, basis):
    page.goto(f"/bases/{basis}/plans/edit/?plan=A")
    age, figures = page.locator("#id_specimen-age"), page.locator("#specimen")

    def premium(policy, tariff):
        return f"{cadangan.calculate(PLANS['A']['policy'] | policy, TARIFF | tariff)['net_premium']:,.2f}"

    for box, shown in (("age", "50"), ("sex", "F"), ("sum_assured", "50,000,000")):
        expect(page.locator(f"#id_specimen-{box}")).to_have_value(shown)
    expect(figures).to_contain_text(premium({}, {}))
    interest(page).fill("9")
    age.fill("41")
    age.press("Enter")
    expect(figures).to_contain_text(premium({"age": 41}, {"interest": 0.09}))
    expect(figures).to_contain_text("Age at issue: 41 years; Sex: Female")
    figures.get_by_label("Floor at zero").press("Enter")
    age.fill("")
    expect(figures).to_contain_text("Age at issue: This is required")
    assert stored(server, basis) == BASIS


@pytest.mark.parametrize("route", ["", "plans/edit/?plan=B"])
def test_leaving_a_basis_or_a_plan_warns_only_while_it_is_changed(page, basis, route):
    page.goto(address := f"/bases/{basis}/{route}")
    if route:
        page.locator("#id_specimen-age").fill("44")
    assert warnings_on_leaving(page) == []
    page.goto(address)
    if route:
        page.get_by_text("Best estimate and profit test").click()
    page.get_by_label(f"{LAPSES}1", exact=True).fill("many")
    assert warnings_on_leaving(page) == ["beforeunload"]
    with page.expect_navigation():
        press(page, "Save")
    assert warnings_on_leaving(page) == ["beforeunload"]
    page.get_by_label(f"{LAPSES}1", exact=True).fill("12")
    page.on("dialog", lambda dialog: pytest.fail("Saving is not leaving"))
    press(page, "Save")
    expect(page.get_by_text("was saved.")).to_be_visible()
    page.go_back()


def test_leaving_a_table_warns_of_any_change_and_after_a_refusal(page):
    page.goto("/admin/mortality/mortalitytable/add/")
    page.get_by_label("Name", exact=True).fill("Ours")
    assert warnings_on_leaving(page) == ["beforeunload"]
    page.get_by_label("Male, 40", exact=True).fill("many")
    press(page, "Save")
    expect(page.locator("form .notice.error")).to_be_in_viewport()
    assert warnings_on_leaving(page) == ["beforeunload"]


def test_leaving_a_changed_curve_warns(page):
    address = add_curve(page, "Left unsaved", "2025-03-31", "Spot rates", "tenor,rate\n1,6%\n5,6.5%\n10,7%")
    page.goto(address)
    follow(page, "Edit")
    page.locator("textarea[name=text]").fill("1\t6.1")
    assert warnings_on_leaving(page) == ["beforeunload"]


@pytest.mark.parametrize("lost", [{"name": "sessionid"}, {}])
def test_a_basis_comes_back_after_signing_in_again(own_page, server, basis, lost):
    page = own_page
    page.goto(f"/bases/{basis}/")
    interest(page).fill("7.25")
    page.get_by_label(f"{LAPSES}3", exact=True).fill("2")
    page.context.clear_cookies(**lost)
    press(page, "Save")
    expect(page.get_by_text("Your sign-in had ended")).to_be_visible()
    sign_in(page)
    expect(page.get_by_text("What you typed is back")).to_be_in_viewport()
    expect(page.get_by_label(f"{LAPSES}3", exact=True)).to_have_value("2")
    assert warnings_on_leaving(page) == ["beforeunload"]
    press(page, "Save")
    expect(page.get_by_text("The basis was saved.")).to_be_visible()
    saved = stored(server, basis)
    assert (saved["interest"], saved["best_estimate"]["lapses"]) == (0.0725, [0.1, 0.05, 0.02])
    assert "7.25" not in json.dumps(page.evaluate("({ ...sessionStorage })"))


def test_a_draft_is_offered_when_signing_in_leads_elsewhere(own_page, basis):
    own_page.goto(f"/bases/{basis}/")
    interest(own_page).fill("7")
    own_page.context.clear_cookies(name="sessionid")
    with own_page.expect_navigation():
        press(own_page, "Save")
    with own_page.expect_navigation():
        follow(own_page, "Sign in")
    sign_in(own_page)
    follow(own_page, "Go back to what you typed")
    expect(interest(own_page)).to_have_value("7")


def test_a_draft_that_comes_back_does_not_undo_a_colleague_s_edit(own_page, server, basis):
    own_page.goto(f"/bases/{basis}/")
    interest(own_page).fill("7")
    own_page.context.clear_cookies(name="sessionid")
    press(own_page, "Save")
    server.api("PUT", f"bases/{basis}/", json={"name": "Theirs", "assumptions": BASIS})
    sign_in(own_page)
    press(own_page, "Save")
    expect(own_page.get_by_text("Someone changed this basis")).to_be_in_viewport()


def test_a_plan_comes_back_when_its_specimen_finds_the_sign_in_ended(own_page, basis):
    own_page.goto(f"/bases/{basis}/plans/edit/?plan=A")
    own_page.context.clear_cookies(name="sessionid")
    interest(own_page).fill("9")
    sign_in(own_page)
    expect(interest(own_page)).to_have_value("9")
    expect(own_page.locator("#overrides")).to_contain_text("9% a year")


def test_a_grid_comes_back_with_its_added_ages(own_page):
    own_page.goto("/admin/mortality/mortalitytable/add/")
    own_page.get_by_label("Name", exact=True).fill("Ours")
    press(own_page, "Add an age")
    own_page.keyboard.type("1000")
    own_page.context.clear_cookies(name="sessionid")
    press(own_page, "Save")
    sign_in(own_page)
    expect(own_page.get_by_label("Male, 112", exact=True)).to_have_value("1000")
    expect(own_page.get_by_label("Name", exact=True)).to_have_value("Ours")


@pytest.mark.parametrize(
    "way_back", [lambda page: follow(page, "Go back to what you typed"), lambda page: page.go_back()]
)
def test_a_form_comes_back_after_signing_in_again_in_another_tab(own_page, basis, way_back):
    own_page.goto(f"/bases/{basis}/")
    interest(own_page).fill("7")
    own_page.context.clear_cookies(name="sessionid")
    (other := own_page.context.new_page()).goto("/accounts/login/")
    sign_in(other)
    with own_page.expect_navigation():
        press(own_page, "Save")
    way_back(own_page)
    expect(interest(own_page)).to_have_value("7")
    press(own_page, "Save")
    expect(own_page.get_by_text("The basis was saved.")).to_be_visible()


def test_a_password_is_never_kept(own_page):
    own_page.goto("/admin/auth/user/add/")
    own_page.locator("[name=username]").fill("eka")
    for name in ("password1", "password2"):
        own_page.locator(f"[name={name}]").fill("a secret phrase")
    own_page.context.clear_cookies(name="sessionid")
    own_page.locator("[name=_save]").click()
    expect(own_page.get_by_text("Your sign-in had ended")).to_be_visible()
    assert "secret" not in json.dumps(own_page.evaluate("({ ...sessionStorage })"))
    sign_in(own_page)
    expect(own_page.locator("[name=username]")).to_have_value("eka")


def test_removals_are_among_the_changes_once_their_box_is_ticked(page, server, basis):
    page.goto(f"/bases/{basis}/plans/load/")
    file = {"name": "plans.csv", "mimeType": "text/csv", "buffer": b"code,interest\nA,7%"}
    page.get_by_label("File", exact=True).set_input_files(file)
    press(page, "Preview")
    removal, box = page.locator("#changes").get_by_role("row", name="B Removed"), page.get_by_label("Remove the plans")
    expect(box).not_to_be_checked()
    expect(removal).to_be_hidden()
    box.check()
    expect(removal).to_be_visible()
    press(page, "Save these changes")
    expect(page.get_by_text("Plans removed: 1.")).to_be_visible()
    assert list(stored(server, basis)["plans"]) == ["A"]


def test_the_calculator_s_table_says_that_it_scrolls(page):
    page.goto("/")
    table, sign = page.get_by_role("region", name="Reserves at the end"), page.get_by_text("Scroll the table").first
    expect(sign).to_be_visible()
    table.get_by_role("row").last.scroll_into_view_if_needed()
    expect(sign).to_be_hidden()
    page.get_by_label("Age at issue").fill("41")
    expect(sign).to_be_visible()


def test_the_calculator_s_lost_connection_and_refusal_are_in_view(own_page):
    page = own_page
    page.set_viewport_size({"width": 1366, "height": 500})
    page.goto("/")
    page.get_by_label("Age at issue").fill("200")
    expect(page.locator("#id_age_error")).not_to_be_empty()
    press(page, "Calculate")
    expect(page.locator("#id_age_error")).to_be_in_viewport(ratio=1)
    page.context.set_offline(True)
    press(page, "Calculate")
    expect(page.locator("#connection-lost")).to_be_in_viewport(ratio=1)
    assert page.evaluate("scrollY") > 200
