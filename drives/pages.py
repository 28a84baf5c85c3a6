"""What the pages of a drive or a machine share."""

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from accounts.access import require_role, user_of
from accounts.models import Role
from drives.models import Drive, Machine
from drives.register import sharing_site


def drive_for(request: HttpRequest, pk: int, least: Role = Role.VIEWER) -> Drive:
    """The drive, if the user has that role there. Times in the request's forms are then the site's."""
    user = user_of(request)
    drive = get_object_or_404(
        Drive.objects.visible_to(user).select_related("site", "machine", "revision"), pk=pk
    )
    require_role(user, least, drive.site_id)
    timezone.activate(drive.site.zone)
    return sharing_site(drive)


def machine_for(request: HttpRequest, pk: int, least: Role = Role.VIEWER) -> Machine:
    """Like `drive_for`."""
    user = user_of(request)
    machine = get_object_or_404(Machine.objects.visible_to(user).select_related("site"), pk=pk)
    require_role(user, least, machine.site_id)
    timezone.activate(machine.site.zone)
    return machine
