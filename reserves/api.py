"""The API's portfolios, valuations and openings, to which several features add actions."""

from reserves.liability.api import LiabilityActions
from reserves.movement.api import MovementActions
from reserves.portfolios.api import PortfolioActions
from reserves.psak117.journal.api import AccountCodeActions
from reserves.psak117.opening.api import OpeningActions
from reserves.reinsurance.api import ReinsuranceActions
from reserves.sensitivities.api import SensitivityActions
from reserves.signoff.api import ReplacingActions, SigningActions
from reserves.valuations.api import ValuationActions


class PortfolioViewSet(PortfolioActions, ReplacingActions):
    """Files of policies. An upload is a draft until its status is `ready`."""


class ValuationViewSet(
    ValuationActions, LiabilityActions, ReinsuranceActions, SensitivityActions, MovementActions, SigningActions
):
    """Valuations run in the background. Follow one until its status is `done`, `failed` or `cancelled`."""


class OpeningViewSet(OpeningActions, AccountCodeActions):
    """The PSAK 117 opening of a series in one currency: its date, its groups and its choices."""
