from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts.models import Role, Site, User, roles_from
from common.forms import Form
from drives.fields import fields_for
from drives.identifiers import fold
from drives.models import Drive
from measurements.models import Assignment, NotificationSettings, Occasion, Webhook


class SettingsForm(Form):
    def __init__(self, *args: Any, wishes: NotificationSettings, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= fields_for(NotificationSettings, ("reminders", "alerts", "digest"))
        self.fields["digest_hour"] = forms.TypedChoiceField(
            label=_("Time of the digest"),
            coerce=int,
            choices=[(hour, f"{hour:02d}:00") for hour in range(24)],
        )
        self.initial = {name: getattr(wishes, name) for name in self.fields}


class AssignmentForm(Form):
    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.site = site
        # With those that have lost their machines, so that their assignments can be taken away.
        assigned = Assignment.objects.filter(site=site).values_list("area", flat=True)
        areas = [
            (area, area)
            for area in sorted({*site.machines.values_list("area", flat=True).distinct(), *assigned} - {""})
        ]
        self.fields["area"] = forms.ChoiceField(label=_("Area"), choices=[("", "–"), *areas], required=False)
        self.fields["drive"] = forms.CharField(label=_("Or one drive's code"), max_length=64, required=False)
        self.fields["user"] = forms.ModelChoiceField(
            site.people(roles_from(Role.TECHNICIAN)).order_by("username"),
            label=_("Person"),
            required=False,
            empty_label=_("Nobody: the planners are told"),
        )

    def clean_drive(self) -> Drive | None:
        code = self.cleaned_data["drive"]
        drive = self.site.drives.filter(code_key=fold(code)).first()
        if code and drive is None:
            raise ValidationError(_("This site has no drive with that code."))
        return drive


class WebhookForm(Form):
    def __init__(self, *args: Any, user: User, webhook: Webhook, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= fields_for(Webhook, ("name", "url"))
        sites = Site.objects.visible_to(user, Role.ADMIN)
        self.fields["site"] = forms.ModelChoiceField(sites, label=_("Site"), empty_label=None)
        events = [choice for choice in Occasion.choices if choice[0] != Occasion.OTHER]
        self.fields["events"] = forms.MultipleChoiceField(
            label=_("Events"), choices=events, widget=forms.CheckboxSelectMultiple
        )
        self.fields |= fields_for(Webhook, ("is_active",))
        if webhook.pk:
            self.initial = {name: getattr(webhook, name) for name in self.fields}
