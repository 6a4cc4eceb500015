from django.contrib.auth.views import LogoutView
from django.urls import path

from accounts import passwords, views

urlpatterns = [
    path("accounts/", views.account, name="account"),
    path("accounts/login/", views.SignIn.as_view(), name="sign_in"),
    path("accounts/logout/", LogoutView.as_view(), name="sign_out"),
    path("accounts/password/", passwords.ChangePassword.as_view(), name="change_password"),
    path("accounts/tokens/<int:pk>/revoke/", views.revoke_token, name="revoke_token"),
    path("accounts/first/<str:secret>/", views.first_account, name="first_account"),
]
