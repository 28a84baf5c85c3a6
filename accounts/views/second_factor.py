"""The second step of a login, and the pages that set a second factor up."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts import people, second_factor
from accounts.access import user_of
from accounts.forms import CodeForm, ConfirmationForm, NewFactorForm
from accounts.logins import Refusal, log_in, record_refusal
from accounts.models import User
from accounts.sessions import Way
from common.forms import posted
from common.sealing import seal, unseal

# In the session: who has given a right password, and the key that is being set up.
HALFWAY, NEW_KEY = "halfway", "new_key"
TIME_FOR_THE_CODE = timedelta(minutes=15)


def after_password(request: HttpRequest, user: User, next_url: str) -> HttpResponse:
    """Logs in, unless a code must come first."""
    if not (second_factor.has_factor(user) or second_factor.is_required_of(user)):
        log_in(request, user, Way.PASSWORD)
        return redirect(next_url)
    request.session.flush()
    request.session[HALFWAY] = {"user": user.pk, "proof": user.get_session_auth_hash(), "next": next_url}
    request.session.set_expiry(timezone.now() + TIME_FOR_THE_CODE)
    return redirect("login-code")


@login_not_required
@never_cache
def second_step(request: HttpRequest) -> HttpResponse:
    halfway = request.session.get(HALFWAY, {})
    user = User.objects.filter(pk=halfway.get("user"), is_active=True).first()
    if user is None or halfway["proof"] != user.get_session_auth_hash():
        return redirect("login")
    form = CodeForm(posted(request))
    if not second_factor.has_factor(user):
        key = _new_key(request)
        if codes := form.attempt(lambda data: second_factor.add_factor(user=user, key=key, **data)):
            _complete(request, user, Way.CODE)
            return _show_codes(request, codes, halfway["next"])
        return render(request, "accounts/factor_required.html", {"form": form, **_shown_key(key, user)})
    if way := form.attempt(lambda data: _checked(request, user, data["code"])):
        _complete(request, user, way)
        if way == Way.RECOVERY_CODE:
            messages.warning(request, _("That recovery code is used up. My account shows how many are left."))
        return redirect(halfway["next"])
    form.fields["code"].widget.attrs["autofocus"] = True
    return render(request, "accounts/code.html", {"form": form})


@never_cache
def set_up(request: HttpRequest) -> HttpResponse:
    user, key = user_of(request), _new_key(request)
    form = NewFactorForm(posted(request), user=user)
    if codes := form.attempt(lambda data: second_factor.add_factor(user=user, key=key, code=data["code"])):
        del request.session[NEW_KEY]
        return _show_codes(request, codes, reverse("account"))
    context = {"form": form, "title": _("Second factor"), "cancel_url": reverse("account")}
    return render(request, "accounts/factor.html", context | _shown_key(key, user))


@never_cache
def renew_codes(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if not second_factor.has_factor(user):
        return redirect("account")
    form = ConfirmationForm(posted(request), user=user)
    if codes := form.attempt(lambda _data: second_factor.renew_recovery_codes(user=user)):
        return _show_codes(request, codes, reverse("account"))
    return confirmation(request, form, _("New recovery codes"), _("The old ones then stop working."))


def remove_own(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = ConfirmationForm(posted(request), user=user)
    if form.succeeds(lambda _data: second_factor.remove_factor(actor=user, user=user)):
        messages.success(request, _("The second factor is removed."))
        return redirect("account")
    return confirmation(
        request, form, _("Remove the second factor"), _("Your password alone then logs you in.")
    )


@require_POST
def remove_anothers(request: HttpRequest, pk: int) -> HttpResponse:
    actor = user_of(request)
    user = get_object_or_404(people.listed_for(actor), pk=pk)
    if user == actor:  # that takes the password
        raise PermissionDenied
    second_factor.remove_factor(actor=actor, user=user)
    messages.success(request, _("The second factor is removed."))
    return redirect("user-edit", pk)


def confirmation(request: HttpRequest, form: ConfirmationForm, title: str, lead: str) -> HttpResponse:
    context = {"title": title, "lead": lead, "action": _("Confirm"), "cancel_url": reverse("account")}
    return render(request, "form_page.html", {"form": form, **context})


def _checked(request: HttpRequest, user: User, code: str) -> Way:
    try:
        return second_factor.check_code(user=user, code=code)
    except ValidationError as error:
        is_locked = getattr(error, "code", None) == "locked"
        record_refusal(request, Refusal.LOCKED if is_locked else Refusal.CODE, user)
        raise


def _complete(request: HttpRequest, user: User, way: Way) -> None:
    request.session.clear()
    log_in(request, user, way)


def _new_key(request: HttpRequest) -> str:
    """The same until it is confirmed: a phone may reload the page on the way back from its app."""
    if NEW_KEY not in request.session:
        request.session[NEW_KEY] = seal(second_factor.new_key())
    return unseal(request.session[NEW_KEY])


def _shown_key(key: str, user: User) -> dict[str, Any]:
    import segno

    uri = second_factor.setup_uri(key, user)
    return {
        "uri": uri,
        "qr": segno.make_qr(uri, error="m").svg_data_uri(scale=4, light="#fff"),
        "key": " ".join(key[start : start + 4] for start in range(0, len(key), 4)),
    }


def _show_codes(request: HttpRequest, codes: list[str], back: str) -> HttpResponse:
    note = _(
        "Print these, or keep them in a password manager: they are not shown again. "
        "Each logs you in once without your phone."
    )
    context = {"title": _("Recovery codes"), "note": note, "secret": "\n".join(codes), "back": back}
    return render(request, "accounts/secret.html", context)
