from django.urls import include, path

from reserves.services.jobs import cancel, retry
from reserves.views import bases, calculator, jobs, plan_sheets, plans, tariffs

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
    path("", include("reserves.urls.portfolios")),
    path("", include("reserves.urls.valuations")),
    path("jobs/<int:pk>/cancel/", jobs.control, {"action": cancel}, "cancel_job"),
    path("jobs/<int:pk>/retry/", jobs.control, {"action": retry}, "retry_job"),
]
