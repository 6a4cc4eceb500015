from collections.abc import Iterable, Sequence
from typing import Any

from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from actuarial.web.forms import NumberField, in_words, percent_field
from cadangan.engine.assumptions.basis import plan_key
from cadangan.movement.roll_forward import portfolio_label
from cadangan.problems import Problem
from reserves.models import Opening, Valuation
from reserves.psak117.chain.links import Chain
from reserves.psak117.chain.services.openings import signed_portfolios, version_of, why_cannot_open

_CHOICES = ("discount_units", "cushion", "oci", "confidence")


class ValuationForm(forms.Form):
    """Offers the valuations at which the series can open, and keeps the reasons why the others cannot."""

    valuation = forms.TypedChoiceField(label=_("The series opens at"), coerce=int)

    def __init__(self, data: Any, valuations: Sequence[Valuation], opening: Opening | None) -> None:
        self.offered: dict[int, Valuation] = {}
        self.refused: dict[str, list[Valuation]] = {}  # by the reason
        for one in valuations:
            if why := why_cannot_open(one):
                self.refused.setdefault(why, []).append(one)
            else:
                self.offered[one.pk] = one
        chosen = next((one.pk for one in valuations if opening and one.date == opening.date), None)
        self.has_choice = bool(self.offered.keys() - {chosen})
        super().__init__(data, initial={"valuation": chosen})
        field: Any = self.fields["valuation"]
        field.choices = [(pk, f"{date_format(one.date)}: {one.basis_name}") for pk, one in self.offered.items()]
        field.error_messages["invalid_choice"] = _("The series can no longer open at that valuation. Choose again.")


class ChoicesForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    discount_units = forms.BooleanField(
        label=_("Discount the coverage units"),
        required=False,
        help_text=_("Later cover then counts for less, so the CSM is released sooner."),
    )
    cushion = NumberField(
        _("Cushion"),
        _("times the risk adjustment"),
        help_text=_("New business is unlikely to become onerous if it is still profitable after adding this much."),
    )
    oci = forms.MultipleChoiceField(
        label=_("Changes in rates go to other comprehensive income"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("In a portfolio that is not ticked, they go to profit or loss."),
    )
    confidence = percent_field(
        _("Confidence level"),
        help_text=_("The level that you judge the basis's margins to give. It is disclosed, and changes no figure."),
    )

    def __init__(self, data: Any, chain: Chain, portfolios: Iterable[str]) -> None:
        """Once a close is signed, all that can change is the choice of the portfolios that no signed close has."""
        self._opening = opening = chain.opening
        # A whole form that was opened before the signature stays whole, so that its changes are refused, not dropped.
        is_narrowed = chain.start.is_fixed and "cushion" not in (data or {})
        self._signed = signed_portfolios(chain) if is_narrowed else set()
        initial = {name: getattr(opening, name) for name in _CHOICES} | {"seen": version_of(opening)}
        super().__init__(data, initial=initial)
        names = {plan_key(name): name for name in (*portfolios, *opening.oci)}
        field: Any = self.fields["oci"]
        field.choices = [
            (name, portfolio_label(name)) for key, name in sorted(names.items()) if key not in self._signed
        ]
        self.fields["cushion"].widget.attrs["placeholder"] = "2"
        self.has_choice = bool(field.choices) if is_narrowed else not chain.start.is_fixed
        if is_narrowed:
            self.fields = {name: self.fields[name] for name in ("seen", "oci")}

    def clean_oci(self) -> list[str]:
        """Keeps the stored order of the same portfolios, so that saving them again makes nothing stale."""
        stored = self._opening.oci
        chosen = [*(name for name in stored if plan_key(name) in self._signed), *self.cleaned_data["oci"]]
        return stored if {*chosen} == {*stored} else chosen

    def clean_confidence(self) -> float | None:
        if (level := self.cleaned_data["confidence"]) is not None and 0 < level < 0.01:
            raise forms.ValidationError(_("Forms take percentages: for 75%, type 75."))
        return level

    def field_of(self, problem: Problem) -> str | None:
        return {"confidence_level": "confidence", "other_comprehensive_income": "oci"}.get(
            problem.field or "", problem.field
        )

    def facts(self) -> list[tuple[str, str]]:
        """Words the stored choices, for a reader who cannot change them."""
        opening, level, fields = self._opening, self._opening.confidence, self.base_fields
        words = {
            "discount_units": gettext("Yes") if opening.discount_units else gettext("No"),
            "cushion": in_words(fields["cushion"], opening.cushion),
            "oci": ", ".join(map(portfolio_label, opening.oci)) or gettext("No"),
            "confidence": in_words(fields["confidence"], level) if level else gettext("Not given"),
        }
        return [(str(fields[name].label), text) for name, text in words.items()]


class GroupsFileForm(forms.Form):
    file = forms.FileField(label=_("The completed spreadsheet, as xlsx, ods or CSV"))


class GroupsForm(forms.Form):
    """Carries a file's groups from the preview to the request that saves them."""

    groups = forms.CharField(widget=forms.HiddenInput)
    seen = forms.CharField(widget=forms.HiddenInput)
