from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from actuarial.web.forms import CodeField, NumberField, amount_field, labelled
from cadangan.engine.policies import CONTINUOUS, FREQUENCY_LABELS, SEX_LABELS
from cadangan.engine.policy_terms import CORE_FIELDS
from cadangan.engine.products import PRODUCT_LABELS
from reserves.forms.assumptions import AssumptionsForm, assumption_fields

_FREQUENCIES = {"continuous" if code == CONTINUOUS else code: label for code, label in FREQUENCY_LABELS.items()}


class CalculatorForm(AssumptionsForm):
    product = CodeField(_("Product"), labelled(PRODUCT_LABELS))
    age = NumberField(_("Age at issue"), _("years"))
    sex = CodeField(_("Sex"), labelled(SEX_LABELS))
    second_sex = CodeField(_("Second life"), [("", _("None")), *labelled(SEX_LABELS)])
    second_age = NumberField(_("Second life's age"), _("years"))
    sum_assured = amount_field(_("Sum assured"))
    maturity_benefit = amount_field(_("Maturity benefit"))
    term = NumberField(_("Term"), _("years"))
    premium_term = NumberField(_("Premium term"), _("years"))
    premium_frequency = CodeField(_("Premium frequency"), labelled(_FREQUENCIES))

    placeholders = {
        **AssumptionsForm.placeholders,
        "maturity_benefit": _("as sum assured"),
        "premium_term": _("whole term"),
    }

    def request(self) -> dict[str, Any]:
        policy = {field: self.cleaned_data[field] for field in CORE_FIELDS}
        if (frequency := policy["premium_frequency"]) in map(str, FREQUENCY_LABELS):
            policy["premium_frequency"] = int(frequency)
        return {"policy": policy, "basis": self.assumptions()}


def typed_request(request: Mapping[str, Any]) -> dict[str, str]:
    """A calculation as the form would send it, and so as it stands in the calculator's address."""
    values = request["policy"] | assumption_fields(request["basis"])
    return {name: str(CalculatorForm.base_fields[name].prepare_value(value)) for name, value in values.items()}
