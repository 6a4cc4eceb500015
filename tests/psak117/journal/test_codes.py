"""Checking account codes as a user gives them."""

import pytest

from cadangan.problems import InputError
from cadangan.psak117.journal import ACCOUNTS, EXAMPLE_CODES
from cadangan.psak117.journal.codes import parse_codes


def test_a_portfolio_takes_the_shared_code_unless_it_has_its_own():
    codes = parse_codes({"cash": " 01 ", "revenue": "4"}, {"LIFE": {"revenue": "5", "cash": ""}}, ["Life"])
    assert [codes.code("life", account) for account in ("cash", "revenue", "loss")] == ["01", "5", ""]
    assert codes.code("Other", "revenue") == "4"


def test_the_example_maps_every_account():
    assert EXAMPLE_CODES["default"].keys() == ACCOUNTS.keys()


@pytest.mark.parametrize(
    ("default", "portfolios", "field", "words"),
    [
        ({"revenu": "1"}, {}, "default.revenu", "no such account"),
        ({"revenue": 410}, {}, "default.revenue", "as text"),
        ({"revenue": "4\x001"}, {}, "default.revenue", "as text"),
        ([], {}, "default", "Give an object"),
        ({}, "Life", "portfolios", "Give an object"),
        ({}, {"Lif": {}}, "portfolios.Lif", "No plan or policy is in a portfolio"),
        ({}, {"Life": {}, "life": {}}, "portfolios.life", "given twice"),
    ],
)
def test_bad_codes_are_refused_by_name(default, portfolios, field, words):
    with pytest.raises(InputError, match=words) as refused:
        parse_codes(default, portfolios, ["Life"])
    assert [problem.field for problem in refused.value.problems] == [field]
