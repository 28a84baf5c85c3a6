"""The filters above the lists."""

from typing import Any, TypeVar

from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.access import user_of
from accounts.models import Site
from common.forms import Form
from drives.models import BeltSet, Drive, Machine
from drives.search import areas_of, matching
from measurements.models import Alert, Check, CheckStatus

Rows = TypeVar("Rows", bound=QuerySet)


class FilterSelect(forms.Select):
    """Django's own renders two templates for each option, and a plant may have hundreds of areas."""

    template_name = "measurements/_filter_select.html"


class PlaceFilter(Form):
    """Site and area. A value that is not valid matches nothing."""

    site = forms.TypedChoiceField(label=_("Site"), coerce=int, required=False, widget=FilterSelect)
    area = forms.CharField(label=_("Area"), required=False, widget=FilterSelect)

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request.GET)
        self.user = user_of(request)
        self.sites = Site.objects.visible_to(self.user).in_bulk()
        site_field: Any = self.fields["site"]
        site_field.choices = [("", _("All sites")), *((pk, site.name) for pk, site in self.sites.items())]
        if len(self.sites) < 2:
            site_field.widget = forms.HiddenInput()

    def offer_areas(self) -> None:
        areas = [(area, area) for area in areas_of(self.sites)]
        self.fields["area"].widget.choices = [("", _("All areas")), *areas]

    def in_place(self, rows: Rows, *, site: str, area: str) -> Rows:
        if not self.is_valid():
            return rows.none()
        wanted = {site: self.cleaned_data["site"], area: self.cleaned_data["area"]}
        return rows.filter(**{path: value for path, value in wanted.items() if value})

    @property
    def is_used(self) -> bool:
        return any(self.data.get(name) for name in self.fields)


class MachineFilter(PlaceFilter):
    q = forms.CharField(
        label=_("Search"), required=False, widget=forms.SearchInput({"placeholder": _("Search")})
    )
    state = forms.ChoiceField(
        label=_("State"), required=False, choices=[("", _("In service")), ("retired", _("Retired"))]
    )
    field_order = ["q", "site", "area", "state"]

    def machines(self) -> QuerySet[Machine]:
        machines = self.in_place(Machine.objects.visible_to(self.user), site="site_id", area="area")
        return self._narrowed(machines).order_by("area", "name", "pk")

    def _narrowed(self, rows: Rows) -> Rows:
        in_service = self.cleaned_data.get("state") != "retired"
        return matching(rows.filter(retired_at__isnull=in_service), self.cleaned_data.get("q", ""))


class DriveFilter(MachineFilter):
    state = forms.ChoiceField(
        label=_("State"),
        required=False,
        widget=FilterSelect,
        choices=[
            ("", _("In service")),
            ("alert", _("In alert")),
            ("overdue", _("Overdue")),
            ("due", _("Due")),
            ("incomplete", _("No set value")),
            ("unfitted", _("No belts recorded")),
            ("retired", _("Retired")),
        ],
    )

    def drives(self) -> QuerySet[Drive]:
        drives = self._narrowed(
            self.in_place(Drive.objects.visible_to(self.user), site="site_id", area="machine__area")
        )
        now, this_drive = timezone.now(), OuterRef("pk")
        waiting = Check.objects.filter(drive=this_drive, status=CheckStatus.OPEN)
        conditions: dict[str, Any] = {
            "alert": Exists(Alert.objects.filter(drive=this_drive, resolved_at=None)),
            "overdue": Exists(waiting.filter(due_at__lt=now)),
            "due": Exists(waiting.filter(opens_at__lte=now, due_at__gte=now)),
            "incomplete": Q(has_set_value=False),
            "unfitted": ~Exists(BeltSet.objects.filter(drive=this_drive, removed_at=None)),
        }
        if (state := self.cleaned_data.get("state")) in conditions:
            drives = drives.filter(conditions[state])
        return drives.order_by("code_key", "site_id")
