"""A page of a PDF as pixels, drawn by PDFium. It may hold lines or a scan."""

from pathlib import Path
from typing import Any

import numpy as np

from rawseeds_bench.core import InputError
from rawseeds_bench.formats.maps.image import Greys
from rawseeds_bench.formats.maps.sheet import METRES_PER_INCH, Sheet, choose_scale, sheet_cell_m

_METRES_PER_POINT = METRES_PER_INCH / 72


def read_pdf(path: Path, scale: float | None = None, page: int | None = None) -> Sheet:
    """`scale` is the N of 1:N, and pages count from 1."""
    import pypdfium2

    try:
        with pypdfium2.PdfDocument(path.read_bytes()) as document:
            if not 1 <= (page or 1) <= len(document) or page == 0:
                raise InputError(path, f"has no page {page}", f"Give --page from 1 to {len(document)}.")
            notes = []
            if page is None and len(document) > 1:
                notes.append(f"Page 1 of {len(document)} was read. --page picks another.")
            return _sheet(path, document[(page or 1) - 1], scale, notes)
    except pypdfium2.PdfiumError as error:
        fix = "Save it again as PDF, with no password."
        raise InputError(path, f"is not a readable PDF ({str(error).rstrip('.')})", fix) from error


def _sheet(path: Path, page: Any, scale: float | None, notes: list[str]) -> Sheet:
    from pypdfium2 import raw

    scale, scale_notes = choose_scale(path, page.get_textpage().get_text_range(), scale)
    point_m = _METRES_PER_POINT * scale
    cell_m = sheet_cell_m(path, *(side * point_m for side in page.get_size()))
    original = _rendered(page, point_m / cell_m / 2, annotations=True)
    for text in page.get_objects([raw.FPDF_PAGEOBJ_TEXT]):
        raw.FPDFTextObj_SetTextRenderMode(text, raw.FPDF_TEXTRENDERMODE_INVISIBLE)
    greys = _rendered(page, point_m / cell_m, annotations=False)
    return Sheet(greys, original, cell_m, notes=(*notes, *scale_notes))


def _rendered(page: Any, pixels_per_point: float, *, annotations: bool) -> Greys:
    bitmap = page.render(pixels_per_point, grayscale=True, draw_annots=annotations)
    return np.array(bitmap.to_pil().convert("L"))[::-1]
