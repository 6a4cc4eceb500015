"""The `cadangan` command. Data goes to standard output, and everything else to standard error."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from actuarial.environment import SetupError
from cadangan.problems import InputError
from cadangan.version import __version__


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if arguments and arguments[0] == "manage":
        options = argparse.Namespace(command="manage", arguments=arguments[1:])
    else:
        options = _parser().parse_args(arguments)
    try:
        import_module(f"actuarial.commands.{options.command.replace('-', '_')}").run(options)
        sys.stdout.flush()
    except (InputError, SetupError) as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"“{text}” needs an equals sign, as in product=term")
    return name.strip(), value


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("give a number from 0 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="cadangan", description="Premiums and reserves for life insurance.")
    parser.add_argument("--version", action="version", version=f"cadangan {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str) -> argparse.ArgumentParser:
        # No abbreviations: a flag added later must not break a script that used one.
        return commands.add_parser(name, help=text, description=text, allow_abbrev=False)

    def pairs(to: argparse.ArgumentParser, flag: str, shape: str, text: str) -> None:
        to.add_argument(flag, type=_pair, action="append", default=[], metavar=shape, help=text)

    calculate = command("calculate", "Price one policy, or a list of them, and print JSON.")
    calculate.add_argument("file", metavar="FILE", help="a JSON request, or - for standard input")

    value = command("value", "Value a portfolio file and print the totals. Nothing is stored.")
    value.add_argument("file", metavar="PORTFOLIO", type=Path, help="CSV, TSV, xlsx, xls, ods or Parquet")
    value.add_argument("--out", type=Path, metavar="RESULTS", help="a .csv, .xlsx or .parquet file of results")
    value.add_argument("--cash-flows", type=Path, metavar="FLOWS", help="the same, of the best estimate's months")
    value.add_argument("--trajectories", type=Path, metavar="FILE", help="the same, of the reserves by policy year")

    movement = command("movement", "Print why the reserve changed between two portfolio files. Nothing is stored.")
    movement.add_argument("old", metavar="OLD", type=Path, help="the earlier portfolio")
    movement.add_argument("new", metavar="NEW", type=Path, help="the later portfolio")
    movement.add_argument("--old-basis", metavar="OLD.json", help="the earlier assumptions; by default, --basis")
    movement.add_argument("--old-date", required=True, metavar="YYYY-MM-DD", help="the earlier valuation date")
    movement.add_argument("--roll-forward", type=Path, metavar="FILE", help="write expected and actual flows by line")
    movement.add_argument("--profit", type=Path, metavar="FILE", help="write the profit by source")
    movement.add_argument("--ledger", metavar="FILE.json", help="the period's totals, by portfolio and kind")
    movement.add_argument("--investment-income", type=float, metavar="AMOUNT", help="the period's, for --profit")
    movement.add_argument("--net", action="store_true", help="add what is ceded to reinsurers, and the net figures")

    experience = command("experience", "Print a book's deaths and lapses beside those expected. Nothing is stored.")
    experience.add_argument(
        "--extract",
        action="append",
        required=True,
        metavar="YYYY-MM-DD=FILE",
        help="a portfolio and its date; repeat it",
    )
    experience.add_argument("--from", dest="start", metavar="YYYY-MM-DD", help="by default, the first extract's date")
    experience.add_argument("--to", dest="end", metavar="YYYY-MM-DD", help="by default, the last extract's date")
    experience.add_argument(
        "--by",
        action="append",
        default=[],
        metavar="GROUP,GROUP",
        help="plan, product, sex, policy_year, attained_age, age_band, issue_year, sum_assured_band or a header",
    )
    experience.add_argument("--vanished-as-lapses", action="store_true", help="count a policy that vanishes as a lapse")

    psak117 = command("psak117", "Close PSAK 117 periods, and print every group's lines. Nothing is stored.")
    psak117.add_argument("file", metavar="CLOSES.json", help="the periods, the opening groups and the choices")

    for valuing in (value, movement):
        valuing.add_argument("--date", required=True, metavar="YYYY-MM-DD", help="the valuation date")
    for valuing in (value, movement, experience):
        valuing.add_argument("--basis", required=True, metavar="BASIS.json", help="the assumptions")
    for valuing in (value, movement, experience, psak117):
        pairs(valuing, "--set", "FIELD=VALUE", "fill a column that the file lacks")
        pairs(valuing, "--code", "FIELD:CODE=VALUE", "say what an unknown code means")
        pairs(valuing, "--rider", "PLAN:FIELD=HEADER", "name the column of a rider's sum_assured or annual_premium")
        pairs(valuing, "--amounts-per", "FIELD=member|row", "whether an amount is each member's or the row's total")
        valuing.add_argument("--skip-invalid", action="store_true", help="use the valid rows, and list the others")
        valuing.add_argument("--date-order", choices=("dmy", "mdy", "ymd"), help="for dates that fit several orders")
        valuing.add_argument("--age-rule", choices=("nearest", "last"), help="the birthday that gives the age")
        valuing.add_argument("--issue-day", metavar="MM-DD", help="the day to assume for a year of issue alone")
        valuing.add_argument("--answers", metavar="ANSWERS.json", help="as downloaded from a portfolio's page")
        valuing.add_argument("--encoding", help="of a text file, such as cp1252")

    commutation = command("commutation", "Print the commutation columns by age, on a basis's ultimate rates.")
    commutation.add_argument("--basis", required=True, metavar="BASIS.json", help="or - for standard input")
    commutation.add_argument("--sex", required=True, metavar="M|F", help="whose rates to use")

    read_table = command("read-table", "Print the rates that an import of a mortality table would store.")
    read_table.add_argument("file", metavar="FILE", type=Path, help="CSV, TSV, xlsx, xls, ods, Parquet or XTbML")
    read_table.add_argument("--unit", metavar="UNIT", help="qx, per_mille, percent or lx")
    read_table.add_argument("--ages", metavar="AGES", help="issue or attained: what a select table's rows are")
    read_table.add_argument("--ultimate", metavar="WHICH", help="after, row or last: see the question that asks for it")
    read_table.add_argument("--male-code", metavar="CODE", help="in a column that gives the sex as a code")
    pairs(read_table, "--where", "HEADER=VALUE", "pick one year or population of several")
    read_curve = command("read-curve", "Print the tenors and rates that an import of a yield curve would store.")
    read_curve.add_argument("file", metavar="FILE", type=Path, help="CSV, TSV, text, xlsx, xls, ods or Parquet")
    read_curve.add_argument("--unit", metavar="UNIT", help="percent, fraction or basis_points")
    read_curve.add_argument("--tenor-unit", metavar="UNIT", help="years, months or days, for tenors that name none")
    read_curve.add_argument("--kind", metavar="KIND", help="par or spot: also check the curve as that kind")
    for reader in (value, movement, experience, psak117, read_table, read_curve):
        pairs(reader, "--map", "FIELD=HEADER", "name a column")
        reader.add_argument("--sheet", help="of a workbook")
        reader.add_argument("--decimal", metavar="MARK", help=". or , for numbers that fit both")

    serve = command("serve", "Run the web application.")
    serve.add_argument("--port", type=_port, default=os.environ.get("CADANGAN_PORT", "8000"), help="default 8000")
    serve.add_argument("--host", default=os.environ.get("CADANGAN_HOST", "127.0.0.1"), help="default 127.0.0.1")
    command("worker", "Run a Celery worker. It needs REDIS_URL.")
    command("manage", "Run a Django management command, such as backup or restore.")
    return parser
