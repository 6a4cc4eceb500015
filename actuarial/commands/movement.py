from argparse import Namespace

import pyarrow as pa
from tqdm import tqdm

from actuarial.commands.portfolio_file import read_options
from actuarial.commands.rolling import RollForwardRequest
from actuarial.commands.shared import find_curve, find_table, read_json, warn
from actuarial.commands.tuning import tune_for_one_valuation
from actuarial.commands.valued_file import valued_side
from cadangan.movement import STEP_LABELS, Assumed, Movement, analyse
from cadangan.movement.lines import VANISHED, contributions
from cadangan.movement.steps import CAME_AND_WENT, LATE_DEATHS, NET_STEP_LABELS
from cadangan.problems import naming, printable, refusal
from cadangan.requests.basis import parse_date, parse_portfolio_basis

_MOST_NUMBERS_NAMED = 20
_WARNED_OF = {
    VANISHED: "Policies that vanished from the new file before their term ended",
    LATE_DEATHS: "Deaths reported for policies that had already left",
    CAME_AND_WENT: "Policies that came and went between the two files",
}


def run(options: Namespace) -> None:
    tune_for_one_valuation()
    with naming("--old-date"):
        old_day = parse_date(options.old_date)
    day = parse_date(options.date)
    if old_day > day:
        raise refusal("--old-date", "This is after --date. Give the earlier file and date first.", options.old_date)
    new_basis = Assumed(read_json(options.basis), find_table, find_curve)
    old_basis = new_basis._replace(data=read_json(options.old_basis)) if options.old_basis else new_basis
    parse_portfolio_basis(*new_basis)
    with naming("--old-basis"):
        parse_portfolio_basis(*old_basis)
    roll_forward = RollForwardRequest(options, old_basis, new_basis)
    answers = read_options(options, day)  # once, since they may come from standard input
    examples: dict[str, list[str]] = {name: [] for name in _WARNED_OF}

    def note_examples(_part: int, rows: pa.Table) -> None:
        for name, noted in examples.items():
            numbers = rows["policy_id"].filter(contributions(rows, name)[0].rows)
            noted.extend(numbers[: _MOST_NUMBERS_NAMED - len(noted)].to_pylist())

    with tqdm(total=2, bar_format="{l_bar}{bar}| {remaining} left", disable=None, leave=False) as bar:
        old = valued_side(options.old, old_basis, old_day, answers, options.skip_invalid, bar.update)
        new = valued_side(options.new, new_basis, day, answers, options.skip_invalid, bar.update)
        with roll_forward.alongside(old, new) as sides:
            movement = Movement.from_json(analyse(*sides, note_examples))
    warn(movement.warnings())
    for name, noted in examples.items():
        if count := movement.total[name].rows:
            named = ", ".join([*map(printable, noted), *["…"] * (count > len(noted))])
            warn([f"{_WARNED_OF[name]}: {count}. They are {named}."])
    print("step,policies,sum_assured,amount" + ",ceded,net" * options.net)
    for step in NET_STEP_LABELS if options.net else STEP_LABELS:
        line = movement.total[step]
        policies = f"{line.policies:z.6f}".rstrip("0").rstrip(".")
        amounts = line.sum_assured, line.amount, *(line.ceded, line.net) * options.net
        print(step, policies, *(f"{amount:z.2f}" for amount in amounts), sep=",")
