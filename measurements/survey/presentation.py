from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from drives.models import Drive
from drives.units import quantity_text
from drives.wording import field_label
from measurements.models import SurveyEntry

_FIELD_ORDER = [field.name for field in Drive._meta.fields]


def value_text(name: str, value: Any) -> str:
    return value if isinstance(value, str) else quantity_text(value, name)


def entry_text(entry: SurveyEntry) -> str:
    """Such as "motor pulley 140 mm (148.4 mm outside), measured span 650 mm"."""
    parts = []
    # In the drive's own order, since PostgreSQL does not keep that of JSON keys.
    for name in sorted(entry.values, key=_FIELD_ORDER.index):
        value = entry.values[name]
        text = f"{field_label(name)} {value_text(name, value)}"
        outside_mm = entry.outside_diameters_mm.get(name, value)
        if outside_mm != value:
            text += " " + _("(%(size)s outside)") % {"size": quantity_text(outside_mm, name)}
        parts.append(text)
    return str(capfirst(", ".join(parts)))
