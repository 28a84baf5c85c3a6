"""The admins' page for sign-on: groups and their roles, people who wait for a link, and the second factor."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts import second_factor
from accounts.access import require_global_admin, require_role_anywhere, user_of
from accounts.models import GroupRole, Identity, Role
from accounts.sign_on import identities, roles
from accounts.sign_on.forms import GroupRoleForm, LinkForm, PolicyForm
from accounts.views.sign_on import return_url
from common.forms import posted


def overview(request: HttpRequest) -> HttpResponse:
    actor = user_of(request)
    require_role_anywhere(actor, Role.ADMIN)
    form = GroupRoleForm(posted(request), actor=actor)
    if form.attempt(lambda data: roles.save_group_role(actor=actor, **data)):
        messages.success(request, _("Saved. It applies from each person's next sign-on."))
        return redirect("login-rules")
    return _page(request, form=form)


@require_POST
def remove_group(request: HttpRequest, pk: int) -> HttpResponse:
    actor = user_of(request)
    mapping = get_object_or_404(GroupRole.objects.visible_to(actor, Role.ADMIN), pk=pk)
    roles.remove_group_role(actor=actor, mapping=mapping)
    messages.success(request, _("Saved. It applies from each person's next sign-on."))
    return redirect("login-rules")


@require_POST
def policy(request: HttpRequest) -> HttpResponse:
    actor = user_of(request)
    require_global_admin(actor)
    form = PolicyForm(request.POST)
    if form.attempt(lambda data: second_factor.save_policy(actor=actor, **data)):
        messages.success(request, _("Saved."))
        return redirect("login-rules")
    return _page(request, policy_form=form)


def waiting(request: HttpRequest, pk: int) -> HttpResponse:
    actor = user_of(request)
    require_global_admin(actor)
    identity = get_object_or_404(Identity, pk=pk, user=None)
    if "dismiss" in request.POST:
        identities.dismiss_identity(actor=actor, identity=identity)
        return redirect("login-rules")
    form = LinkForm(posted(request))
    if form.attempt(lambda _data: identities.link_identity(actor=actor, identity=identity, user=form.user)):
        messages.success(request, _("Linked. This person can sign on now."))
        return redirect("login-rules")
    context = {
        "form": form,
        "identity": identity,
        "title": identity.username,
        "cancel_url": reverse("login-rules"),
    }
    return render(request, "accounts/waiting.html", context)


def _page(request: HttpRequest, **forms: Any) -> HttpResponse:
    actor = user_of(request)
    mappings = GroupRole.objects.visible_to(actor, Role.ADMIN).select_related("site").order_by("group", "pk")
    context = {
        "form": GroupRoleForm(actor=actor),
        "mappings": mappings,
        "issuer": settings.OIDC_ISSUER,
        "return_url": return_url(),
        "lapse_days": settings.OIDC_LAPSE_DAYS,
    }
    if actor.global_role == Role.ADMIN:
        context |= {
            "waiting": Identity.objects.filter(user=None).order_by("username"),
            "policy_form": PolicyForm(
                initial={"admins_need_second_factor": second_factor.admins_need_factor()}
            ),
        }
    return render(request, "accounts/login_rules.html", context | forms)
