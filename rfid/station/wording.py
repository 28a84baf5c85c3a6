"""The portal's sentence for each code that a station or the server gives."""

from django.utils.translation import gettext_lazy as _

SENTENCES = {
    "no_library": _("The station's computer lacks pyscard. Install it and start the station again."),
    "no_service": _("The smart card service is not running on the station's computer. Start it."),
    "not_allowed": _(
        "The station's user may not use the smart card service. The station's window says more."
    ),
    "short_reader": _(
        "This reader reaches only the start of a tag, and a label is longer. Use another reader."
    ),
    "no_reader": _("The station has no reader. Plug it in."),
    "no_tag": _("The tag left the reader too early. Present it again and hold it still."),
    "removed": _("The tag left the reader too early. Present it again and hold it still."),
    "foreign": _("This tag holds something else. Take another, or overwrite it."),
    "other_drive": _("This tag is another drive's label. Take another, or overwrite it."),
    "locked": _("This tag is locked for good. Take another."),
    "protected": _("This tag is protected by a password. Take another."),
    "too_small": _("This tag is too small for the label. Take a larger one, such as an NTAG215."),
    "unsupported": _("This kind of tag cannot be written. Take an NTAG213, 215, 216 or ISO 15693 tag."),
    "verify_failed": _("The tag did not read back what was written. Try again, or take another."),
    "used": _("This tag is already the label of %(detail)s in this batch. Take the next one."),
    "bound": "%(detail)s",
    "refused": "%(detail)s",
    "not_registered": _("The tag was written but not registered, so do not use it. %(detail)s"),
}


def sentence(code: str, detail: str = "") -> str:
    """A newer station may know codes that this server does not."""
    if code not in SENTENCES:
        return _("The station reported “%(code)s”. Its window says more.") % {"code": code}
    return str(SENTENCES[code]) % {"detail": detail}
