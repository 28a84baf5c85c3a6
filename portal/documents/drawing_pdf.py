"""A drive's scale drawing on paper."""

from django.utils.translation import gettext as _

from common.pdf import Canvas
from common.pdf.canvas import INK, MUTED, TINT
from common.pdf.document import SMALL
from portal.drawing import WIDTH, Drawing, Point


def print_drawing(canvas: Canvas, drawing: Drawing, x: float, y: float, width: float, height: float) -> None:
    """Centred in the box, with the motor on the left."""
    scale = min(width / WIDTH, (height - SMALL.line_mm) / drawing.height)
    left = x + (width - WIDTH * scale) / 2
    top = y + (height - SMALL.line_mm - drawing.height * scale) / 2

    def at(point: Point) -> Point:
        return left + point[0] * scale, top + point[1] * scale

    pdf = canvas.pdf
    centres = [at((pulley.x, drawing.axis_y)) for pulley in drawing.pulleys]
    with pdf.local_context(draw_color=INK, fill_color=TINT, line_width=0.5):
        for pulley, centre in zip(drawing.pulleys, centres, strict=True):
            pdf.circle(*centre, pulley.radius * scale, style="DF")
        for start, end in (drawing.upper_span, drawing.lower_span):
            pdf.line(*at(start), *at(end))
    with pdf.local_context(draw_color=MUTED, fill_color=INK, line_width=0.15):
        for centre in centres:
            pdf.circle(*centre, 0.5, style="F")
        pdf.circle(*at(drawing.pluck), 1, style="F")
        pdf.set_dash_pattern(dash=1.5, gap=1)
        pdf.line(*centres[0], *centres[1])
    caption = _("To scale, motor on the left. Measure at the dot.")
    canvas.text(caption, x, top + drawing.height * scale, width, SMALL, align="C")
