import pytest

import cadangan
from cadangan.requests.reading import load_json

POLICY = {"product": "endowment", "age": 40, "sex": "M", "sum_assured": 1e8, "term": 30}
BASIS = {"mortality": "tmi-2019", "interest": 0.06}


@pytest.mark.parametrize(
    ("policy", "basis", "field", "cure"),
    [
        ({"age": 112}, {}, "age", "covers issue ages 0 to 111"),
        ({"age": 40.5}, {}, "age", "whole years"),
        ({"age": -1}, {}, "age", "whole years"),
        ({"age": True}, {}, "age", "Give a number"),
        ({"age": "40"}, {}, "age", "without quotes"),
        ({"age": None}, {}, "age", "required"),
        ({"age": 10**400}, {}, "age", "finite"),
        ({"premium_term": 31}, {}, "premium_term", "longer than the term"),
        ({"premium_term": 0}, {}, "premium_term", "from 1"),
        ({"term": None}, {}, "term", "only whole life"),
        ({"sum_assured": float("nan")}, {}, "sum_assured", "finite"),
        ({"sum_assured": 0}, {}, "sum_assured", "above 0"),
        ({"product": "endownment"}, {}, "product", "Did you mean endowment?"),
        ({"product": ["term"]}, {}, "product", "not known"),
        ({"product": "term", "maturity_benefit": 5}, {}, "maturity_benefit", "Only an endowment"),
        ({"premium_frequency": 0}, {}, "premium_frequency", "1, 2, 4 or 12"),
        ({"premium_frequency": "monthly"}, {}, "premium_frequency", "1, 2, 4 or 12"),
        ({"second_age": 30}, {}, "second_sex", "both"),
        ({"premium_trem": 5}, {}, "premium_trem", "Did you mean premium_term?"),
        ({}, {"interest": 6}, "interest", "6% as 0.06"),
        ({}, {"interest": -0.05}, "interest", "above −5%"),
        ({}, {"interest": float("inf")}, "interest", "finite"),
        ({}, {"mortality": "tmi-2091"}, "mortality", "tmi-2019"),
        ({}, {"mortality": {"male": "tmi-2019"}}, "mortality", "male and female"),
        ({}, {"mortality": {"law": "gompertz", "B": 0.001, "c": 1}}, "c", "above 1"),
        ({}, {"mortality": {"law": "gompertz", "A": 0.1, "B": 0.001, "c": 1.1}}, "A", "not known"),
        ({}, {"mortality": {"law": "weibull"}}, "law", "gompertz, makeham"),
        ({}, {"mortality_multiplier": 0}, "mortality_multiplier", "above 0"),
        ({}, {"surrender_charge": 1}, "surrender_charge", "below 100%"),
        ({}, {"zillmer_term": 2.5}, "zillmer_term", "whole number"),
        ({}, {"expenses": {"collection": 1}}, "collection", "below 100%"),
        ({}, {"expenses": {"collection": 0.4, "first_year_commission": 0.6}}, "first_year_commission", "100% or more"),
        ({}, {"expenses": {"aquisition": 0.01}}, "aquisition", "Did you mean acquisition?"),
        ({}, {"expenses": 0.01}, "expenses", "Give an object"),
    ],
)
def test_bad_input_names_the_field_and_the_cure(policy, basis, field, cure):
    with pytest.raises(cadangan.InputError) as refused:
        cadangan.calculate(POLICY | policy, BASIS | basis)
    (problem,) = refused.value.problems
    assert problem.field == field
    assert cure in problem.message


def test_all_problems_are_reported_at_once():
    with pytest.raises(cadangan.InputError) as refused:
        cadangan.calculate(POLICY | {"sex": "X"}, BASIS | {"interest": 6})
    assert [problem.field for problem in refused.value.problems] == ["sex", "interest"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"a": 1, "a": 2}', "given twice"),
        (b'{\n"a": }', "line 2"),
        (b"\xff\xff\xff", "UTF-8"),
        (b"[" * 10**6, "JSON"),
    ],
    ids=["repeated key", "syntax", "encoding", "depth"],
)
def test_broken_json_is_refused(content, cause):
    with pytest.raises(cadangan.InputError, match=cause):
        load_json(content)
