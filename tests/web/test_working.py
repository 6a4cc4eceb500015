"""The working must be true arithmetic: each line's numbers, evaluated as printed, give its result."""

import datetime

import pytest

from cadangan.requests.calculation import calculate
from cadangan.tables import builtin_table
from reserves.reports.working import working
from tests.books import csv_lines, random_request, random_rows
from tests.reference import CASES
from tests.stored import import_portfolio, value


def check_arithmetic(lines, scale):
    checked = 0
    for line in lines:
        if line.numbers.count("=") == 2:
            _nothing, formula, result = line.numbers.replace(",", "").split("=")
            python = formula.replace("×", "*").replace("−", "-").replace(";", ",")
            # Amounts are printed to the sen and then multiplied by annuities of up to a few hundred.
            assert eval(python) == pytest.approx(float(result), abs=3 + scale * 1e-9), line
            checked += 1
    return checked


@pytest.mark.parametrize("request_", [*(case["request"] for case in CASES[25:]), *map(random_request, range(25))])
def test_every_line_adds_up(request_):
    result = calculate(request_, builtin_table)
    for method in result.methods.values():
        for year in {0, 1, min(2, result.term), result.term // 2, result.term}:
            lines = [line for section in working(result, method, year).values() for line in section]
            assert check_arithmetic(lines, request_["policy"]["sum_assured"]) >= 4


def test_illinois_shows_its_test_its_formulas_and_facklers_step(stranger):
    page = stranger.get("/", {"example": "revani", "method": "illinois", "year": "2"})
    premiums, reserve, step = (
        {line.title: line for line in lines} for lines in page.context["report"]["working"]["sections"].values()
    )
    assert "P = 1,673,594.18 is above the 20-pay life premium" in premiums["Which rule applies"].remark
    assert premiums["First year's premium"].numbers.endswith("= 497,954.89")  # Table 3.1 of the paper
    assert '<sub>x+2:<span class="angle">18</span></sub>' in reserve["Prospective reserve"].formula
    assert list(step) == ["Premium", "Expenses", "Interest", "Cost of risk", "Closing reserve", "Retrospective check"]
    assert "That is 0.00 from" in step["Retrospective check"].remark


def test_a_stored_reserve_is_traced_to_the_terminal_reserves(viewer):
    rows = [(policy | {"term": 40}, datetime.date(2019, 5, 17)) for policy, _issued in random_rows(3, 6)]
    header, *lines = csv_lines(rows)
    valuation = value(import_portfolio(f"{header},count", *(f"{line},2" for line in lines)))
    for offset in range(len(rows)):
        for method in ("crvm", "premium_sufficiency"):
            page = viewer.get(f"/valuations/{valuation.pk}/policies/0/{offset}/", {"method": method})
            assert check_arithmetic(page.context["report"]["working"]["sections"]["On the valuation date"], 1e9) == 1
