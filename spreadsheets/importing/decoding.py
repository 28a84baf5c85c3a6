"""From a text file's bytes to its characters."""

import codecs
import re
from contextlib import suppress

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from spreadsheets.importing.findings import Question, QuestionError, UnreadableError

CODE_PAGES = {
    "cp1252": gettext_lazy("Windows, Western Europe and the Americas"),
    "cp1250": gettext_lazy("Windows, Central Europe"),
    "cp1251": gettext_lazy("Windows, Cyrillic"),
    "cp1253": gettext_lazy("Windows, Greek"),
    "cp1254": gettext_lazy("Windows, Turkish"),
    "cp1257": gettext_lazy("Windows, Baltic"),
    "cp850": "MS-DOS",
    "mac_roman": "Macintosh",
    "cp932": gettext_lazy("Japanese"),
    "gb18030": gettext_lazy("Chinese, simplified"),
    "cp950": gettext_lazy("Chinese, traditional"),
    "cp949": gettext_lazy("Korean"),
}
# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel's three kinds of CSV use in Western Europe and the Americas.
_WESTERN = ("cp1252", "cp850", "mac_roman")
# Characters whose Windows byte is no other common letter in Central Europe: è there is č, which must be asked.
_LETTERS, _SIGNS = "äöüßéáíóúçâôëîàåÄÖÜÉÁÇ", "°µ×–—„“”’€§®±\xa0"
_UNLIKELY = re.compile(
    rf"[^\x00-\x7f{_LETTERS}{_SIGNS}Ø]|[{_LETTERS}]{{3}}|[a-z][ÄÖÜÉ]|[a-zA-Z][°„“”€§®±][a-zA-Z]|Ø[a-zA-Z]"
)


def decode(content: bytes, encoding: str = "") -> tuple[str, str]:
    """The text, and the encoding that it was read in."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    encoding = encoding or _unmarked(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise UnreadableError(_("%(name)s is not a known encoding.") % {"name": encoding}) from None
    except UnicodeError as error:
        facts = {"line": content.count(b"\n", 0, getattr(error, "start", 0)) + 1, "name": encoding}
        message = _("Line %(line)d is not in the encoding %(name)s. Save the file as CSV UTF-8.")
        raise UnreadableError(message % facts) from None
    # Older programs pad with NUL and end a file with Ctrl-Z.
    return text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a"), encoding


def _unmarked(content: bytes) -> str:
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if even + odd > max(len(start) / 100, 20) or start.startswith(
        (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b")
    ):
        raise _not_a_table()
    with suppress(UnicodeDecodeError):
        content.decode()
        return "utf-8"
    likely: dict[str, str] = {}
    for name in _WESTERN:
        with suppress(UnicodeDecodeError):
            if not _UNLIKELY.search(text := content.decode(name)):
                likely.setdefault(text, name)
    if len(likely) == 1:
        return likely.popitem()[1]
    raise QuestionError(_which_code_page(content))


def _which_code_page(content: bytes) -> Question:
    choices = []
    for name, label in CODE_PAGES.items():
        with suppress(UnicodeDecodeError):
            words = re.findall(
                r"[^\s,;\"]{0,20}[^\x00-\x7f][^\s,;\"]{0,20}", _foreign_part(content.decode(name))
            )
            choices.append((name, f"{' '.join(list(dict.fromkeys(words))[:4])} ({label})"))
    return Question("encoding", _("The file does not name its encoding. Which spelling is right?"), choices)


def _foreign_part(text: str) -> str:
    first = re.search(r"[^\x00-\x7f]", text)
    return text[max(first.start() - 20, 0) :][:20_000] if first else ""


def _not_a_table() -> UnreadableError:
    return UnreadableError(_("This is neither a CSV file nor a workbook. Save it as CSV or XLSX."))
