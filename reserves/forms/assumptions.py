"""The fields of a `basis` object, for the calculator and for stored bases."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from actuarial.web.forms import CodeField, NumberField, amount_field, labelled, percent_field
from cadangan.engine.basis import DEATH_TIMINGS, FRACTIONAL_AGES, SURVIVALS, Basis
from cadangan.engine.expenses import EXPENSE_LABELS
from cadangan.requests.basis import BASIS_KEYS
from cadangan.requests.charges import EXPENSE_KEYS
from cadangan.requests.mortality import LAW_KEYS
from cadangan.requests.outline import NamedLaw, TableInPlace, named_mortality
from mortality.models import MortalityTable

LAWS = {"law:gompertz": _("Gompertz's law"), "law:makeham": _("Makeham's law")}
IN_PLACE = "given:"  # the table that the basis holds itself, which only the API can give
_SOA = "soa:"
_OF_SUM = _("% of sum assured")
_OF_SUM_YEARLY = _("% of sum assured a year")
_OF_PREMIUM = _("% of gross premium")


class AssumptionsForm(forms.Form):
    mortality = CodeField(_("Mortality"))
    soa_id = NumberField(_("SOA table number"))
    A = NumberField("A", _("a year"))
    B = NumberField("B", _("a year"))
    c = NumberField("c", _("growth factor"))
    female_mortality = CodeField(_("Female rates"))
    female_soa_id = NumberField(_("SOA table number, female"))
    interest = percent_field(_("Interest"), _("% a year"))
    mortality_multiplier = percent_field(_("Mortality multiplier"), has_thousands=True)
    death_timing = CodeField(_("Claims are paid"), labelled(DEATH_TIMINGS))
    fractional_age = CodeField(_("Between birthdays"), labelled(FRACTIONAL_AGES))
    survival = CodeField(_("Survival"), labelled(SURVIVALS))
    zillmer_rate = percent_field(_("Zillmer rate"), _OF_SUM)
    zillmer_term = NumberField(_("Zillmer term"), _("years"))
    surrender_charge = percent_field(_("Surrender charge"))
    acquisition = percent_field(_(EXPENSE_LABELS["acquisition"]), _OF_SUM)
    acquisition_per_policy = amount_field(_(EXPENSE_LABELS["acquisition_per_policy"]))
    collection = percent_field(_(EXPENSE_LABELS["collection"]), _OF_PREMIUM)
    first_year_commission = percent_field(_(EXPENSE_LABELS["first_year_commission"]), _OF_PREMIUM)
    maintenance = percent_field(_(EXPENSE_LABELS["maintenance"]), _OF_SUM_YEARLY)
    paid_up_maintenance = percent_field(_(EXPENSE_LABELS["paid_up_maintenance"]), _OF_SUM_YEARLY)
    maintenance_per_policy = amount_field(_(EXPENSE_LABELS["maintenance_per_policy"]), _("Rp a year"))

    # What an empty field means.
    placeholders: Mapping[str, Any] = {
        "mortality_multiplier": "100",
        "zillmer_rate": _("as acquisition"),
        "zillmer_term": _("as premium term"),
        **dict.fromkeys(("surrender_charge", *EXPENSE_KEYS), "0"),
    }

    def __init__(
        self, data: Any, tables: Iterable[MortalityTable], stored: Mapping[str, Any] | None = None, **kwargs: Any
    ) -> None:
        """`stored` is the object being edited. What the form cannot show of it is kept."""
        super().__init__(data, **kwargs)
        self.stored = stored or {}
        choices = [*((table.slug, table.name) for table in tables), (_SOA, _("A table of the SOA library"))]
        self.table_choices = ",".join(value for value, _label in choices)
        self.fields["mortality"].widget.choices = [*choices, *LAWS.items()]
        if assumption_fields(self.stored).get("mortality") == IN_PLACE:
            self.fields["mortality"].widget.choices += [(IN_PLACE, _("The table given in the basis"))]
        self.fields["female_mortality"].widget.choices = [("", _("From the same table")), *choices]
        for name, text in self.placeholders.items():
            self.fields[name].widget.attrs["placeholder"] = text

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        for choice, number in (("mortality", "soa_id"), ("female_mortality", "female_soa_id")):
            if given.get(choice) == _SOA and given.get(number, 0) is None:
                self.add_error(number, _("This is required. Fill it in."))
        if given.get("mortality") == IN_PLACE and "mortality" not in self.stored:
            self.add_error("mortality", _("A table given in a basis cannot be used here. Choose a stored table."))
        return given

    def assumptions(self) -> dict[str, Any]:
        given = self.cleaned_data
        expenses = {key: given[key] for key in EXPENSE_KEYS if given[key] is not None}
        basis = {key: given.get(key) for key in BASIS_KEYS} | {"mortality": self._mortality(), "expenses": expenses}
        basis["plans"] = self.stored.get("plans")
        return {key: value for key, value in basis.items() if value not in (None, {})}

    def _mortality(self) -> Any:
        given = self.cleaned_data
        if given["mortality"] == IN_PLACE:
            return self.stored["mortality"]
        if given["mortality"] in LAWS:
            law = given["mortality"].removeprefix("law:")
            return {"law": law, **{key: given[key] for key in LAW_KEYS[law]}}
        male, female = (
            f"{_SOA}{given[number]}" if given[choice] == _SOA else given[choice]
            for choice, number in (("mortality", "soa_id"), ("female_mortality", "female_soa_id"))
        )
        return {"male": male, "female": female} if female else male


def assumption_fields(basis: Mapping[str, Any]) -> dict[str, Any]:
    """The form's values for a valid `basis` object, or for a plan's part of one."""
    values = {**basis, **(basis.get("expenses") or {})}
    mortality = values.get("mortality") and named_mortality(values.pop("mortality"))
    if isinstance(mortality, NamedLaw):
        values |= {**mortality.parameters, "mortality": f"law:{mortality.law}"}
    elif isinstance(mortality, TableInPlace):
        values["mortality"] = IN_PLACE
    elif mortality:
        sides = {"": mortality.male} | ({"female_": mortality.female} if mortality.female else {})
        for side, reference in sides.items():
            is_soa = reference.startswith(_SOA)
            values[f"{side}mortality"] = _SOA if is_soa else reference
            values[f"{side}soa_id"] = int(reference.removeprefix(_SOA)) if is_soa else None
    return {name: value for name, value in values.items() if name in AssumptionsForm.base_fields and value is not None}


def with_default_settings(values: Mapping[str, Any]) -> dict[str, Any]:
    """The form's values, with those that an empty field stands for."""
    defaults = {field.name: field.default for field in fields(Basis) if isinstance(field.default, float | str)}
    return defaults | dict.fromkeys(EXPENSE_KEYS, 0) | dict(values)


def interest_doubts(interest: float) -> list[str]:
    """Forms take percentages, so a very low rate is more often a fraction typed by mistake."""
    message = _("The interest rate is below 0.2%. Forms take percentages: for 6%, type 6.")
    return [str(message)] if 0 < interest < 0.002 else []


class BasisForm(AssumptionsForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    seen = forms.DateTimeField(required=False, widget=forms.HiddenInput)
    survival = None  # type: ignore[assignment]
