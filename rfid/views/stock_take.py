from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.access import require_role_anywhere, user_of
from accounts.models import Role, User
from common.forms import Form, posted
from drives.models import Machine
from rfid.stock_take import StockTake, take_stock


class StockTakeForm(Form):
    area = forms.ChoiceField(label=_("Area"))
    tags = forms.CharField(
        label=_("Tags"),
        widget=forms.Textarea(attrs={"rows": 6, "autofocus": True, "spellcheck": "false", "class": "mono"}),
        help_text=_(
            "Put the cursor here and walk the area with the reader, or paste its list. Repeats do no harm."
        ),
    )

    def __init__(self, *args: Any, user: User) -> None:
        super().__init__(*args)
        machines = Machine.objects.visible_to(user, Role.TECHNICIAN).filter(retired_at=None)
        areas = (
            machines.values_list("site_id", "site__name", "area").distinct().order_by("site__name", "area")
        )
        choices = [(f"{pk}:{area}", f"{site} · {area or gettext('No area')}") for pk, site, area in areas]
        errors = {"invalid_choice": _("Choose one of the listed areas.")}
        self.fields["area"] = forms.ChoiceField(label=_("Area"), choices=choices, error_messages=errors)


def stock_take_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require_role_anywhere(user, Role.TECHNICIAN)
    form = StockTakeForm(posted(request), user=user)

    def compare(data: dict[str, Any]) -> StockTake:
        site_id, _colon, area = data["area"].partition(":")
        return take_stock(actor=user, site_id=int(site_id), area=area, text=data["tags"])

    context = {
        "form": form,
        "result": form.attempt(compare),
        "title": _("Stock-take"),
        "action": _("Compare"),
    }
    return render(request, "rfid/stock_take.html", context)
