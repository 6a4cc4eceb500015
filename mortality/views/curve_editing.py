"""The pages that add a yield curve from a file or pasted text, and those that change or delete one."""

from dataclasses import replace
from pathlib import PurePath
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.access import only_for
from accounts.repeats import once_only
from accounts.roles import CURVE_KEEPERS
from actuarial.web.downloads import on_disk
from actuarial.web.forms import show_problems
from cadangan.engine.curves import Curve, checked_curve, curve_warnings
from cadangan.files.curves import CurveOptions, CurveReading, read_curve
from cadangan.files.limits import MAX_SMALL_FILE_BYTES, check_file_size
from cadangan.problems import InputError, Problem
from mortality import curve_display, curve_services
from mortality.curve_forms import AnswersForm, CurveEditForm, SourceForm, StoreForm
from mortality.keeping import keep_for_preview
from mortality.models import TableUpload, YieldCurve
from mortality.views.revisions import delete_page, restore_page


@only_for(CURVE_KEEPERS)
def upload(request: HttpRequest) -> HttpResponse:
    form = SourceForm(request.POST, request.FILES) if request.method == "POST" else SourceForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            if file:
                check_file_size(file.size, MAX_SMALL_FILE_BYTES)
            content = file.read() if file else form.cleaned_data["text"].encode()
            _read(content, CurveOptions())
        except InputError as error:
            form.add_error("file" if file else "text", str(error))
        else:
            waiting = TableUpload(kind=TableUpload.CURVE, file_name=file.name if file else "", content=content)
            keep_for_preview(waiting)
            return redirect("curve_preview", waiting.pk)
    explanation = _("Give the curve as it was published, with tenors down a column or across the top.")
    page = {"title": _("Add a curve"), "explanation": explanation, "action": _("Preview"), "back": reverse("curves")}
    return render(request, "form_page.html", {**page, "form": form})


@only_for(CURVE_KEEPERS)
@once_only
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    waiting, answers = get_object_or_404(TableUpload, pk=pk, kind=TableUpload.CURVE), AnswersForm(request.GET)
    try:
        reading = _read(bytes(waiting.content), answers.options())
    except InputError as error:
        reading = replace(_read(bytes(waiting.content), CurveOptions()), problems=error.problems, rates=())
    context: dict[str, Any] = {
        "upload": waiting,
        "reading": reading,
        "answers": answers.answered_by(reading),
        "questions": [question.message for question in reading.questions],
        "warnings": reading.warnings,
    }
    if reading.rates:
        name = reading.title or PurePath(waiting.file_name).stem
        name = f"{name} {reading.chosen}".strip() if len(reading.rate_choices) > 1 else name
        source = (
            ", ".join(filter(None, (waiting.file_name, reading.sheet, reading.chosen))) if waiting.file_name else ""
        )
        initial = {"name": name[:200], "date": reading.date, "source": source}
        form = StoreForm(request.POST or None, initial=initial)
        if form.is_valid() and (curve := _store(form, reading, request.user.get_username(), waiting.file_name)):
            waiting.delete()
            return redirect(curve)
        context |= {
            "form": form,
            "warnings": [*reading.warnings, *curve_warnings(reading.tenors, reading.rates)],
            "chart": curve_display.given_chart(reading.tenors, reading.rates),
            "rates": curve_display.given_table(reading.tenors, reading.rates),
        }
    return render(request, "mortality/curve_preview.html", context)


@only_for(CURVE_KEEPERS)
@once_only
def edit(request: HttpRequest, slug: str) -> HttpResponse:
    curve = get_object_or_404(YieldCurve, slug=slug)
    shown = curve.latest.rates
    initial = {**vars(shown), "source": curve.source, "after": curve.revision_number}
    form = CurveEditForm(request.POST or None, initial=initial | {"text": curve_display.as_text(shown)})
    if form.is_valid():
        given, username = form.cleaned_data, request.user.get_username()
        try:
            rates = replace(_typed(given["text"], given["kind"], shown), name=given["name"], date=given["date"])
            saved = curve_services.revise(
                curve, rates, username, after=given["after"], reason=given["reason"], source=given["source"]
            )
        except InputError as error:
            show_problems(form, error)
        else:
            messages.success(request, _("Saved as revision %(number)s.") % {"number": saved.number})
            for warning in curve_warnings(rates.tenors, rates.rates):
                messages.warning(request, warning)
            return redirect("curve_history", slug)
    return render(request, "mortality/curve_edit.html", {"curve": curve, "form": form})


@only_for(CURVE_KEEPERS)
@once_only
def restore(request: HttpRequest, slug: str, number: int) -> HttpResponse:
    curve = get_object_or_404(YieldCurve, slug=slug)
    return restore_page(request, curve, number, curve_services.revise, reverse("curve_history", args=[slug]))


@only_for(CURVE_KEEPERS)
def delete(request: HttpRequest, slug: str) -> HttpResponse:
    curve = get_object_or_404(YieldCurve, slug=slug)
    return delete_page(request, curve, curve_services.delete_curve, _("The curve was deleted."), "curves")


def _read(content: bytes, options: CurveOptions) -> CurveReading:
    with on_disk([content]) as path:
        return read_curve(path, options)


def _typed(text: str, kind: str | None, shown: Curve) -> Curve:
    """There is no preview here, so a line that a file's reader would leave out is refused."""
    if text.splitlines() == curve_display.as_text(shown).splitlines():
        return checked_curve(kind, shown.tenors, shown.rates)  # with the digits that the text rounds away
    reading = _read(text.encode(), CurveOptions(unit="percent"))
    if problems := [*reading.questions, *reading.problems, *(Problem("text", one) for one in reading.warnings)]:
        raise InputError(problems)
    return reading.curve(kind)


def _store(form: StoreForm, reading: CurveReading, username: str, file_name: str) -> YieldCurve | None:
    given = form.cleaned_data
    reason = _("Imported from %(file)s") % {"file": file_name} if file_name else _("Pasted")
    details = {"source": given["source"], "reason": reason}
    try:
        rates = replace(reading.curve(given["kind"]), name=given["name"], date=given["date"])
        if not given["replaces"]:
            return curve_services.create_curve(rates, username, slug=given["slug"], **details)
        slug, _colon, seen = given["replaces"].partition(":")
        curve = get_object_or_404(YieldCurve, slug=slug)
        curve_services.revise(curve, replace(rates, name=curve.name), username, after=int(seen), **details)
        return curve
    except InputError as error:
        show_problems(form, error)
        return None
