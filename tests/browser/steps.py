from playwright.sync_api import expect


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def value_the_sample(page):
    page.goto("/portfolios/")
    press(page, "Load the sample")
    press(page, "Run the valuation")
    expect(page.locator("#run-off-reserves canvas")).to_be_visible()
    return page.url


def drawn(page, chart):
    """What the chart has on its canvas, by label."""
    script = "id => Chart.getChart(document.querySelector(`#${id} canvas`)).data.datasets.map(d => [d.label, d.data])"
    return dict(page.evaluate(script, chart))
