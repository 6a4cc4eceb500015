from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.access import only_for
from accounts.roles import Role
from actuarial.web.forms import refusals_shown_on
from cadangan.movement.roll_forward import portfolio_label
from cadangan.psak117.journal import from_sen
from reserves.models import Opening
from reserves.psak117.closing.tab import tab_context
from reserves.psak117.journal import services
from reserves.psak117.journal.coded import CodedJournal
from reserves.psak117.journal.files import journal_file
from reserves.psak117.journal.forms import CodesForm
from reserves.psak117.journal.tables import balance_table, entry_table
from reserves.psak117.statements.frame import CloseFrame, report_of
from reserves.psak117.statements.links import closes_url
from reserves.psak117.statements.report import CloseReport
from reserves.report.tables import Unit


def _asked_for(request: HttpRequest, report: CloseReport) -> CodedJournal:
    codes, part = request.GET.get("codes"), request.GET.get("part")
    return CodedJournal(report, takes_todays_codes=codes == "today", is_opening=part == "opening")


def journal_page(request: HttpRequest, pk: int) -> HttpResponse:
    frame = CloseFrame(request, pk)
    if not frame.report.is_current:
        return frame.without_figures()
    coded = _asked_for(request, frame.report)
    portfolios = {name: portfolio_label(name) for name in frame.report.summary.portfolios}
    portfolio = frame.portfolio if frame.portfolio in portfolios else None
    opening, exact = frame.report.chain.opening, Unit(frame.report.chain.opening.currency)
    return frame.render(
        "reserves/psak117/journal/journal.html",
        "close_journal",
        unit=exact,
        prints_itself=True,
        coded=coded,
        total=from_sen(coded.journal.debits),
        portfolios=portfolios,
        portfolio=portfolio,
        scope=portfolios.get(portfolio or ""),
        codes_url=reverse("account_codes", args=[opening.pk], query={"close": pk}),
        tables=[*([] if coded.is_opening else [balance_table(coded, portfolio)]), entry_table(coded, portfolio)],
    )


def download_journal(request: HttpRequest, pk: int, file_format: str) -> HttpResponseBase:
    return journal_file(_asked_for(request, report_of(pk)), file_format, request.user.get_username())


@only_for(Role.ACTUARY)
def map_accounts(request: HttpRequest, pk: int) -> HttpResponse:
    opening = get_object_or_404(Opening.objects.select_related("series"), pk=pk)
    codes, portfolios = services.codes_of(opening), services.portfolios_of(opening)
    portfolio = request.GET.get("portfolio") or None
    if portfolio not in (None, *portfolios):
        raise Http404
    form = CodesForm(request.POST or None, codes, portfolio, services.version_of(opening))
    back = _journal_or_closes(request, opening)
    if form.is_valid():
        with refusals_shown_on(form):
            services.save_codes(opening, *form.all_codes(), request.user.get_username(), form.cleaned_data["seen"])
            messages.success(request, _("The account codes were saved."))
            return redirect(back)
    context = {
        "form": form,
        "back": back,
        "scope": _("All portfolios") if portfolio is None else portfolio_label(portfolio),
        "portfolios": [(name, portfolio_label(name), len(codes.own(name))) for name in portfolios],
    }
    frame = tab_context(request, opening.series, opening.currency)
    return render(request, "reserves/psak117/journal/codes.html", frame | context)


def _journal_or_closes(request: HttpRequest, opening: Opening) -> str:
    """Finds the journal that the user came from, if there is one."""
    closes = {str(pk): pk for pk in opening.closes.exclude(date=opening.date).values_list("pk", flat=True)}
    pk = closes.get(request.GET.get("close", ""))
    return reverse("close_journal", args=[pk]) if pk else closes_url(opening)
