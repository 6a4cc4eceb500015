"""A seeded book with every product and every fate: its sums agree with its rows, its valuation and its roll-forward."""

import pytest

from cadangan.movement.roll_forward import FLOWS
from cadangan.movement.roll_forward.lines import SIGNS
from cadangan.portfolio import partitions
from cadangan.psak117.measuring import ROW_FIGURES
from cadangan.psak117.sums import CEDED, UNITS_BY_BAND, VALUES
from tests.movement.roll_forward.books import random_histories, rolled, sides_of
from tests.psak117.measuring.books import DATES, links_of_sides

TREATIES = [{"kind": "original_terms", "quota": 0.3}, {"kind": "risk_premium", "quota": 0.5}, {"kind": "none"}]


def seeded_sides(size=1000):
    bases, histories = random_histories(23, 39, *DATES[:2])
    for basis in bases:
        for number, plan in enumerate(basis["plans"].values()):
            plan["basis"] = plan["basis"] | {"reinsurance": TREATIES[number // 2 % len(TREATIES)]}
    return sides_of(bases, histories, DATES[:2], size)


@pytest.fixture(scope="module")
def sides():
    return seeded_sides()


@pytest.fixture(scope="module")
def links(sides):
    return links_of_sides(sides)


def total(sums, prefix, *, with_risk=True):
    """Adds up the figures whose names start so, less the premiums."""
    own = sums.filter(regex=f"^{prefix}_(?!closing_|benefits|losses|policies|weight)" + "(?!risk)" * (not with_risk))
    return own.sum(axis=1) - 2 * own.filter(regex="_premiums$").sum(axis=1)


def test_the_flows_are_the_roll_forward_s(sides, links):
    found, _rows = rolled(*sides)
    lines, sums = found.statement().total, links[1].sums
    for kind in FLOWS:
        flows = [SIGNS[kind] * sums.filter(regex=f"^{walk}_{kind}_").sum().sum() for walk in ("expected", "actual")]
        assert flows == pytest.approx([lines.amounts[kind], lines.actuals[kind]], abs=0.005), kind
    assert sums.ceded_actual_premiums_premiums.sum() == pytest.approx(lines.ceded.actuals["premiums"], abs=0.005)
    assert sums.ceded_actual_premiums_premiums.sum() > 0


def test_the_closing_figures_are_the_valuation_s(sides, links):
    for side, link in zip(sides, links, strict=True):
        results, sums = side.blocks[0].results.to_pandas(), link.sums
        assert total(sums, "current", with_risk=False).sum() == pytest.approx(results.best_estimate.sum(), abs=0.005)
        for figure, result in {"booked": "booked", "ceded_booked": "reinsurance_asset"}.items():
            assert sums[figure].sum() == pytest.approx(results[result].sum(), abs=0.005)


@pytest.mark.parametrize("prefix", ["", CEDED])
def test_each_cell_s_policies_add_up_to_its_sums(links, prefix):
    sums, rows = links[1].sums, links[1].rows
    added = rows.groupby(rows.cell.astype(str))[[prefix + name for name in ROW_FIGURES]].sum()
    assert list(added.index) == list(sums.index)
    expected = {name: total(sums, prefix + name) for name in (*VALUES, "expected", "actual")}
    expected |= {name: sums[prefix + name] for name in ROW_FIGURES if name not in expected}
    for name, amounts in expected.items():
        assert list(added[prefix + name]) == pytest.approx(list(amounts), rel=1e-12, abs=0.005), name
    by_band = sums[[prefix + band for band in UNITS_BY_BAND]].sum(axis=1)
    assert list(by_band) == pytest.approx(list(sums[prefix + "units_remaining"]), rel=1e-12)


def test_the_size_of_the_blocks_changes_no_bit(links):
    for link, in_blocks in zip(links, links_of_sides(seeded_sides(size=7)), strict=True):
        assert in_blocks.measured == link.measured


def test_shares_of_small_parts_add_up_to_the_whole(monkeypatch, sides, links):
    monkeypatch.setattr(partitions, "ROWS_PER_PART", 15)
    for link, in_shares in zip(links, links_of_sides(sides, shares=2), strict=True):
        assert in_shares.measured.counts == link.measured.counts
        assert in_shares.sums.to_numpy() == pytest.approx(link.sums.to_numpy(), rel=1e-12)
        assert sorted(in_shares.rows.closing) == sorted(link.rows.closing)
