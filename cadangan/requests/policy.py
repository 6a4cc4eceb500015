"""The `policy` object."""

from typing import Any

import numpy as np

from cadangan.engine.policies import CONTINUOUS, NO_LIFE, PRODUCTS, SEXES, Policies
from cadangan.engine.policy_rules import POLICY_FIELDS, checked_policies, policy_faults
from cadangan.problems import InputError, Problem
from cadangan.requests.reading import Fields

_CODES = {"product": PRODUCTS, "sex": SEXES, "second_sex": SEXES}


def parse_policy(data: object) -> Policies:
    problems: list[Problem] = []
    fields = Fields(data, "policy", POLICY_FIELDS, problems)
    given = {field: np.array([_number(fields, field)], dtype=float) for field in POLICY_FIELDS}
    unreadable = {problem.field for problem in problems}
    for fault in policy_faults(given) if fields.is_object else ():
        if fault.field not in unreadable:
            fields.refuse(fault.field, fault.message)
    if problems:
        raise InputError(problems)
    return checked_policies(given)


def _number(fields: Fields, field: str) -> float | None:
    if field in _CODES:
        code = fields.choice(field, _CODES[field])
        return None if code is None else _CODES[field].index(code)
    value = fields.data.get(field)
    # 0 is only the inner code for continuous. Typed, it gets the refusal of any other wrong frequency.
    if field == "premium_frequency" and (isinstance(value, str) or value == CONTINUOUS):
        return CONTINUOUS if value == "continuous" else -1
    return fields.number(field)


def policy_json(policy: Policies) -> dict[str, Any]:
    """The object that `parse_policy` would turn into this one policy."""
    data = {field: getattr(policy, field).item() for field in POLICY_FIELDS}
    if data["second_sex"] == NO_LIFE:
        del data["second_age"], data["second_sex"]
    data |= {field: codes[data[field]] for field, codes in _CODES.items() if field in data}
    if data["product"] != "endowment" or data["maturity_benefit"] == data["sum_assured"]:
        del data["maturity_benefit"]
    data["premium_frequency"] = data["premium_frequency"] or "continuous"
    return {field: value for field, value in data.items() if value != 0 or field.endswith("age")}
