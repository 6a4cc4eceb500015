"""The form of a `basis` object, for the calculator and for stored bases."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from actuarial.web.forms import CodeField, labelled, message_for
from cadangan.engine.assumptions.basis import Basis
from cadangan.engine.assumptions.psak117 import MODELS, Psak117
from cadangan.problems import Problem, printable
from cadangan.requests.charges import EXPENSE_KEYS
from mortality.choices import table_choices
from mortality.models import MortalityTable, YieldCurve
from reserves.bases.forms.best_estimate import BestEstimateForm, best_estimate_fields
from reserves.bases.forms.shared_fields import (
    MORTALITY_WORDS,
    SOA,
    TariffForm,
    check_mortality,
    fields_from_json,
    json_from_fields,
    offer_tables,
    stated,
)
from reserves.bases.forms.treaty import TreatyForm, treaty_field_of, treaty_fields


class AssumptionsForm(TreatyForm, BestEstimateForm, TariffForm):
    psak117_portfolio = forms.CharField(
        label=_("PSAK 117 portfolio"),
        required=False,
        empty_value=None,
        help_text=_("The ledger gives its totals by portfolio. Plans that name the same one share it."),
    )
    psak117_model = CodeField(
        _("PSAK 117 model"),
        [("", _("General model, by default")), *labelled(MODELS)],
        help_text=_("Premium allocation is for level cover of a year or less. A portfolio's plans share one model."),
    )

    # The placeholders say what an empty field means.
    placeholders: Mapping[str, Any] = {
        "mortality_multiplier": "100",
        "zillmer_rate": _("as acquisition"),
        "zillmer_term": _("as premium term"),
        **dict.fromkeys(("surrender_charge", *EXPENSE_KEYS), "0"),
    }

    def __init__(
        self,
        data: Any,
        tables: Iterable[MortalityTable],
        stored: Mapping[str, Any] | None = None,
        curves: Iterable[YieldCurve] = (),
        **kwargs: Any,
    ) -> None:
        """`stored` is the `basis` object being edited. Whatever the form cannot show of it is kept."""
        super().__init__(data, **kwargs)
        self.stored = stored or {}
        choices = [*table_choices(tables), (SOA, MORTALITY_WORDS[SOA])]
        self.table_choices = ",".join(value for value, _label in choices)
        offer_tables(self, choices, self.stored)
        self.offer_for_best_estimate(choices, curves)
        self.offer_for_treaty(choices)
        for name, text in self.placeholders.items():
            self.fields[name].widget.attrs["placeholder"] = text
        if "psak117_portfolio" in self.fields:
            self.fields["psak117_portfolio"].widget.attrs["placeholder"] = _("the plan's code")

    def clean(self) -> dict[str, Any]:
        check_mortality(self, self.stored)
        return super().clean()

    def assumptions(self) -> dict[str, Any]:
        extras = {"best_estimate": self.best_estimate(), "booked": self.booking(), "plans": self.stored.get("plans")}
        psak117 = {key: self.cleaned_data.get(f"psak117_{key}") for key in Psak117._fields}
        extras |= {"psak117": stated(psak117), "reinsurance": self.treaty()}
        return json_from_fields(self.cleaned_data, self.stored) | stated(extras)

    def field_of(self, problem: Problem) -> str | None:
        if problem.field in Psak117._fields:
            return f"psak117_{problem.field}"
        return treaty_field_of(problem) or super().field_of(problem)

    def labelled(self, problem: Problem) -> str:
        field = self.fields.get(self.field_of(problem) or "")
        return f"{field.label}: {message_for(field, problem)}" if field else problem.message

    def as_sent(self) -> dict[str, Any]:
        """Returns what a browser would send of the form as it is shown."""
        return {field.name: value for field in self if (value := field.value()) is not None}


def assumption_fields(basis: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the form's values for a valid `basis` object, or for a plan's part of one."""
    psak117 = {f"psak117_{key}": value for key, value in (basis.get("psak117") or {}).items()}
    return fields_from_json(basis) | best_estimate_fields(basis) | treaty_fields(basis) | stated(psak117)


def with_default_settings(values: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the form's values, with each empty field filled by the default that it stands for."""
    defaults = {field.name: field.default for field in fields(Basis) if isinstance(field.default, float | str)}
    return defaults | dict.fromkeys(EXPENSE_KEYS, 0) | dict(values)


def interest_doubts(*rates: float | None) -> list[str]:
    """Warns of a very low rate: forms take percentages, so it is probably a fraction typed by mistake."""
    message = _("The interest rate is below 0.2%. Forms take percentages: for 6%, type 6.")
    return [str(message)] if any(rate and 0 < rate < 0.002 for rate in rates) else []


def basis_doubts(basis: Basis) -> list[str]:
    estimate = basis.best_estimate
    profit_rates = estimate.profit_test[:2] if estimate and estimate.profit_test else ()
    return interest_doubts(basis.interest, max(estimate.discount.rates) if estimate else None, *profit_rates)


def has_undated_prices(basis: Basis) -> bool:
    estimates = (tariff.best_estimate for tariff in basis.tariffs if tariff.best_estimate)
    return any(one.inflation and not one.expenses_date for one in estimates)


class BasisForm(AssumptionsForm):
    name = forms.CharField(label=_("Name"), max_length=200)
    seen = forms.DateTimeField(required=False, widget=forms.HiddenInput)
    survival = None  # type: ignore[assignment]

    def clean(self) -> dict[str, Any]:
        given = super().clean()
        needing = self._plans_building_on("best_estimate", "discount")
        if needing and given.get("discount") is None and given.get("discount_rate", 0) is None:
            message = _("These plans build on this best estimate: %(plans)s. Keep it, or first empty theirs.")
            self.add_error("discount", message % {"plans": printable(", ".join(needing))})
        if (needing := self._plans_building_on("reinsurance", "kind")) and given.get("reinsurance_kind") is None:
            message = _("These plans build on this treaty: %(plans)s. Keep it, or first give each a kind of its own.")
            self.add_error("reinsurance_kind", message % {"plans": printable(", ".join(needing))})
        return given

    def _plans_building_on(self, part: str, required: str) -> list[str]:
        """Returns the codes of the plans that state some of a part of the basis, but inherit its required key."""
        own = {code: (plan.get("basis") or {}).get(part) for code, plan in (self.stored.get("plans") or {}).items()}
        return [code for code, given in own.items() if given is not None and given.get(required) is None]
