from argparse import Namespace

from actuarial.commands.shared import once_each, report_reading
from cadangan.files.rates import TableOptions, rates_csv, read_table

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
    unsaid = "The file does not say which sex its rates are for, so an import will ask."
    report_reading(reading, _HINTS, [unsaid] if "qx" in reading.rates else [])
    print(rates_csv(reading.rates), end="")
