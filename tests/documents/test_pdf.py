"""The PDF base, read back with PDFium."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from common.pdf import A4, LETTER, Canvas, Document, Paper, Style, fonts, pdf_response
from tests.printed import Printed


def page_with(text, bold=False):
    canvas = Canvas(Paper(120, 20), title="Test")
    canvas.add_page()
    canvas.text(text, 5, 5, 110, Style(14, bold=bold))
    return canvas.output()


@pytest.mark.parametrize("bold", [False, True])
@pytest.mark.parametrize(
    "name", ["Łódź Şişli Việt", "Ανεμιστήρας", "Дымосос", "送风机 F-1 ポンプ 송풍기", "מפוח"]
)
def test_a_name_reads_back(name, bold):
    assert Printed(page_with(name, bold)).text == name


def test_thai_keeps_its_marks():
    # PDFium lists a mark that is placed over a letter apart from its word.
    assert set(Printed(page_with("พัดลม")).text) - {" "} == set("พัดลม")


def test_arabic_letters_join():
    # Joined, these three letters are one shape with no blank column in it.
    printed = Printed(page_with("سعس"))
    left, top, right, bottom = (round(mm * 10) for mm in printed.ink_mm())
    image = printed.image(dpi=254)
    assert all(image.crop((x, top, x + 1, bottom)).getextrema()[0] < 200 for x in range(left, right))


def test_hebrew_runs_from_right_to_left():
    page = Printed(page_with("אב")).pdf[0].get_textpage()
    lefts = {page.get_text_range(index, 1): page.get_charbox(index)[0] for index in range(2)}
    assert lefts["א"] > lefts["ב"]


def test_markup_stays_text_and_controls_go():
    text = r"<b>a</b> **b** {nb} [c](d) ) Tj \ &amp;"
    assert Printed(page_with(text)).text == text
    assert Printed(page_with("a\x00\u202eb\U000f0000")).text == "ab□"


def test_a_long_table_repeats_its_header_on_numbered_pages():
    document = Document(LETTER, title="Report", footer="Main site")
    document.table(("Drive", "Hz"), [(f"F-{n}.", "20") for n in range(100)], shares=(3, 1), align="LR")
    printed = Printed(document.output())
    assert printed.size_mm == (215.9, 279.4)
    assert len(printed.pages) == 3
    for number, page in enumerate(printed.pages, 1):
        assert page.startswith("Report Drive Hz")
        assert page.endswith(f"Main site Page {number} of 3")
    assert all(printed.text.count(f"F-{n}.") == 1 for n in range(100))


def test_a_qr_code_scans_on_a_page_of_exact_size():
    canvas = Canvas(Paper(50, 30), title="Label")
    canvas.add_page()
    canvas.qr("https://example.com/d/1", 0, 0, 30)
    printed = Printed(canvas.output())
    assert (printed.size_mm, printed.codes()) == ((50, 30), ["https://example.com/d/1"])


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.text("Wi ж-\n", max_size=150), st.integers(8, 80))
def test_wrapped_text_keeps_its_letters_and_its_width(text, width):
    canvas = Canvas(Paper(120, 400), title="Test")
    canvas.add_page()
    canvas.text(f"x{text}", 10, 5, width, max_lines=None)
    printed = Printed(canvas.output())
    assert [printed.text.count(letter) for letter in "Wiж"] == [text.count(letter) for letter in "Wiж"]
    assert printed.ink_mm()[2] <= 10 + width + 0.2


def test_threads_do_not_mix_their_documents():
    names = ["Fan", "送风机", "Дымосос", "ポンプ"]
    with ThreadPoolExecutor(4) as pool:
        contents = list(pool.map(page_with, names))
    assert [Printed(content).text for content in contents] == names


def test_fonts_return_after_temporary_files_were_cleared():
    shutil.rmtree(fonts.main_font(bold=False).parent)
    assert "Again" in Printed(Document(A4, title="Again").output()).text


def test_importing_loads_no_library():
    script = "import sys, common.pdf; sys.exit(bool({'fpdf', 'pymupdf_fonts'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ('../F"1\r\nX: y', 'filename="F-1-X-y.pdf"'),
        ("///", 'filename="document.pdf"'),
        ("Lüfter", "filename*=utf-8''L%C3%BCfter.pdf"),
    ],
)
def test_file_names(name, expected):
    assert pdf_response(b"", name)["Content-Disposition"] == f"inline; {expected}"


def test_the_systems_font_is_found_by_script(monkeypatch, tmp_path):
    tamil = tmp_path / "NotoSansTamil-Regular.ttf"
    tamil.touch()
    monkeypatch.setattr(fonts, "SYSTEM_FOLDERS", (tmp_path / "missing", tmp_path))
    monkeypatch.setattr(fonts, "_system_fonts", fonts._system_fonts.__wrapped__)
    assert fonts.fallback_font("த") == tamil
    assert "CJK" in fonts.fallback_font("送").name


@pytest.mark.parametrize("first", ["送 fan", "fan 送", "送", "送 מפוח"])
def test_the_line_after_a_fallback_font_is_legible(first):
    document = Document(A4, title="Title")
    document.paragraph(f"{first}\nMind the guard.")
    assert "Mind the guard." in Printed(document.output()).text
