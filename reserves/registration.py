"""Hands the features' sections and jobs to the report, the job machinery and the log, which name none of them."""

from collections.abc import Sequence

from reserves import log_wording
from reserves.comparison import section as comparison
from reserves.experience import section as experience
from reserves.jobs import registry
from reserves.liability import section as liability
from reserves.movement import roll_forward_section as roll_forward
from reserves.movement import section as movement
from reserves.policies import section as policies
from reserves.policies.unvalued import UNVALUED
from reserves.portfolios.job import READING
from reserves.portfolios.services import discard_abandoned_uploads
from reserves.psak117.chain.job import CLOSE
from reserves.reinsurance import section as reinsurance
from reserves.report import report
from reserves.sensitivities import section as sensitivities
from reserves.signoff import section as signoff
from reserves.storage.erasure import empty_write_ahead_log
from reserves.valuations.export import EXPORT
from reserves.valuations.job import VALUATION
from reserves.valuations.sections.cash_flows import CASH_FLOWS
from reserves.valuations.sections.methods import METHODS
from reserves.valuations.sections.record import RECORD
from reserves.valuations.sections.summary import SUMMARY

# In the order of the tabs, the sheets and the checks.
SECTIONS = (
    SUMMARY,
    liability.SECTION,
    experience.SECTION,
    METHODS,
    CASH_FLOWS,
    reinsurance.SECTION,
    movement.SECTION,
    roll_forward.SECTION,
    comparison.SECTION,
    sensitivities.SECTION,
    policies.SECTION,
    RECORD,
    signoff.SECTION,
    UNVALUED,
)


def register(sections: Sequence[report.Section] = SECTIONS) -> None:
    report.sections[:] = sections
    kinds = (READING, VALUATION, EXPORT, CLOSE, *(kind for section in sections for kind in section.jobs))
    registry.kinds |= {kind.name: kind for kind in kinds}
    log_wording.register()
    registry.chores[:] = [discard_abandoned_uploads, empty_write_ahead_log]
