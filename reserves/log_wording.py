"""What the activity log calls each kind of object, and how it words the remarks that are given as plain text."""

from django.urls import reverse
from django.utils.functional import lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from accounts import audit
from accounts.activity import kinds
from accounts.activity.kinds import Kind
from accounts.activity.plain_entries import register_details, register_remarks
from accounts.activity.wording import Mention, Remark
from cadangan.engine.methods import METHODS_BY_NAME
from cadangan.i18n import NO_FIGURE
from cadangan.movement import roll_forward
from cadangan.movement.lines import NET_LISTS
from mortality.models import MortalityTable, YieldCurve
from reserves.jobs import registry
from reserves.models import Analysis, Basis, Close, Company, Opening, Portfolio, Series, Study, Valuation
from reserves.movement.movers import list_title
from reserves.movement.roll_forward import policies as rolled

_FILES = {
    "csv": _("Results as CSV"),
    "xlsx": _("Results as Excel"),
    "parquet": _("Results as Parquet"),
    "workbook": _("The report's workbook"),
    "one policy's workbook": _("One policy's workbook"),
}
_LISTS = {
    "policies": _("Policies"),
    "left-out": _("Left out"),
    "json": "JSON",
    "cessions": _("The list for the reinsurer"),
    "not-valued": _("Amounts not valued"),
    **{step: lazy(list_title, str)(step) for step in NET_LISTS},
    **{
        f"roll-forward-{line}": format_lazy("{}: {}", _("Roll-forward"), lazy(rolled.list_title, str)(line))
        for line in roll_forward.NET_LIST_LABELS
    },
    **{
        f"{name}-by-year": format_lazy("{}: {}", _("By policy year"), _(method.label))
        for name, method in METHODS_BY_NAME.items()
    },
}


def register() -> None:
    _register_kinds()
    _register_plain_remarks()
    method = f"({'|'.join(METHODS_BY_NAME)})"
    register_details(Valuation, {f"lead_method: {method} → {method}": _lead_changed})
    register_details(Company, {r"(?:name: (.*) → (.*))?\n?(?:separate_approver: (\w+) → (\w+))?": _company_changed})


def _register_kinds() -> None:
    kinds.register(
        Kind(Portfolio, _("portfolio"), created_field="created_at", large_fields=("options", "reading")),
        Kind(
            Valuation,
            _("valuation"),
            created_field="created_at",
            large_fields=("assumptions", "tables", "curves", "totals"),
        ),
        Kind(
            Analysis,
            _("analysis"),
            name=lambda one: str(registry.kinds[one.kind].label),
            owner_field="valuation",
            large_fields=("result",),
        ),
        Kind(Basis, _("basis"), large_fields=("assumptions",)),
        Kind(Study, _("study"), created_field="created_at", large_fields=("assumptions", "tables", "curves", "facts")),
        Kind(Series, _("series")),
        Kind(Opening, _("PSAK 117 opening"), large_fields=("groups", "curves", "account_codes")),
        Kind(Close, _("PSAK 117 close"), large_fields=("summary", "account_codes")),
        # The remark gives the slug, which tells two of one name apart.
        Kind(MortalityTable, _("mortality table"), name=lambda table: table.name),
        Kind(YieldCurve, _("yield curve"), name=lambda curve: f"{curve.name}, {curve.date.isoformat()}"),
        Kind(
            Company,
            _("settings"),
            name=lambda _company: str(_("Company")),
            page=lambda _company: reverse("admin:reserves_company_changelist"),
            permission="reserves.change_company",
        ),
    )


def _register_plain_remarks() -> None:
    again = {"again": lambda: Remark(gettext_noop("Tried again"))}
    register_remarks(Analysis, again)
    register_remarks(Study, again)
    register_remarks(Close, again)
    register_remarks(
        Portfolio,
        {
            **again,
            r"sha256 (\w+)": lambda digest: f"SHA-256 {digest}",
            r"(\d+) rows left out": lambda rows: Remark(gettext_noop("Rows left out: %(rows)s"), rows=rows),
            "the sample insurer": lambda: Remark(gettext_noop("The sample insurer")),
            "bad rows": lambda: Remark(gettext_noop("Bad rows")),
            r"series (\d+|none) to (\d+|none), extract date (\S+) to (\S+)": _placed,
        },
    )
    named = {kind.name: kind.label for kind in registry.kinds.values() if kind.label} | _FILES
    register_remarks(
        Valuation,
        {
            **again,
            f"({'|'.join(named)})": lambda word: Remark("%(word)s", word=named[word]),
            r"of portfolio (\d+)": lambda pk: Remark(
                gettext_noop("Of %(portfolio)s"), portfolio=Mention("portfolio", int(pk))
            ),
            r"comparison with valuation (\d+)": lambda pk: _beside(gettext_noop("Comparison with %(valuation)s"), pk),
            r"movement from valuation (\d+)": lambda pk: _beside(gettext_noop("Movement from %(valuation)s"), pk),
            r"(\d+) rows of (\S+)": lambda rows, name: Remark(
                gettext_noop("%(list)s. Rows: %(rows)s"), list=_LISTS.get(name, name), rows=rows
            ),
        },
    )
    revised = gettext_noop("%(table)s, revision %(number)s")
    for model in (MortalityTable, YieldCurve):
        register_remarks(
            model, {r"(\S+) revision (\d+)": lambda slug, number: Remark(revised, table=slug, number=number)}
        )


def _beside(message: str, pk: str) -> Remark:
    return Remark(message, valuation=Mention("valuation", int(pk)))


def _placed(old_series: str, new_series: str, old_date: str, new_date: str) -> Remark:
    was, now = (_("no series") if pk == "none" else Mention("series", int(pk)) for pk in (old_series, new_series))
    old_date, new_date = (NO_FIGURE if date == "none" else date for date in (old_date, new_date))
    message = gettext_noop("From %(was)s to %(now)s. Extract date: %(old_date)s → %(new_date)s")
    return Remark(message, was=was, now=now, old_date=old_date, new_date=new_date)


def _lead_changed(*methods: str) -> str:
    was, now = (_(METHODS_BY_NAME[method].label) for method in methods)
    return audit.changes(lambda: [(_("Leading method"), was, now)])


def _company_changed(old_name: str | None, new_name: str | None, old_rule: str | None, new_rule: str | None) -> str:
    rule = Company._meta.get_field("separate_approver").verbose_name
    return audit.changes(lambda: [(_("Name"), old_name, new_name), (rule, old_rule == "True", new_rule == "True")])
