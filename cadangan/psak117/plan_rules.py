"""The rules that keep a plan in its portfolio, and a portfolio on one model, from period to period."""

from cadangan.engine.assumptions.basis import plan_key
from cadangan.engine.assumptions.psak117 import MODELS
from cadangan.i18n import gettext as _
from cadangan.i18n import key_or_label
from cadangan.problems import Problem, printable
from cadangan.psak117.cells import Plans, PlanTerms


def changed_plans(grouped: Plans, plans: Plans) -> list[Problem]:
    """Finds the plans that have a group, and that a new valuation gives another portfolio or model."""
    problems = []
    for key in sorted(grouped.keys() & plans.keys()):
        was, now = grouped[key], plans[key]
        if plan_key(was.portfolio) != plan_key(now.portfolio):
            message = _(
                "Plan %(plan)s has groups in the portfolio %(was)s, and this basis puts it in %(now)s. A plan cannot "
                "change portfolio once it has a group. Put it back in %(was)s."
            )
            names = {"plan": now.code, "was": was.portfolio, "now": now.portfolio}
            problems.append(Problem("portfolio", message % {place: printable(name) for place, name in names.items()}))
        elif was.model != now.model:
            message = _(
                "Plan %(plan)s has groups under the model %(was)s, and this basis gives it %(now)s. A plan cannot "
                "change model once it has a group. Give it %(was)s again."
            )
            names = {"plan": printable(now.code), "was": _model(was), "now": _model(now)}
            problems.append(Problem("model", message % names))
    return problems


def mixed_models(plans: Plans) -> list[Problem]:
    """Finds the portfolios in which these plans have two models, even where no one basis holds both plans."""
    message = _(
        "Plans %(first)s and %(second)s are both in the portfolio %(portfolio)s, so they must share a model. "
        "Change the model or the portfolio of one."
    )
    first_of: dict[str, PlanTerms] = {}
    problems = []
    for key in sorted(plans):
        plan = plans[key]
        if (first := first_of.setdefault(plan_key(plan.portfolio), plan)).model != plan.model:
            names = {"first": first.code, "second": plan.code, "portfolio": plan.portfolio}
            problems.append(Problem("model", message % {place: printable(name) for place, name in names.items()}))
    return problems


def _model(plan: PlanTerms) -> str:
    return key_or_label(plan.model, _(MODELS[plan.model]))
