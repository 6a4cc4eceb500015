"""“Show the working”: one method's reserve in one year, from the present values to Fackler's check."""

from django.utils.translation import gettext as _

from actuarial.web.tables import money
from cadangan.engine.dates import Elapsed
from cadangan.engine.trajectory import MethodTrajectory, Trajectory
from reserves.reports.working.notation import Line, Symbols, Term, equation, factor
from reserves.reports.working.rules import premium_lines, reserve_formula
from reserves.reports.working.terms import Terms, duration_terms, policy_terms

_EXPENSES = "{S}·({gamma}·{due_m} + {gamma_paid_up}·({due_n} − {due_m})) + {per_policy}·{due_n}"


def working(result: Trajectory, method: MethodTrajectory, t: int) -> dict[str, list[Line]]:
    """Lines under their headings."""
    constant = policy_terms(result, method)
    at_issue, now = (constant | duration_terms(result, method, duration) for duration in (0, t))
    sections = {
        _("Premiums"): [
            *_outgo(result, method, at_issue),
            equation(_("Net premium"), "P", "{benefits} / {a_m}", at_issue),
            Line(_("Which rule applies"), remark=method.note),
            *premium_lines(result, method, at_issue),
        ],
        _("Reserve at the end of year %(year)s") % {"year": t}: [
            *_outgo(result, method, now),
            equation(_("Prospective reserve"), "V", reserve_formula(method, t), now),
        ],
    }
    if t and not result.basis.is_hyperbolic:
        sections[_("Fackler's step through year %(year)s") % {"year": t}] = _fackler(result, method, t, now)
    return sections


def on_valuation_date(result: Trajectory, method: MethodTrajectory, since: Elapsed, count: float, held: float) -> Line:
    """How the reserve `held` for a row follows from the terminal reserves."""
    t = since.years.item()
    terms = {
        "held": Term("V", held),
        "count": factor("N", count),
        "s": factor("s", since.fraction.item()),
        "paid": factor("r", since.paid(result.pricing.contracts.frequency).item()),
        "opening": Term(Symbols.reserve(t), method.reserves[t]),
        "closing": Term(Symbols.reserve(t + 1), method.reserves[t + 1]),
        "premium": Term("π", method.valuation_premiums[t]),
        "w": Term("w", method.expenses[t]),
    }
    formula = "(1 − {s})·{opening} + {s}·{closing} + {premium}·({paid} − {s})"
    formula += " − {w}·(1 − {s})" * method.pattern.carries_expenses
    remark = _("s is the part of this policy year that has gone, and r the part of its premium π that has fallen due.")
    return equation(_("Reserve"), "held", formula if count == 1 else f"{{count}}·({formula})", terms, remark)


def _outgo(result: Trajectory, method: MethodTrajectory, terms: Terms) -> list[Line]:
    contract = result.pricing.contracts
    parts = {"{S}·{insurance}": contract.death_benefit, "{M}·{endowment}": contract.maturity_benefit}
    benefits = " + ".join(part for part, amount in parts.items() if amount.item())
    lines = [equation(_("Future benefits"), "benefits", benefits, terms)]
    if method.pattern.carries_expenses:
        lines.append(equation(_("Future expenses"), "expenses", _EXPENSES, terms))
    return lines


def _fackler(result: Trajectory, method: MethodTrajectory, t: int, now: Terms) -> list[Line]:
    columns, growth, symbols = result.pricing.columns, 1 + result.basis.interest, Symbols(result)
    survival, annuity, death = (
        result.values.status.of(column)[t - 1]
        for column in (columns.year_survival, columns.year_premium, columns.year_death)
    )
    opening, premium, expenses = method.reserves[t - 1], method.valuation_premiums[t - 1], method.expenses[t - 1]
    benefit, dying = result.pricing.contracts.death_benefit.item(), 1 - survival * growth
    terms = now | {
        "opening": Term(symbols.reserve(t - 1), opening),
        "pi": Term("π", premium),
        "year_annuity": factor(symbols.annuity(t - 1, t), annuity),
        "year_death": factor(symbols.insurance(t - 1, t), death),
        "q": factor(f"q<sub>{symbols.lives(t - 1)}</sub>", dying),
        "premium": Term("Π", premium * annuity),
        "w": Term("w", expenses),
        "interest": Term("J", (growth - 1) * (opening + premium * annuity - expenses)),
        "risk": Term("K", benefit * death * growth - dying * method.reserves[t]),
    }
    claims = "{S}·{year_death}·(1 + {i}) − {q}·{V}" if benefit else "−{q}·{V}"
    if (accumulated := method.retrospective[t]) is None:
        check = _("Nobody survives this long, or too few for a precise figure, so there is no retrospective reserve.")
    else:
        check = _("Accumulated from issue, the reserve is %(forward)s. That is %(gap)s from the prospective one.")
        check %= {"forward": money(accumulated), "gap": money(abs(accumulated - method.reserves[t]))}
    return [
        equation(_("Premium"), "premium", "{pi}·{year_annuity}", terms),
        Line(_("Expenses"), "w", f"= {money(expenses)}"),
        equation(_("Interest"), "interest", "{i}·({opening} + {premium} − {w})", terms),
        equation(_("Cost of risk"), "risk", claims, terms, _("Claims, less the reserves that deaths release.")),
        equation(_("Closing reserve"), "V", "{opening} + {premium} + {interest} − {w} − {risk}", terms),
        Line(_("Retrospective check"), remark=check),
    ]
