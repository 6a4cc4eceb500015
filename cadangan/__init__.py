from actuarial.problems import InputError
from actuarial.requests import calculation
from actuarial.tables import builtin_table


def calculate(policy, basis):
    return calculation.response(calculation.calculate({"policy": policy, "basis": basis}, builtin_table))
