"""The pages that prepare, approve and reopen a close."""

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from accounts.access import only_for
from accounts.roles import Role
from actuarial.web.forms import refusals_shown_on
from actuarial.web.pages import form_page
from reserves.models import Close, Company
from reserves.psak117.chain.services import signing
from reserves.psak117.statements.checks import checks_of
from reserves.psak117.statements.figures import Statements
from reserves.psak117.statements.frame import CloseFrame, report_of
from reserves.report.signing_forms import ReopeningForm, SigningForm
from reserves.report.tables import Unit


@only_for(Role.ACTUARY)
def sign(request: HttpRequest, pk: int) -> HttpResponse:
    frame, username = CloseFrame(request, pk), request.user.get_username()
    report, close = frame.report, frame.close
    if not report.is_current:
        return frame.without_figures()
    form = SigningForm(request.POST or None, [check.key for check in report.unacknowledged], report.version)
    if form.is_valid():
        stage = Close.Stage.PREPARED if close.is_draft else Close.Stage.APPROVED
        comment, seen = form.cleaned_data["comment"], form.cleaned_data["seen"]
        with refusals_shown_on(form):
            signing.sign(close, stage, username, comment, form.notes(), seen, checks=checks_of)
            return redirect(close)
    is_own = bool(report.signatures) and report.signatures[0].username == username
    earlier = (one.close for one in report.chain.closes if one.close.date < close.date and not one.is_fixed)
    return frame.render(
        "reserves/psak117/closing/sign.html",
        "sign_close",
        unit=Unit(close.opening.currency),
        form=form,
        headlines=Statements(report).headlines(),
        reviews=[(*review, form.review(review[0].key)) for review in report.reviewed],
        needs_another=is_own and Company.current().separate_approver,
        first_unsigned=next(earlier, None),
    )


@only_for(Role.ACTUARY)
def reopen(request: HttpRequest, pk: int) -> HttpResponse:
    report, is_administrator = report_of(pk), bool(getattr(request.user, "is_superuser", False))
    close = report.close
    if close.stage == Close.Stage.APPROVED and not is_administrator:
        raise PermissionDenied
    form = ReopeningForm(request.POST or None, report.version)
    if form.is_valid():
        reason, seen = form.cleaned_data["comment"], form.cleaned_data["seen"]
        with refusals_shown_on(form):
            signing.reopen(close, request.user.get_username(), reason, is_administrator=is_administrator, seen=seen)
            return redirect(close)
    explanation = _(
        "It becomes a draft again, and must be signed afresh. Its record keeps the signatures and the reason."
    )
    title = _("Reopen %(name)s?") % {"name": close}
    return form_page(request, form, title, action=_("Reopen"), back=close.get_absolute_url(), explanation=explanation)
