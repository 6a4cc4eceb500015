"""The fields that a column can become."""

from cadangan.i18n import gettext_noop

FIELD_LABELS = {
    "policy_id": gettext_noop("Policy number"),
    "name": gettext_noop("Name"),
    "product": gettext_noop("Product"),
    "age": gettext_noop("Age at issue"),
    "birth_date": gettext_noop("Date of birth"),
    "sex": gettext_noop("Sex"),
    "second_age": gettext_noop("Second life's age at issue"),
    "second_birth_date": gettext_noop("Second life's date of birth"),
    "second_sex": gettext_noop("Second life's sex"),
    "sum_assured": gettext_noop("Sum assured"),
    "maturity_benefit": gettext_noop("Maturity benefit"),
    "term": gettext_noop("Term"),
    "maturity_date": gettext_noop("Maturity date"),
    "premium_term": gettext_noop("Premium term"),
    "premium_frequency": gettext_noop("Premium frequency"),
    "issue_date": gettext_noop("Issue date"),
    "duration_years": gettext_noop("Duration in years"),
    "duration_months": gettext_noop("Duration in months"),
    "count": gettext_noop("Number of policies"),
    "status": gettext_noop("Status"),
}

TEXT_FIELDS = ("policy_id", "name")
CODE_FIELDS = ("product", "sex", "second_sex", "premium_frequency", "status")
AMOUNT_FIELDS = ("sum_assured", "maturity_benefit")
DURATION_FIELDS = ("duration_years", "duration_months")
PERIOD_FIELDS = ("age", "second_age", "term", "premium_term", *DURATION_FIELDS)
DATE_FIELDS = ("issue_date", "birth_date", "second_birth_date", "maturity_date")

REQUIRED_FIELDS = ("product", "age", "sex", "sum_assured", "term", "issue_date")
STAND_INS = {
    "age": ("birth_date",),
    "second_age": ("second_birth_date",),
    "term": ("maturity_date",),
    "issue_date": DURATION_FIELDS,
}


def family(field: str) -> tuple[str, ...]:
    """The fields that give the same fact as this one, the direct one first."""
    return next(((direct, *others) for direct, others in STAND_INS.items() if field in (direct, *others)), (field,))
