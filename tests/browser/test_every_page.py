import os
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.steps import add_curve, follow, open_tab, press, preview_curve, value_the_sample
from tests.reference import SAMPLE
from tests.tools import missing

AXE = Path(sys.prefix, "node_modules/axe-core/axe.min.js")
SERIOUS_FINDINGS = """async () => (await axe.run({ preload: false })).violations
  .filter(({ impact }) => ["serious", "critical"].includes(impact))
  .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}`)"""
TABLES = "/admin/mortality/mortalitytable/"


def curve_addresses(page):
    add_curve(page, "June", "2025-06-30", "Spot rates", "1Y,5.7\n5Y,6.3\n30Y,7")
    curve = add_curve(page, "July", "2025-07-31", "Par yields", "3M,5.4\n1Y,5.6\n10Y,6.6\n30Y,6.9")
    found = {"curves": "/curves/", "new-curve": "/curves/new/", "curve-preview": preview_curve(page, "1Y,5\n2Y,6")}
    return found | {"curve": curve, "curve-edit": f"{curve}edit/", "curve-history": f"{curve}history/"}


def preview_of_next_extract(page):
    """With a code that is new, and so a bad row."""
    content = page.request.get("/portfolios/sample-insurer/2/").body().replace(b"Tebus", b"Cuti", 3)
    page.goto("/portfolios/upload/")
    page.get_by_label("File", exact=True).set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": content})
    press(page, "Preview")
    expect(page.locator("#unknown-codes")).to_be_visible()
    return page.url


def study_addresses(page):
    """From the series' page."""
    page.goto(f"{page.url}experience/new/")
    found = {"new-study": page.url}
    press(page, "Run the study")
    expect(page.locator("#answer")).to_be_visible()
    study = page.url
    follow(page, "Adopt")
    expect(page.locator("#cost-change")).to_be_visible()
    found |= {"study": study, "study-by-amount": f"{study}?by=plan&then=sex&measure=amount", "adopt": page.url}
    press(page, "Save as a new basis")
    expect(page.locator("#adoptions")).to_be_visible()
    return found | {"study-exits": f"{study}exits/lapse/?policy_year=1", "adopted-basis": page.url}


def opening_addresses(page, series):
    page.goto(f"{series}psak117/opening/")
    expect(page.locator("#opening-portfolios")).to_be_visible()
    return {"opening": page.url, "load-opening": page.locator("#opening form[enctype]").get_attribute("action")}


def close_addresses(page, months):
    page.goto(f"{months}psak117/")
    found = {"closes": page.url}
    if page.locator("#behind").count():  # the other language's pass closed it, and this one has valued it again
        press(page, "Close again, in order")
        follow(page, "Open the statements")
    else:
        press(page, "Close the period")
    expect(page.locator("#close #csm-waterfall")).to_be_visible()
    tabs = ("balance", "reconciliations", "csm", "held", "groups", "journal", "record", "sign-off")
    traces = {
        "figure": "figure/?figure=profit.revenue.amount",
        "group": "group/?name=JW/2026/onerous",
        "group-history": "group/history/?name=DWI to 2023",
        "group-sets": "group/sets/?name=JW/2026/resilient",
        "group-policies": "group/policies/?name=DWI to 2023/ceded",
    }
    paths = {"summary": ""} | {tab: f"{tab}/" for tab in tabs} | traces
    found |= {f"close-{name}": page.url + path for name, path in paths.items()}
    open_tab(page, "Journal")
    follow(page, "Opening entry")
    found["opening-entry"] = page.url
    follow(page, "Account codes")
    return found | {"account-codes": page.url}


def addresses(page):
    """Visit every kind of page once, making what each needs."""
    report = value_the_sample(page)
    open_tab(page, "Record")
    page.get_by_label("Valuation date").fill("2014-12-31")
    press(page, "Run")
    open_tab(page, "Movement")
    found = {"no-movement": page.url}
    follow(page, "Compare the eight methods with another valuation")
    found["comparisons"] = page.url
    press(page, "Compare")
    expect(page.locator("#change")).to_be_visible()
    found["comparison"] = page.url
    follow(page, "Portfolio")
    found["portfolio"] = page.url
    page.goto("/portfolios/upload/")
    page.get_by_label("File", exact=True).set_input_files(SAMPLE)
    press(page, "Preview")
    expect(page.get_by_role("heading", name="What the file leaves open")).to_be_visible()
    found["draft"] = page.url
    page.goto(f"{TABLES}import/")
    page.get_by_label("File", exact=True).set_input_files(SAMPLE.parents[2] / "cadangan/tables/data/tmi-2011.csv")
    press(page, "Preview")
    found["table-preview"] = page.url
    found |= curve_addresses(page)
    page.goto("/portfolios/")
    # September and October make every kind of page, in a quarter of the time that all the months take.
    page.get_by_role("button", name="Load the sample insurer").evaluate("button => button.removeAttribute('name')")
    press(page, "Load the sample insurer")
    expect(page.locator("#checks")).to_contain_text("Large moves")
    tabs = ("methods", "cash-flows", "movement", "movement/altered", "sensitivities", "policies", "left-out", "record")
    found |= {"insurer-report": page.url} | {
        f"insurer-{tab.replace('/', '-')}": f"{page.url}{tab}/" for tab in (*tabs, "sign-off", "reopen")
    }
    found |= {"ledger": f"{page.url}ledger/", "roll-forward-line": f"{page.url}roll-forward/claims/"}
    found |= {"liability": f"{page.url}liability/", "enter-balances": f"{page.url}liability/enter/"}
    found |= {f"net-{tab}": f"{page.url}{tab}/?view=net" for tab in ("cash-flows", "sensitivities", "movement")}
    found |= {"reinsurance": f"{page.url}reinsurance/", "ceded-policy": f"{page.url}policies/0/5000/"}
    found["year-so-far"] = f"{page.url}movement/?period=year"
    open_tab(page, "Sensitivities")
    press(page, "Run the sensitivities")
    expect(page.locator("#sensitivities table").first).to_be_visible()
    follow(page, "Portfolio")
    found |= {"insurer-portfolio": page.url, "series": f"{page.url}series/"}
    follow(page, "Asuransi Jiwa Contoh (invented)")
    page.locator("#month-by-month").scroll_into_view_if_needed()
    expect(page.get_by_text("To review:")).to_have_count(2)
    found |= {"months": page.url, "months-by-plan": f"{page.url}?show=plans"}
    found |= study_addresses(page) | {"study-of-file": f"{found['insurer-portfolio']}experience/"}
    found |= opening_addresses(page, found["months"])
    found |= close_addresses(page, found["months"])
    found["next-extract"] = preview_of_next_extract(page)
    page.goto("/bases/")
    follow(page, "Asuransi Jiwa Contoh (invented)")
    found |= {"plans": page.url, "plan": f"{page.url}plans/edit/?plan=BEA18", "load-plans": f"{page.url}plans/load/"}
    return found | {
        "tariff": f"{page.url}plans/tariff/?plan=DWI",
        "rate-book": f"{page.url}plans/rate-book/?plan=DWI&ages=30,40,105",
        "rate-book-print": f"{page.url}plans/rate-book/?plan=BEA18&ages=30,40&part=all",
        "profit-test": f"/?from_plan={page.url.split('/')[-2]}:BEA18",
        "calculator": "/?method=illinois&year=5",
        "refusal": "/?product=term&age=200",
        "side-by-side": "/?example=utami",
        "report": report,
        "no-treaty": f"{report}reinsurance/",
        "policies": f"{report}policies/",
        "policies-by-year": f"{report}policies/by-year/",
        "policy": f"{report}policies/0/0/",
        "deletion": f"{report}delete/",
        "portfolios": "/portfolios/",
        "upload": "/portfolios/upload/",
        "valuations": "/valuations/",
        "bases": "/bases/",
        "basis": "/bases/1/",
        "copy-basis": "/bases/1/copy/",
        "load-basis": "/bases/load/",
        "tables": "/tables/",
        "table": "/tables/tmi-2019/?beside=tmi-1999",
        "law": "/laws/?age_difference=-3&radix=1000000",
        "fit": "/tables/tmi-2019/fit/?law=makeham",
        "store-fit": "/tables/tmi-2019/fit/store/1/?law=makeham",
        "grid": f"{TABLES}3/change/",
        "history": f"{TABLES}3/history/",
        "library": f"{TABLES}library/?q=indonesia",
        "admin": "/admin/",
        "admin-tables": TABLES,
        "admin-user": "/admin/auth/user/add/",
        "company": "/admin/reserves/company/",
        "log": "/admin/accounts/event/",
        "account": "/accounts/",
        "sign-in": "/accounts/login/",
        "api": "/api/v1/",
    }


@pytest.mark.parametrize(("language", "width"), [("en", 1440), ("id", 375)])
def test_every_page_is_accessible_and_fits_the_screen(page, server, language, width):
    """CADANGAN_TEST_SCREENSHOTS names a folder in which to keep a picture of each."""
    if not AXE.exists():
        missing("axe-core: npm install --prefix .venv axe-core")
    pages, findings = addresses(page), {}
    page.context.add_cookies([{"name": "django_language", "value": language, "url": server.url}])
    page.set_viewport_size({"width": width, "height": 900})
    for name, address in pages.items():
        page.goto(address, wait_until="networkidle" if name == "api" else "load")
        expect(page.locator("html")).to_have_attribute("lang", language)
        expect(page.locator(".language button")).to_be_visible()
        page.evaluate(AXE.read_text())
        too_wide = page.evaluate("document.documentElement.scrollWidth") > width
        if found := page.evaluate(SERIOUS_FINDINGS) + ["wider than the screen"] * too_wide:
            findings[name] = found
        if folder := os.environ.get("CADANGAN_TEST_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{name}-{language}.png"), full_page=True)
    assert findings == {}
