"""A close's groups and their policies as files. Each download is logged."""

import pyarrow as pa
from django.http import StreamingHttpResponse
from django.utils.translation import gettext_lazy, gettext_noop

from accounts import audit
from cadangan.psak117.period import SettledPeriod
from reserves.models import Close
from reserves.psak117.chain import stored
from reserves.report.lists.listed import Listed
from reserves.report.lists.responses import require_fits, tables_file

_TITLES = {"groups": gettext_lazy("Groups"), "policies": gettext_lazy("Policies")}
_LINES = pa.schema({"date": pa.date32(), "group": pa.string(), "line": pa.string(), "amount": pa.decimal128(38, 2)})


def list_file(close: Close, name: str, rows: Listed, file_format: str, username: str) -> StreamingHttpResponse:
    """Sends a list of "groups" or of "policies", as `name` says."""
    require_fits(len(rows), file_format)
    _log(close, name, len(rows), username)
    return tables_file(f"psak-117-{close.pk}-{close.date}-{name}.{file_format}", rows.tables(), str(_TITLES[name]))


def every_line_file(close: Close, username: str) -> StreamingHttpResponse:
    """Sends the rows that `cadangan psak117` prints for this close."""
    period = SettledPeriod(close.since or close.date, close.date, stored.groups_of(close), {})
    rows = [(*about, f"{amount:z.2f}") for *about, amount in period.rows()]
    table = pa.table([*zip(*rows, strict=True)], _LINES.names).cast(_LINES) if rows else _LINES.empty_table()
    _log(close, "groups", len(rows), username)
    return tables_file(f"psak-117-{close.pk}-{close.date}-lines.csv", [table], "")


def _log(close: Close, name: str, rows: int, username: str) -> None:
    remark = audit.Remark(gettext_noop("%(list)s. Rows: %(rows)s"), list=_TITLES[name], rows=rows)
    audit.record(username, audit.Action.DOWNLOADED, close, remark)
