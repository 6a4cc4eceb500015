from playwright.sync_api import expect

from tests.servers import wait_for


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def value_the_sample(page):
    page.goto("/portfolios/")
    press(page, "Load the sample")
    press(page, "Run the valuation")
    expect(page.locator("#headlines")).to_be_visible()
    return page.url


def open_tab(page, name):
    page.locator("nav.tabs").get_by_role("link", name=name, exact=True).click()
    expect(page.locator("nav.tabs [aria-current]")).to_have_text(name)


def from_chart(page, chart, expression):
    """Waits for it: a chart is drawn a moment after its canvas appears."""
    script = f"window.Chart?.getChart(document.querySelector('#{chart} canvas'))?.{expression}"
    return wait_for(lambda: page.evaluate(script), f"the chart {chart}", seconds=20)


def drawn(page, chart):
    """What the chart has on its canvas, by label."""
    return dict(from_chart(page, chart, "data.datasets.map((series) => [series.label, series.data])"))


def preview_curve(page, text):
    page.goto("/curves/new/")
    page.get_by_label("Or paste it").fill(text)
    press(page, "Preview")
    expect(page.get_by_role("heading", name="How the file is read")).to_be_visible()
    return page.url


def add_curve(page, name, date, kind, text):
    preview_curve(page, text)
    page.get_by_label("Name").fill(name)
    page.get_by_label("Date").fill(date)
    page.get_by_label("Par or spot").select_option(label=kind)
    press(page, "Import")
    expect(page.get_by_role("heading", name="Figures")).to_be_visible()
    return page.url
