"""A calculation: one policy on one basis, and its response."""

from typing import Any

from cadangan.engine.basis import Basis
from cadangan.engine.contracts import basis_faults
from cadangan.engine.policies import Policies
from cadangan.engine.trajectory import Trajectory, trajectory
from cadangan.problems import InputError, Problem
from cadangan.requests.basis import TableFinder, parse_basis
from cadangan.requests.policy import parse_policy, policy_json
from cadangan.requests.reading import Fields, shown


def calculate(request: object, find_table: TableFinder) -> Trajectory:
    return trajectory(*parse_request(request, find_table))


def parse_request(request: object, find_table: TableFinder) -> tuple[Policies, Basis]:
    problems: list[Problem] = []
    fields = Fields(request, "request", ("policy", "basis"), problems)
    if not fields.is_object:
        raise InputError(problems)
    try:
        policy = parse_policy(fields.data.get("policy"))
    except InputError as error:
        problems.extend(error.problems)
    try:
        basis = parse_basis(fields.data.get("basis"), find_table)
    except InputError as error:
        problems.extend(error.problems)
    if not problems:
        for fault in basis_faults(policy, basis):
            problems.append(Problem(fault.field, fault.message, value=shown(policy_json(policy)[fault.field])))
    if problems:
        raise InputError(problems)
    return policy, basis


def response(result: Trajectory) -> dict[str, Any]:
    pricing = result.pricing
    return {
        "single_premium": pricing.at_issue.benefits.item(),
        "annuity": pricing.at_issue.premiums.item(),
        "net_premium": pricing.net_premium.item(),
        "gross_premium": pricing.gross_premium.item(),
        "notes": result.notes,
        "gross_accumulation": result.gross_accumulation,
        "surrender_values": result.surrender_values.tolist(),
        "paid_up_sums": result.paid_up_sums.tolist(),
        "methods": {
            name: {
                "applied": method.applied,
                "note": method.note,
                "valuation_premiums": method.valuation_premiums.tolist(),
                "reserves": method.reserves.tolist(),
                "retrospective": method.retrospective,
            }
            for name, method in result.methods.items()
        },
    }
