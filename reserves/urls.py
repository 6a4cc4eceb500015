from django.urls import path

from reserves.models import Job
from reserves.services.jobs import cancel, retry
from reserves.views import (
    bases,
    calculator,
    comparisons,
    jobs,
    plan_sheets,
    plans,
    policies,
    portfolios,
    tariffs,
    valuations,
)
from reserves.views.policy import policy_page

urlpatterns = [
    path("", calculator.calculator, name="calculator"),
    path("bases/", bases.basis_list, name="bases"),
    path("bases/new/", bases.basis_page, name="new_basis"),
    path("bases/<int:pk>/", bases.basis_page, name="basis"),
    path("bases/<int:pk>/delete/", bases.delete_basis, name="delete_basis"),
    path("bases/<int:pk>/plans/new/", plans.plan_page, {"is_new": True}, "new_plan"),
    path("bases/<int:pk>/plans/edit/", plans.plan_page, name="plan"),
    path("bases/<int:pk>/plans/delete/", plans.delete_plan, name="delete_plan"),
    path("bases/<int:pk>/plans/tariff/", tariffs.tariff_page, name="tariff"),
    path("bases/<int:pk>/plans/download/", plan_sheets.download_plans, name="download_plans"),
    path("bases/<int:pk>/plans/load/", plan_sheets.load_plans, name="load_plans"),
    path("portfolios/", portfolios.portfolio_list, name="portfolios"),
    path("portfolios/upload/", portfolios.upload, name="upload"),
    path("portfolios/sample/", portfolios.load_sample, name="load_sample"),
    path("portfolios/sample-insurer/", portfolios.load_sample_insurer, name="load_sample_insurer"),
    path("portfolios/sample-insurer/<int:month>/", portfolios.sample_extract, name="sample_extract"),
    path("portfolios/template/", portfolios.template, name="portfolio_template"),
    path("portfolios/<int:pk>/", portfolios.portfolio_page, name="portfolio"),
    path("portfolios/<int:pk>/confirm/<int:job_id>/", portfolios.confirm, name="confirm_portfolio"),
    path("portfolios/<int:pk>/bad-rows/", portfolios.bad_rows, name="bad_rows"),
    path("portfolios/<int:pk>/delete/", portfolios.delete_portfolio, name="delete_portfolio"),
    path("valuations/", valuations.valuation_list, name="valuations"),
    path("valuations/<int:pk>/", valuations.valuation_page, name="valuation"),
    path("valuations/<int:pk>/new-date/", valuations.at_new_date, name="at_new_date"),
    path("valuations/<int:pk>/sensitivities/", valuations.analyse, {"kind": Job.Kind.SENSITIVITIES}, "sensitivities"),
    path("valuations/<int:pk>/rerun/", valuations.analyse, {"kind": Job.Kind.RERUN}, "rerun"),
    path("valuations/<int:pk>/download/<slug:file_format>/", valuations.download_results, name="download_results"),
    path(
        "valuations/<int:pk>/cash-flows/<slug:file_format>/", valuations.download_cash_flows, name="download_cash_flows"
    ),
    path("valuations/<int:pk>/delete/", valuations.delete_valuation, name="delete_valuation"),
    path("valuations/<int:pk>/policies/", policies.policy_list, name="policies"),
    path("valuations/<int:pk>/policies/<int:block>/<int:offset>/", policy_page, name="policy"),
    path("valuations/<int:pk>/compare/", comparisons.comparison_list, name="comparisons"),
    path("valuations/<int:pk>/compare/<int:baseline_id>/", comparisons.comparison_page, name="comparison"),
    path("jobs/<int:pk>/cancel/", jobs.control, {"action": cancel}, "cancel_job"),
    path("jobs/<int:pk>/retry/", jobs.control, {"action": retry}, "retry_job"),
]
