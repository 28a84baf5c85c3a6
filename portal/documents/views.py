"""A drive's data sheet and its printouts."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from accounts.access import user_of
from accounts.models import Role
from common.forms import posted
from common.pdf import pdf_response
from drives.models import Drive
from drives.pages import drive_for
from portal.documents.forms import DataSheetForm
from portal.documents.frame import paper_for
from portal.documents.job_card import job_card_pdf
from portal.documents.sheet_pdf import data_sheet_pdf
from portal.documents.sheets import filled_sections, save_data_sheet, sheet_of
from portal.models import DataSheet, SheetKind


@require_safe
def sheet_page(request: HttpRequest, pk: int) -> HttpResponse:
    drive = drive_for(request, pk)
    sheet = sheet_of(drive)
    sections = [
        (title, known)
        for title, filled in filled_sections(drive, sheet)
        if (known := [(entry.label, text) for entry, text in filled if text])
    ]
    may_plan = user_of(request).has_role(Role.PLANNER, drive.site_id)
    context = {"drive": drive, "sheet": sheet, "sections": sections, "may_plan": may_plan}
    return render(request, "documents/sheet.html", context)


def sheet_edit(request: HttpRequest, pk: int) -> HttpResponse:
    drive = drive_for(request, pk, Role.PLANNER)
    sheet = _asked_for(request, drive)
    form, user = DataSheetForm(posted(request), sheet=sheet), user_of(request)
    if form.attempt(lambda data: save_data_sheet(actor=user, drive=drive, kind=sheet.kind, changes=data)):
        messages.success(request, _("Saved."))
        return redirect("data-sheet", drive.pk)
    context = {"form": form, "title": str(sheet), "parent": drive, "sheet": sheet}
    return render(request, "documents/sheet_form.html", context)


@require_safe
def sheet_print(request: HttpRequest, pk: int) -> HttpResponse:
    return sheet_response(request, drive_for(request, pk))


@require_safe
def job_card_print(request: HttpRequest, pk: int) -> HttpResponse:
    return job_card_response(request, drive_for(request, pk))


def sheet_response(request: HttpRequest, drive: Drive) -> HttpResponse:
    sheet = _asked_for(request, drive)
    return pdf_response(data_sheet_pdf(drive, sheet, paper_for(request)), f"{sheet} {drive.code}")


def job_card_response(request: HttpRequest, drive: Drive) -> HttpResponse:
    return pdf_response(job_card_pdf(drive, paper_for(request)), f"{_('Job card')} {drive.code}")


def _asked_for(request: HttpRequest, drive: Drive) -> DataSheet:
    """The drive's sheet, as the kind that `?kind=` names."""
    sheet = sheet_of(drive)
    if (kind := request.GET.get("kind", "")) in SheetKind.values:
        sheet.kind = kind
    return sheet
