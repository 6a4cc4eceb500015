import pytest
from playwright.sync_api import expect

from tests.browser.steps import add_curve, drawn, from_chart


def test_a_pasted_curve_is_charted_to_scale_beside_the_one_before(page):
    add_curve(page, "Old", "1990-01-31", "Spot rates", "1Y\t4,0\n10Y\t5,0")
    add_curve(page, "Newer", "1990-02-28", "Par yields", "1 tahun 5,0\n2 tahun 6,0")
    expect(page.get_by_role("heading", level=1)).to_have_text("Newer")
    lines = drawn(page, "curve")
    second_factor = (1 - 0.06 / 1.05) / 1.06
    assert lines["Spot rate"] == pytest.approx([5, 100 * (second_factor**-0.5 - 1), None])
    assert lines["Spot rate, as given: Old, 1990-01-31"] == pytest.approx([4, None, 5])
    one, two, ten = from_chart(page, "curve", "getDatasetMeta(0).data.map(({ x }) => x)")
    assert (ten - one) / (two - one) == pytest.approx(9)
