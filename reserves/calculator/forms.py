from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from actuarial.web.forms import amount_field
from reserves.bases.forms.assumptions import AssumptionsForm, assumption_fields
from reserves.bases.forms.policy import PolicyForm, policy_fields
from reserves.bases.forms.shared_fields import stated
from reserves.bases.forms.treaty import has_treaty, without_treaty


class CalculatorForm(AssumptionsForm, PolicyForm):
    booked = floor = expenses_date = psak117_portfolio = psak117_model = None  # type: ignore[assignment]
    ceded_sum_assured = amount_field(_("Ceded sum assured"))
    ceded_sum_assured.widget.attrs["placeholder"] = _("as the treaty")

    def request(self) -> dict[str, Any]:
        ceded = stated({"ceded_sum_assured": self.cleaned_data["ceded_sum_assured"]})
        return {"policy": self.policy() | ceded, "basis": self.assumptions()}


def typed_request(request: Mapping[str, Any]) -> dict[str, str]:
    """Returns a calculation's request as the form would send it, which is how the calculator's address holds it."""
    policy, basis = request["policy"], request["basis"]
    values = policy_fields(policy) | stated({"ceded_sum_assured": policy.get("ceded_sum_assured")})
    values |= assumption_fields(basis if has_treaty(basis) else without_treaty(basis))
    fields = CalculatorForm.base_fields
    return {name: str(fields[name].prepare_value(value)) for name, value in values.items() if name in fields}
