"""The pages before a login: first start, logging in, and a forgotten password."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext as _

from accounts import people
from accounts.forms import LoginForm, ResetForm, SetupForm
from accounts.models import Site
from common.errors import refusal
from common.forms import posted


@login_not_required
def setup(request: HttpRequest, secret: str) -> HttpResponse:
    if not people.setup_link_is_valid(secret):
        return refusal(request, _("This link has been used, or is not complete."), status=404)
    site = Site.objects.order_by("pk").first() or Site()
    form = SetupForm(posted(request), initial={"site_name": site.name, "timezone": site.timezone})
    if user := form.attempt(lambda data: people.create_first_admin(secret=secret, **data)):
        login(request, user, backend="django.contrib.auth.backends.ModelBackend")
        people.adopt_language(user)
        return redirect("today")
    return render(request, "accounts/setup.html", {"form": form})


class Login(auth_views.LoginView):
    template_name = "accounts/login.html"
    form_class = LoginForm
    redirect_authenticated_user = True

    def form_valid(self, form: Any) -> HttpResponse:
        people.adopt_language(form.get_user())
        return super().form_valid(form)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(no_admin=not people.admins_who_can_log_in().exists(), **kwargs)


class ResetPassword(auth_views.PasswordResetView):
    """Sends directly: the outbox is readable in the portal, and a reset link must not be."""

    template_name = "accounts/reset.html"
    email_template_name = "mail/reset.txt"
    subject_template_name = "mail/reset_subject.txt"
    form_class = ResetForm
    success_url = reverse_lazy("login")

    def form_valid(self, form: Any) -> HttpResponse:
        self.extra_email_context = {
            "base_url": settings.BASE_URL.removesuffix(settings.FORCE_SCRIPT_NAME or "")
        }
        messages.info(self.request, _("If that address belongs to an account, a link is on its way."))
        return super().form_valid(form)


class SetPassword(auth_views.PasswordResetConfirmView):
    template_name = "accounts/set_password.html"
    success_url = reverse_lazy("today")
    post_reset_login = True
    post_reset_login_backend = "django.contrib.auth.backends.ModelBackend"

    def form_valid(self, form: Any) -> HttpResponse:
        people.adopt_language(form.user)
        return super().form_valid(form)
