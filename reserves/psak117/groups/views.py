from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from cadangan.movement.roll_forward import portfolio_label
from cadangan.problems import InputError
from reserves.psak117.chain import stored
from reserves.psak117.groups import tables
from reserves.psak117.groups.downloads import every_line_file, list_file
from reserves.psak117.groups.lists import AllGroups, FigureGroups
from reserves.psak117.groups.policies import GroupPolicies
from reserves.psak117.groups.sets import curves_table, sets_table
from reserves.psak117.groups.shares import Shares
from reserves.psak117.groups.traced import TracedGroup, page_url
from reserves.psak117.groups.working import working_of
from reserves.psak117.statements.frame import CloseFrame
from reserves.psak117.statements.periods import period_name
from reserves.report.lists.listed import Listed
from reserves.report.lists.responses import LIST_FORMATS, page_of, reach_of
from reserves.report.tables import Unit

_SETS_ON_A_PAGE = 100


def _while_current(view: Callable[[CloseFrame], HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Runs a view only for a close that is up to date. Any other says why it has no figures."""

    @wraps(view)
    def guarded(request: HttpRequest, pk: int) -> HttpResponseBase:
        frame = CloseFrame(request, pk)
        return view(frame) if frame.report.is_current else frame.without_figures()

    return guarded


@_while_current
def figure(frame: CloseFrame) -> HttpResponseBase:
    query, portfolio = frame.request.GET, frame.portfolio
    try:
        shares = Shares(frame.report, query.get("figure", ""), portfolio, is_year=frame.is_year)
    except InputError:
        raise Http404 from None
    scope = _("All portfolios") if portfolio is None else portfolio_label(portfolio)
    about = {"shares": shares, "span": period_name(shares.accounts.old_date, frame.close.date), "scope": scope}
    if name := query.get("name"):
        return _page(frame, "figure_by_period", table=tables.by_period(shares, name), **about)
    return _list(frame, FigureGroups(shares, query.get("sort", "")), "groups", "figure", **about)


@_while_current
def all_groups(frame: CloseFrame) -> HttpResponseBase:
    query, search = frame.request.GET, _search(frame)
    if query.get("download") == "lines":
        return every_line_file(frame.close, frame.request.user.get_username())
    is_ceded = query.get("side") == "ceded"
    rows = AllGroups(frame.close, frame.portfolio, search, query.get("sort", ""), is_ceded=is_ceded)
    portfolios = [(name, portfolio_label(name)) for name in frame.report.accounts().portfolios]
    about = {"portfolios": portfolios, "portfolio": frame.portfolio, "search": search, "is_ceded": is_ceded}
    return _list(frame, rows, "groups", "groups", **about)


@_while_current
def roll(frame: CloseFrame) -> HttpResponseBase:
    group = _asked(frame)
    shown = {
        "headlines": tables.headlines(group),
        "made_of": tables.made_of(group),
        "inputs": tables.other_inputs(group),
        "steps": working_of(group.period, group.issued),
    }
    return _page(frame, "roll", **shown, **_heading(group, "close_group"))


@_while_current
def history(frame: CloseFrame) -> HttpResponseBase:
    group, chain = _asked(frame), frame.report.chain
    table = tables.history_table(stored.history(chain, group.name))
    left_out = sum(not link.is_current for link in chain.closes)
    return _page(frame, "history", table=table, left_out=left_out, **_heading(group, "close_group_history"))


@_while_current
def sets(frame: CloseFrame) -> HttpResponseBase:
    group = _asked(frame)
    page = Paginator(group.cells, _SETS_ON_A_PAGE).get_page(frame.request.GET.get("page"))
    table = sets_table(group, cells := list(page), frame.report.chain.opening.cushion)
    return _page(
        frame, "sets", page=page, table=table, curves=curves_table(cells), **_heading(group, "close_group_sets")
    )


@_while_current
def policies(frame: CloseFrame) -> HttpResponseBase:
    group, query = _asked(frame), frame.request.GET
    rows = GroupPolicies(group, _search(frame), query.get("set", ""), query.get("sort", ""), reach_of(frame.request))
    return _list(frame, rows, "policies", "policies", **_heading(group, "close_group_policies"))


def _asked(frame: CloseFrame) -> TracedGroup:
    return TracedGroup.named(frame.close, frame.request.GET.get("name", ""))


def _search(frame: CloseFrame) -> str:
    return frame.request.GET.get("q", "").replace("\0", "").strip()


def _heading(group: TracedGroup, route: str) -> dict[str, Any]:
    """Gives what each of a group's pages has above it. The link to the other side stays on the same page."""
    labels = {
        "close_group": _("The roll"),
        "close_group_history": _("History"),
        "close_group_sets": _("Sets and curves"),
        "close_group_policies": _("Policies"),
    }
    views = [(group.url(name), label, name == route) for name, label in labels.items()]
    other = group.other_side
    return {"group": group, "views": views, "other_url": other and page_url(route, group.close, other.group.name)}


def _page(frame: CloseFrame, template: str, **context: Any) -> HttpResponseBase:
    """Renders a page in whole currency, since its figures are there to be added up and redone."""
    context |= {"whole_currency": Unit(frame.unit.currency), "prints_itself": True}
    return frame.render(f"reserves/psak117/groups/{template}.html", "close_groups", **context)


def _list(frame: CloseFrame, rows: Listed, name: str, template: str, **context: Any) -> HttpResponseBase:
    query = frame.request.GET
    if (file_format := query.get("download", "")) in LIST_FORMATS:
        return list_file(frame.close, name, rows, file_format, frame.request.user.get_username())
    return _page(frame, template, **page_of(rows, query.get("page")), **context)
