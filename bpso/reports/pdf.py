"""A PDF from the SVG that a browser drew of a chart. It needs no Chrome on this machine."""

import re
from xml.etree import ElementTree

from bpso.support.errors import InputError

_MOST_CHARACTERS = 20_000_000
_SVG = "http://www.w3.org/2000/svg"
_POINTS_PER_PIXEL = 72 / 96
_BEYOND_HELVETICA = re.compile("[\u2600-\u27bf]")  # stars and other signs


def svg_to_pdf(svg: str) -> bytes:
    import vl_convert

    if len(svg) > _MOST_CHARACTERS:
        raise InputError("This chart has too many points for a PDF. Zoom in, hide some lines, or take a PNG.")
    try:
        return vl_convert.svg_to_pdf(_prepared(svg))
    except (ElementTree.ParseError, KeyError, ValueError, RecursionError):
        raise InputError("The browser's drawing of the chart could not be read.") from None


def _prepared(svg: str) -> str:
    if "<!" in svg:
        raise ValueError("Plotly declares no entities")
    root = ElementTree.fromstring(svg)
    for element in root.iter():
        # The converter would read any file or address that an image names, and a visitor sends this drawing.
        for key, value in list(element.items()):
            if key.endswith("href") and not value.startswith("data:image/png;base64,"):
                del element.attrib[key]
        # Left to itself, the converter takes the first font that has the sign, even a bold one.
        if element.tag == f"{{{_SVG}}}text" and _BEYOND_HELVETICA.search("".join(element.itertext())):
            element.set("style", element.get("style", "").replace("font-family:", "font-family: 'DejaVu Sans',"))
    for side in ("width", "height"):  # the converter takes a pixel for a point; the viewBox scales the drawing
        root.set(side, str(float(root.attrib[side]) * _POINTS_PER_PIXEL))
    return ElementTree.tostring(root, encoding="unicode")
