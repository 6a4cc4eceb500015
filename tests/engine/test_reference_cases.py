import pandas as pd
import pytest

import cadangan
from tests.reference import CASES, DATA, PRODUCT_CASES, assert_matches_case, mixed_basis


@pytest.mark.parametrize("case", [*CASES, *PRODUCT_CASES], ids=lambda case: case["id"])
def test_reference_case(case):
    assert_matches_case(cadangan.calculate(**case["request"]), case)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_mixed_book_is_matched_to_the_sen():
    book, expected = (
        pd.read_csv(DATA / f"reference/mixed-{name}.csv", dtype={"policy_id": str})
        for name in ("book", "results-2026-11-30")
    )
    results = cadangan.value(book, mixed_basis(), "2026-11-30")
    assert results[["policy_id", "state"]].to_numpy().tolist() == expected[["policy_id", "state"]].to_numpy().tolist()
    for method in cadangan.METHODS:
        assert [f"{value:z.2f}" for value in results[method]] == [f"{value:z.2f}" for value in expected[method]], method
