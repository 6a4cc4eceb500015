from django.urls import path

from reserves.psak117.journal import views

urlpatterns = [
    path("psak117/closes/<int:pk>/journal/", views.journal_page, name="close_journal"),
    path("psak117/closes/<int:pk>/journal.csv", views.download_journal, {"file_format": "csv"}, "journal_csv"),
    path("psak117/closes/<int:pk>/journal.xlsx", views.download_journal, {"file_format": "xlsx"}, "journal_xlsx"),
    path("psak117/openings/<int:pk>/accounts/", views.map_accounts, name="account_codes"),
]
