import re

from django.http import HttpResponse
from django.utils.http import content_disposition_header

_MAX_NAME_BYTES = 200


def pdf_response(content: bytes, name: str) -> HttpResponse:
    """Opens in the browser. `name` may be users' text; the file name keeps its letters and digits."""
    stem = re.sub(r"\W+", "-", name).encode()[:_MAX_NAME_BYTES].decode(errors="ignore").strip("-")
    disposition = content_disposition_header(as_attachment=False, filename=f"{stem or 'document'}.pdf")
    headers = {"Content-Disposition": disposition, "Cache-Control": "private, no-store"}
    return HttpResponse(content, content_type="application/pdf", headers=headers)
