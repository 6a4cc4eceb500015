import subprocess
import sys

import pandas as pd
import pytest

import cadangan
from tests.reference import SAMPLE, SAMPLE_DATE, SAMPLE_TERMS, assert_matches_sample, sample_basis

BASIS = sample_basis()


def sample():
    return pd.read_csv(SAMPLE, thousands=",").assign(**SAMPLE_TERMS).set_axis(list("abcdefghijklmno"))


def test_a_dataframe_is_valued_on_its_own_index():
    results = cadangan.value(sample(), BASIS, pd.Timestamp(SAMPLE_DATE))
    assert_matches_sample(results.to_dict("records"))
    assert list(results.index) == list(sample().index)
    assert list(results.columns) == ["policy_id", "state", "net_premium", "gross_premium", *cadangan.METHODS]


def test_a_bad_row_is_named():
    with pytest.raises(cadangan.InputError) as refused:
        cadangan.value(sample().assign(premium_term=[8, 11, *[8] * 13]), BASIS, SAMPLE_DATE)
    assert (refused.value.problems[0].row, refused.value.problems[0].field) == (3, "premium_term")


def test_the_study_basis_is_refused_for_a_portfolio():
    with pytest.raises(cadangan.InputError, match="single policies"):
        cadangan.value(sample(), BASIS | {"survival": "hyperbolic"}, SAMPLE_DATE)


def test_it_needs_no_django():
    script = (
        "import sys; sys.modules['django'] = None; import cadangan, pandas;"
        "policy = dict(product='term', age=30, sex='M', sum_assured=1, term=5, issue_date='2020-01-01');"
        "basis = dict(mortality='tmi-2019', interest=0);"
        "print(cadangan.value(pandas.DataFrame([policy]), basis, '2021-01-01').state[0])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "in_force"


def test_a_life_that_outlives_the_table_is_pointed_out():
    policy = {"product": "whole_life", "age": 90, "sex": "M", "sum_assured": 1, "maturity_benefit": 0}
    with pytest.warns(UserWarning, match="ended by the end of the mortality table"):
        results = cadangan.value(pd.DataFrame([policy | {"issue_date": "2000-01-01"}]), BASIS, SAMPLE_DATE)
    assert results.state[0] == "expired"
