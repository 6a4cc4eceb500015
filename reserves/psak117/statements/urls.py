from django.urls import include, path

from reserves.psak117.statements import views
from reserves.psak117.statements.sections import SECTIONS

_routes = [
    path("", views.summary, name="close"),
    *(
        path(f"{one.name.removeprefix('close_')}/", views.section_page, {"section": one}, one.name)
        for one in SECTIONS[1:]
    ),
    path("record/", views.record_page, name="close_record"),
    path("checks/<slug:kind>/", views.check_page, name="close_check"),
    path("workbook/", views.workbook, name="close_workbook"),
]
urlpatterns = [path("psak117/closes/<int:pk>/", include(_routes))]
