from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.access import only_for, require_role
from accounts.roles import Role
from actuarial.problems import InputError
from actuarial.web.forms import show_problems
from actuarial.web.pages import deletion_page
from mortality.models import MortalityTable
from reserves.forms.assumptions import BasisForm, assumption_fields
from reserves.models import Basis, Portfolio
from reserves.reports.record import describe_mortality
from reserves.services import bases


def basis_list(request: HttpRequest) -> HttpResponse:
    names = dict(MortalityTable.objects.values_list("slug", "name"))
    interest = BasisForm.base_fields["interest"]
    rows = [
        (
            basis,
            describe_mortality(basis.assumptions["mortality"], names),
            interest.prepare_value(basis.assumptions["interest"]),
        )
        for basis in Basis.objects.all()
    ]
    return render(request, "reserves/bases.html", {"rows": rows})


def basis_page(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Viewers see the form with its fields disabled."""
    if pk is None or request.method == "POST":
        require_role(request, Role.ACTUARY)
    basis = get_object_or_404(Basis, pk=pk) if pk else Basis(assumptions={"mortality": "tmi-2019"})
    initial: dict[str, Any] = {"name": basis.name, **assumption_fields(basis.assumptions)}
    form = BasisForm(request.POST or None, MortalityTable.objects.all(), initial=initial)
    if form.is_valid():
        try:
            bases.save_basis(basis, form.cleaned_data["name"], form.assumptions(), request.user.get_username())
        except InputError as error:
            show_problems(form, error)
        else:
            messages.success(request, _("The basis was saved."))
            came_from = request.GET.get("portfolio", "")
            if came_from.isdecimal() and Portfolio.objects.filter(pk=int(came_from[:18])).exists():
                return redirect(reverse("portfolio", args=[int(came_from[:18])], query={"basis": basis.pk}))
            return redirect("bases")
    return render(request, "reserves/basis.html", {"basis": basis, "form": form})


@only_for(Role.ACTUARY)
def delete_basis(request: HttpRequest, pk: int) -> HttpResponse:
    basis = get_object_or_404(Basis, pk=pk)
    if request.method == "POST":
        bases.delete_basis(basis, request.user.get_username())
        return redirect("bases")
    return deletion_page(request, basis, _("Valuations that used it keep their own copy."))
