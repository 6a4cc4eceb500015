import pytest

import cadangan
from tests.reference import CASES, assert_matches_case


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_reference_case(case):
    assert_matches_case(cadangan.calculate(**case["request"]), case)
