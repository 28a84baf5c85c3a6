from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.access import require_role_anywhere, user_of
from accounts.models import Role, User
from common.forms import posted
from drives.models import Drive
from drives.pages import drive_for
from measurements.survey.forms import AddedDriveForm, SurveyForm
from measurements.survey.presentation import value_text
from measurements.survey.questions import corrections_for, questions_for
from measurements.survey.records import add_drive_to_named_machine, correctable_fields, record_survey


def survey(request: HttpRequest, pk: int) -> HttpResponse:
    """Takes the drive page's survey form. With `?correct`, it asks again for what the user has just entered."""
    user, drive = user_of(request), drive_for(request, pk, Role.TECHNICIAN)
    own = correctable_fields(drive, user, timezone.now()) if "correct" in request.GET else set()
    form = SurveyForm(posted(request), questions=corrections_for(drive, own) or questions_for(drive))
    for name in own:
        form.fields[name].help_text = _("Now: %(value)s") % {"value": value_text(name, getattr(drive, name))}
    if form.attempt(lambda _data: _record(user, drive, form)):
        return redirect(drive)
    return render(request, "survey/page.html", {"survey_form": form, "drive": drive, "correcting": bool(own)})


def _record(user: User, drive: Drive, form: SurveyForm) -> Drive:
    try:
        return record_survey(actor=user, drive=drive, **form.arguments())
    except PermissionDenied as error:
        # Somebody filled the field meanwhile. The form keeps the other entries.
        raise ValidationError(str(error)) from error


def add(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    require_role_anywhere(user, Role.TECHNICIAN)
    form = AddedDriveForm(posted(request), initial=request.GET.dict(), user=user)
    if drive := form.attempt(lambda _data: add_drive_to_named_machine(actor=user, **form.arguments())):
        messages.success(request, _("The drive is added. Print its label further down."))
        return redirect(drive)
    context = {
        "form": form,
        "title": _("Add a drive"),
        "lead": _("For a drive that the list lacks. Its pulleys and motor come next."),
        "cancel_url": reverse("drives"),
    }
    return render(request, "form_page.html", context)
