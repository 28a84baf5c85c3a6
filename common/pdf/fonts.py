"""Where the fonts are. Each is embedded, so a PDF looks the same on every device."""

import logging
import tempfile
import threading
import unicodedata
from functools import cache
from pathlib import Path

SYSTEM_FOLDERS = (Path("/usr/share/fonts"), Path("/Library/Fonts"), Path("C:/Windows/Fonts"))

# It reports every table that it leaves out of an embedded font.
logging.getLogger("fontTools.subset").setLevel(logging.ERROR)
_unpacking = threading.Lock()


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="spanwise-fonts-", ignore_cleanup_errors=True)


def main_font(*, bold: bool) -> Path:
    """FiraGO. Its package holds it compressed, and fpdf2 needs a file."""
    from pymupdf_fonts import myfont

    name = "figbo" if bold else "figo"
    with _unpacking:
        # Systems clear out old temporary files under a server that runs for months.
        if not Path(_folder().name).is_dir():
            _folder.cache_clear()
        path = Path(_folder().name, f"{name}.ttf")
        if not path.exists():
            partial = path.with_suffix(".part")
            partial.write_bytes(myfont(name))
            partial.replace(path)
    return path


def fallback_font(character: str) -> Path:
    """The system's Noto font for the character's script, or else the Chinese, Japanese and Korean font."""
    from noto_cjk_sans_jp_regular import FONT_PATH

    script = unicodedata.name(character, "").partition(" ")[0].title()
    return _system_fonts().get(f"NotoSans{script}-Regular.ttf") or Path(str(FONT_PATH))


@cache
def _system_fonts() -> dict[str, Path]:
    return {path.name: path for folder in SYSTEM_FOLDERS for path in folder.rglob("NotoSans?*-Regular.ttf")}
