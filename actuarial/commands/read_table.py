import sys
from argparse import Namespace

from actuarial.commands.shared import once_each, warn
from cadangan.files.rates import TableOptions, rates_csv, read_table
from cadangan.problems import InputError, Problem

_HINTS = {
    "sheet": "Use --sheet NAME.",
    "columns": "Use --map FIELD=HEADER, where FIELD is age, male, female or qx.",
    "unit": "Use --unit qx, per_mille, percent or lx.",
    "decimal": "Use --decimal . or --decimal ,",
}


def run(options: Namespace) -> None:
    reading = read_table(
        options.file, TableOptions(options.sheet, once_each("--map", options.map), options.unit, options.decimal)
    )
    questions = [Problem(asked.field, f"{asked.message} {_HINTS[asked.field or '']}") for asked in reading.questions]
    if questions or reading.problems:
        raise InputError([*questions, *reading.problems])
    for note in reading.notes:
        print(note, file=sys.stderr)
    if "qx" in reading.rates:
        print("The file does not say which sex its rates are for, so an import will ask.", file=sys.stderr)
    warn(reading.warnings)
    print(rates_csv(reading.rates), end="")
