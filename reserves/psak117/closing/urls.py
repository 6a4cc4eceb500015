from django.urls import path

from reserves.psak117.closing import signing, views

urlpatterns = [
    path("series/<int:pk>/psak117/", views.closes_tab, name="psak117"),
    path("psak117/openings/<int:pk>/close/", views.close_period, name="close_period"),
    path("psak117/openings/<int:pk>/close-again/", views.close_again, name="close_again"),
    path("psak117/closes/<int:pk>/sign-off/", signing.sign, name="sign_close"),
    path("psak117/closes/<int:pk>/reopen/", signing.reopen, name="reopen_close"),
    path("psak117/closes/<int:pk>/delete/", views.delete, name="delete_close"),
]
