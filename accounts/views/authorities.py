"""The certificates of a plant's own authorities."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from accounts import trust
from accounts.access import require_global_admin, user_of
from accounts.models import TrustedAuthority
from common.forms import Form, posted


class CertificateForm(Form):
    file = forms.FileField(
        label=_("The authority's certificate"), help_text=_("A .crt, .cer, .pem or .p7b file.")
    )


def authority_list(request: HttpRequest) -> HttpResponse:
    actor = user_of(request)
    require_global_admin(actor)
    form = CertificateForm(posted(request), request.FILES or None)
    if form.attempt(lambda data: trust.trust_certificates(actor=actor, content=data["file"].read())):
        messages.success(request, _("Saved."))
        return redirect("authorities")
    context = {
        "form": form,
        "title": _("Trusted certificates"),
        "authorities": TrustedAuthority.objects.order_by("name"),
    }
    return render(request, "accounts/authorities.html", context)


@require_POST
def authority_remove(request: HttpRequest, pk: int) -> HttpResponse:
    actor = user_of(request)
    require_global_admin(actor)
    trust.distrust(actor=actor, authority=get_object_or_404(TrustedAuthority, pk=pk))
    return redirect("authorities")
