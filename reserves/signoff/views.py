from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.access import only_for
from accounts.roles import Role
from actuarial.web.forms import refusals_shown_on
from actuarial.web.pages import form_page
from reserves.liability.figures import Liability
from reserves.models import Company, Valuation
from reserves.portfolios.placing import imported
from reserves.report.amounts import reserve_label, total_of
from reserves.report.counting import why_it_cannot_be_signed
from reserves.report.frame import Frame, finished
from reserves.report.signing_forms import ReopeningForm, SigningForm
from reserves.report.tables import Unit
from reserves.signoff import services
from reserves.signoff.forms import ReplacementForm

_NEXT_STAGE = {"draft": Valuation.Stage.PREPARED, "prepared": Valuation.Stage.APPROVED}


@only_for(Role.ACTUARY)
def sign_off(request: HttpRequest, pk: int) -> HttpResponse:
    frame, username = Frame(request, valuation := finished(pk)), request.user.get_username()
    report, stage = frame.report, _NEXT_STAGE.get(valuation.stage, Valuation.Stage.APPROVED)
    keys = [check.key for check in report.unacknowledged]
    form = SigningForm(request.POST or None, keys, report.version)
    if form.is_valid():
        with refusals_shown_on(form):
            services.sign(
                valuation, stage, username, form.cleaned_data["comment"], form.notes(), form.cleaned_data["seen"]
            )
            return redirect(valuation)
    is_own = bool(report.signatures) and report.signatures[0].username == username
    return frame.render(
        "reserves/signoff/sign_off.html",
        "sign_off",
        unit=Unit(valuation.portfolio.currency),
        form=form,
        lead_label=reserve_label(valuation.lead),
        lead_total=total_of(valuation, valuation.lead),
        liability=Liability.of(report),
        reviews=[(*review, form.review(review[0].key)) for review in report.reviewed],
        obstacle=why_it_cannot_be_signed(valuation),
        needs_another=is_own and Company.current().separate_approver,
    )


@only_for(Role.ACTUARY)
def reopen(request: HttpRequest, pk: int) -> HttpResponse:
    frame = Frame(request, valuation := finished(pk))
    is_administrator = bool(getattr(request.user, "is_superuser", False))
    if valuation.stage == Valuation.Stage.APPROVED and not is_administrator:
        raise PermissionDenied
    form = ReopeningForm(request.POST or None, frame.report.version)
    if form.is_valid():
        reason, seen = form.cleaned_data["comment"], form.cleaned_data["seen"]
        with refusals_shown_on(form):
            services.reopen(
                valuation, request.user.get_username(), reason, is_administrator=is_administrator, seen=seen
            )
            return redirect(valuation)
    explanation = _(
        "It becomes a draft again, and must be signed afresh. Its record keeps the signatures and the reason."
    )
    title, back = _("Reopen %(name)s?") % {"name": valuation}, valuation.get_absolute_url()
    return form_page(request, form, title, action=_("Reopen"), back=back, explanation=explanation)


@require_POST
@only_for(Role.ACTUARY)
def lead_with(request: HttpRequest, pk: int) -> HttpResponse:
    valuation = finished(pk)
    services.lead_with(valuation, request.POST.get("method", ""), request.user.get_username())
    return redirect(valuation)


@only_for(Role.ACTUARY)
def replace(request: HttpRequest, pk: int) -> HttpResponse:
    """Makes an extract count. Its form is on the portfolio's page, and is shown here only if it is refused."""
    portfolio = imported(pk)
    if request.method != "POST":
        return redirect(portfolio)
    form, is_administrator = ReplacementForm(request.POST), bool(getattr(request.user, "is_superuser", False))
    if form.is_valid():
        with refusals_shown_on(form):
            reason = form.cleaned_data["comment"]
            services.replace(portfolio, request.user.get_username(), reason, is_administrator=is_administrator)
            messages.success(request, _("This extract now counts for its date."))
            return redirect(portfolio)
    title = _("Make %(name)s count?") % {"name": portfolio}
    return form_page(request, form, title, action=_("Reopen and replace"), back=portfolio.get_absolute_url())
