"""The rates on one sheet: its columns, the choice among them, and what they hold."""

import re
from collections.abc import Sequence

from cadangan.engine.mortality import Rates, Table
from cadangan.engine.rate_rules import table_warnings
from cadangan.files.rates.bundles import select_tables
from cadangan.files.rates.choice import ages_for, choose_columns
from cadangan.files.rates.columns import RateColumn, SelectTable, named_apart, unfolded
from cadangan.files.rates.figures import Figures
from cadangan.files.rates.layout import Layout
from cadangan.files.rates.long_lists import is_header_of, widened
from cadangan.files.rates.reading import Findings, TableOptions, TableReading, quoted
from cadangan.files.rates.select_rates import select_rates, ultimate_alone
from cadangan.files.rates.stages import mentions_selection
from cadangan.files.rates.units import rates_from
from cadangan.i18n import gettext as _
from cadangan.problems import InputError, refusal

_MOST_PROBLEMS = 250
# The second is how the Human Mortality Database titles its files of mx.
_CENTRAL_RATES = re.compile(r"central (?:death|mortality) rate|death rates \((?:period|cohort)", re.IGNORECASE)


def read_sheet(layouts: Sequence[Layout], options: TableOptions, is_text: bool, findings: Findings) -> TableReading:
    text = "\n".join(part for layout in layouts for part in (layout.titles, layout.footnotes))
    _check_headers([column for layout in layouts for column in layout.columns], options)
    columns = named_apart(
        [one for layout in layouts for one in widened(unfolded(layout.columns), text, options, findings)]
    )
    if findings.questions:
        return TableReading(questions=tuple(dict.fromkeys(findings.questions)), offered=findings.offered)
    choices = named_apart([*select_tables(columns), *columns])
    chosen = choose_columns(choices, options.columns, findings)
    wanted = {} if findings.questions else {field: column for field, column in chosen.items() if field != "age"}
    figures = Figures(columns, [layout.titles for layout in layouts], text, options, is_text, findings)
    rates = {}
    for field, column in wanted.items():
        try:
            if found := _rates(field, column, chosen["age"], choices, figures):
                rates[field] = found
        except InputError as error:
            findings.problems.extend(error.problems)
    if findings.questions or findings.problems:
        rates = {}
    if rates:
        _warn_of_other_kinds(list(wanted.values()), choices, text, findings)
    male, female = (rates.get(sex, rates.get("qx")) for sex in ("male", "female"))
    problems = sorted(dict.fromkeys(findings.problems), key=lambda problem: problem.row or 0)
    unit = next(iter(figures.units)) if len(figures.units) == 1 else None
    return TableReading(
        headers=tuple(column.name for column in choices),
        columns={field: column.name for field, column in chosen.items()},
        unit=unit,
        questions=tuple(dict.fromkeys(findings.questions)),
        problems=tuple(problems[:_MOST_PROBLEMS]),
        rates=rates,
        notes=tuple(dict.fromkeys(findings.notes)),
        warnings=(*dict.fromkeys(findings.warnings), *table_warnings(Table("", male, female), unit)),
        offered=findings.offered,
    )


def _check_headers(columns: Sequence[RateColumn], options: TableOptions) -> None:
    for header in options.where:
        if not any(is_header_of(column, header) for column in columns):
            message = _("The table has no such column. Use one of: %(choices)s.")
            raise refusal("where", message % {"choices": quoted(column.name for column in columns)}, header)


def _rates(
    field: str, column: RateColumn, chosen: RateColumn, choices: list[RateColumn], figures: Figures
) -> Rates | None:
    """None if something has to be asked."""
    if isinstance(column, SelectTable):
        return select_rates(field, column, chosen, figures)
    is_by_issue = "issue" in (chosen.kind_of_ages, figures.options.ages)
    for table in (one for one in choices if isinstance(one, SelectTable) and (is_by_issue or not one.is_likely)):
        if table.ultimate and table.ultimate.name == column.name:
            return ultimate_alone(field, table, chosen, figures)
    ages = ages_for(column, chosen, choices)
    if ages is not chosen and ages.tier == chosen.tier:
        figures.note_ages(column, ages)
    read = figures.read(field, column, ages)
    unit = read and figures.unit(*read)
    return rates_from(*read, unit, figures.findings) if read and unit else None


def _warn_of_other_kinds(wanted: list[RateColumn], choices: list[RateColumn], text: str, findings: Findings) -> None:
    tables = [column for column in wanted if isinstance(column, SelectTable)]
    if tables:
        left_out = [column for table in tables for column in table.strays]
    else:
        left_out = [one for table in choices if isinstance(table, SelectTable) for one in table.select]
        left_out += [column for column in choices if mentions_selection(column.name) and column.is_numeric]
    read = {column.name for column in wanted}
    names = dict.fromkeys(one.name for one in left_out if one.name not in read and not isinstance(one, SelectTable))
    if names:
        message = _("These columns may hold select rates, and are not read: %(names)s.")
        findings.warnings.append(message % {"names": quoted(names)})
    if _CENTRAL_RATES.search(text) and any(column.meaning.role is None for column in wanted):
        findings.warnings.append(_("The title speaks of central death rates (mx), but the figures are read as qx."))
