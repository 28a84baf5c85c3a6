from django.contrib.auth.views import LogoutView
from django.urls import path

from accounts.views import entry, users

urlpatterns = [
    path("setup/<str:secret>/", entry.setup, name="setup"),
    path("login/", entry.Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("password/reset/", entry.ResetPassword.as_view(), name="password_reset"),
    path("password/set/<uidb64>/<token>/", entry.SetPassword.as_view(), name="password_reset_confirm"),
    path("account/", users.account, name="account"),
    path("account/password/", users.ChangePassword.as_view(), name="password_change"),
    path("users/", users.user_list, name="users"),
    path("users/new/", users.user_edit, name="user-new"),
    path("users/<int:pk>/", users.user_edit, name="user-edit"),
    path("users/<int:pk>/password-link/", users.password_link, name="user-password-link"),
    path("users/<int:pk>/tokens/", users.token_new, name="token-new"),
    path("users/<int:pk>/tokens/<int:token_id>/revoke/", users.token_revoke, name="token-revoke"),
]
