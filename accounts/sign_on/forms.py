from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from accounts.models import Role, Site, User
from common.forms import Form


class GroupRoleForm(Form):
    group = forms.CharField(
        label=_("Group or role at the provider"),
        max_length=255,
        help_text=_("Exactly as the provider sends it. The audit trail lists those of a refused sign-on."),
    )
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices)

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        is_global = actor.global_role == Role.ADMIN
        self.fields["site"] = forms.ModelChoiceField(
            Site.objects.visible_to(actor, Role.ADMIN),
            label=_("Site"),
            required=not is_global,
            empty_label=_("On every site") if is_global else None,
        )


class PolicyForm(Form):
    admins_need_second_factor = forms.BooleanField(
        label=_("Admins who log in with a password need a second factor"), required=False
    )


class LinkForm(Form):
    NEW = "new"

    account = forms.ChoiceField(label=_("Account"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        free = User.objects.filter(identity=None, is_active=True).order_by("username")
        self.accounts = {str(user.pk): user for user in free}
        field: Any = self.fields["account"]
        field.choices = [
            ("", "–"),
            (self.NEW, _("A new account")),
            *((key, f"{user.username} ({user.email or user})") for key, user in self.accounts.items()),
        ]

    @property
    def user(self) -> User | None:
        return self.accounts.get(self.cleaned_data["account"])
