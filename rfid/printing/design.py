"""A site's logo and address."""

from io import BytesIO

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.access import require_role
from accounts.models import Role, Site, User
from rfid.models.printing import LabelDesign

MAX_ADDRESS_LINES, MAX_LINE_LENGTH = 2, 60
MAX_LOGO_KB, MAX_LOGO_MEGAPIXELS = 900, 16
_STORED_PIXELS = (800, 300)


@transaction.atomic
def save_design(*, actor: User | None, site: Site, address: str, logo: bytes | None = None) -> LabelDesign:
    """A logo of None keeps the present one, and empty bytes remove it."""
    require_role(actor, Role.ADMIN, site.pk)
    lines = [" ".join(line.split()) for line in address.splitlines() if line.strip()]
    if len(lines) > MAX_ADDRESS_LINES or any(len(line) > MAX_LINE_LENGTH for line in lines):
        message = _("A label has room for %(lines)d lines of %(length)d characters.")
        raise ValidationError({"address": message % {"lines": MAX_ADDRESS_LINES, "length": MAX_LINE_LENGTH}})
    changes: dict[str, str | bytes] = {"address": "\n".join(lines)}
    if logo is not None:
        changes["logo_png"] = logo and _as_png(logo)
    return LabelDesign.objects.update_or_create(site=site, defaults=changes)[0]


def _as_png(upload: bytes) -> bytes:
    """Only the pixels are kept: upright, on white, and no more than a label can show."""
    from PIL import Image, ImageOps

    limits = {"size": MAX_LOGO_KB, "pixels": MAX_LOGO_MEGAPIXELS}
    too_large = ValidationError(
        {"logo": _("A logo may have %(size)d kB and %(pixels)d megapixels.") % limits}
    )
    if len(upload) > MAX_LOGO_KB * 1000:
        raise too_large
    try:
        with Image.open(BytesIO(upload), formats=("PNG", "JPEG")) as opened:
            if opened.width * opened.height > MAX_LOGO_MEGAPIXELS * 10**6:
                raise too_large
            image = ImageOps.exif_transpose(opened)
            if image.mode == "I;16":  # converting would clip it to white
                image = image.point(lambda grey: grey / 257)
            image = image.convert("RGBA")
    except Image.DecompressionBombError as error:
        raise too_large from error
    except (OSError, SyntaxError, ValueError) as error:
        raise ValidationError({"logo": _("That is not a readable PNG or JPEG image.")}) from error
    image.thumbnail(_STORED_PIXELS)
    on_white, png = Image.new("RGB", image.size, "white"), BytesIO()
    on_white.paste(image, mask=image)
    on_white.save(png, "PNG", optimize=True)
    return png.getvalue()
