import csv
import io
import shutil
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import pyarrow as pa
from tqdm import tqdm

from actuarial.commands.portfolio_file import read_options
from actuarial.commands.rolling import tell_differences
from actuarial.commands.shared import find_curve, find_table, read_json, warn
from actuarial.commands.tuning import share_freed_memory, tune_for_one_valuation
from actuarial.commands.valued_file import valued_side
from cadangan.formats.writing import defused
from cadangan.movement import Assumed, Side
from cadangan.problems import refusal
from cadangan.psak117.chain.request import PeriodRequest, parse_chain
from cadangan.psak117.chain.running import settled_periods, warnings_of
from cadangan.psak117.measuring import no_numbers_message
from cadangan.psak117.period import SettledPeriod


def run(options: Namespace) -> None:
    share_freed_memory()
    tune_for_one_valuation()
    folder = Path(options.file).parent
    request = parse_chain(
        read_json(options.file),
        lambda name: _file(folder, "portfolio", name),
        lambda name: Assumed(read_json(str(_file(folder, "basis", name))), find_table, find_curve),
        find_curve,
    )
    answers = read_options(options, request.opening.date)  # once, since they may come from standard input
    bar = tqdm(total=len(request.periods), bar_format="{l_bar}{bar}| {remaining} left", disable=None, leave=False)

    def side_of(period: PeriodRequest) -> Side:
        file = period.portfolio, period.assumed, period.date
        return valued_side(*file, answers, options.skip_invalid, bar.update, no_numbers_message)

    # The lines wait on disk until the last period has closed, so that a refusal prints no part of a result.
    with TemporaryFile("w+", encoding="utf-8") as lines:
        periods = []
        with bar:
            for period in settled_periods(request, side_of):
                if not period.is_opening:
                    _write(period, lines)
                periods.append(replace(period, groups=()))
        warn(warnings_of(request, periods))
        for period in periods:
            tell_differences(period.differences, f"{period.date}: ")
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # the locale's may not hold every group's name
        print("date,group,line,amount")
        lines.seek(0)
        shutil.copyfileobj(lines, sys.stdout)


def _file(folder: Path, key: str, name: Any) -> Path:
    if not isinstance(name, str) or not name.isprintable():
        raise refusal(key, "Give the file's name, relative to the JSON file.")
    path = folder.absolute() / name
    try:
        path.open("rb").close()
    except OSError as error:
        message = f"This cannot be read: {error.strerror}. Names are relative to {folder.absolute()}."
        raise refusal(key, message, name) from None
    return path


def _write(period: SettledPeriod, file: IO[str]) -> None:
    names = [one.group.name for one in period.groups]
    as_text = dict(zip(names, defused(pa.chunked_array([names], pa.string())).to_pylist(), strict=True))
    rows = ((date, as_text[group], line, f"{amount:z.2f}") for date, group, line, amount in period.rows())
    csv.writer(file, lineterminator="\n").writerows(rows)
