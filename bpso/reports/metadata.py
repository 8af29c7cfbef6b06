"""What an image file says of itself: what made it, which a printed chart has no room to show, and its size on paper."""

import html
import io
import struct
import zlib

from bpso.figures.chart import Chart

_PNG_HEAD = 33  # bytes: the signature and the IHDR chunk


def with_metadata(image: bytes, kind: str, chart: Chart, scale: float = 1) -> bytes:
    """`kind` is "pdf", "png" or "svg"."""
    if kind == "pdf":
        from pypdf import PdfWriter

        pdf = PdfWriter(clone_from=io.BytesIO(image))
        pdf.pdf_header = image[: len(b"%PDF-1.7")]  # or pypdf would claim an older version
        pdf.add_metadata({"/Title": _printable(chart.title), "/Subject": _printable(chart.caption)})
        pdf.write(out := io.BytesIO())
        return out.getvalue()
    head = _PNG_HEAD if kind == "png" else image.index(b">") + 1
    return image[:head] + metadata(kind, chart, scale) + image[head:]


def metadata(kind: str, chart: Chart, scale: float) -> bytes:
    """What follows the header of a PNG, or the opening tag of an SVG."""
    title, caption = _printable(chart.title), _printable(chart.caption)
    if kind != "png":
        return f"<desc>{html.escape(title)}. {html.escape(caption)}</desc>".encode()
    per_metre = round(scale * 96 / 0.0254)
    size = _chunk(b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1))
    return size + _text_chunk("Title", title) + _text_chunk("Description", caption)


def _text_chunk(key: str, text: str) -> bytes:
    return _chunk(b"iTXt" + key.encode() + bytes(5) + text.encode())  # the zeros say: not compressed, no language


def _chunk(body: bytes) -> bytes:
    """`body` starts with the four letters of its type."""
    return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))


def _printable(text: str) -> str:
    """A control character in a name would make an SVG unreadable."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
