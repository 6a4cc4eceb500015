"""Reading a table file of any kind."""

from collections.abc import Collection
from pathlib import Path

from cadangan.engine.mortality import Table
from cadangan.engine.rate_rules import table_warnings
from cadangan.files.rates.reading import FIELDS, UNITS, TableOptions, TableReading
from cadangan.files.rates.xtbml import LARGEST_XTBML, read_xtbml
from cadangan.i18n import gettext as _
from cadangan.problems import choices_hint, refusal


def read_table(path: Path, options: TableOptions) -> TableReading:
    """The rates in a file, or what stands in the way. Refuses an unreadable file, and options that do not fit it."""
    _check(options)
    if (content := _xml_in(path)) is not None:
        return _read_xml(content, options)
    # Deferred: the SOA library is read through this package, and a calculation should not wait for pyarrow to load.
    from cadangan.files.rates.spreadsheet import read_spreadsheet

    return read_spreadsheet(path, options)


def _check(options: TableOptions) -> None:
    for field in options.columns:
        if field not in FIELDS:
            raise refusal("columns", _("A table has no such field.") + " " + choices_hint(field, FIELDS), field)
    if options.columns.get("qx") and (options.columns.get("male") or options.columns.get("female")):
        raise refusal("columns", _("Choose either qx, for a single column, or male and female, but not both."))
    check_unit_and_mark(options.unit, UNITS, options.decimal)


def check_unit_and_mark(unit: str | None, units: Collection[str], decimal: str | None) -> None:
    if unit and unit not in units:
        raise refusal("unit", _("There is no such unit.") + " " + choices_hint(unit, units), unit)
    if decimal and decimal not in (".", ","):
        raise refusal("decimal", _("The decimal mark must be a point or a comma."), decimal)


def _xml_in(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            start = file.read(4096)
            # Without its zero bytes, UTF-16 can be searched like any other encoding.
            text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
            is_xml = text.startswith((b"<?xml", b"<XTbML")) or (text.startswith(b"<") and b"XTbML" in text)
            return start + file.read(LARGEST_XTBML) if is_xml else None
    except OSError as error:
        message = _("The file cannot be opened (%(cause)s). Check its name, and close any program that holds it.")
        raise refusal(None, message % {"cause": error.strerror}) from error


def _read_xml(content: bytes, options: TableOptions) -> TableReading:
    named = any(header not in ("", "age", "qx") for header in options.columns.values())
    if options.sheet or named or options.unit not in (None, "", "qx"):
        raise refusal(None, _("An XTbML file has no sheets, columns or unit to choose. Leave those choices out."))
    document = read_xtbml(content)
    rates = document.rates
    fields = [field for field in ("male", "female") if options.columns.get(field)] or ["qx"]
    notes = []
    if rates.select:
        note = _("This is a select table: ages at issue %(first)s to %(last)s, select period %(years)s.")
        years = max(map(len, rates.select.values()))
        notes.append(note % {"first": min(rates.select), "last": max(rates.select), "years": years})
    return TableReading(
        headers=("age", "qx"),
        columns={"age": "age", **dict.fromkeys(fields, "qx")},
        unit="qx",
        rates=dict.fromkeys(fields, rates),
        notes=tuple(notes),
        warnings=tuple(table_warnings(Table(document.name, rates, rates))),
        name=document.name,
        source=document.source,
    )
