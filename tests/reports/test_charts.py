"""What a chart's exports hold, given what the browser shows."""

import base64
import csv
import io
import re

import numpy as np
import pytest
from PIL import Image

import bpso
from bpso.figures import over_time
from bpso.figures.chart import Chart, line
from bpso.reports import chart_view, images, race_report
from bpso.reports.pdf import svg_to_pdf

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="692" height="370" viewBox="0 0 692 370">{}</svg>'


def points(chart, hidden=(), **ranges):
    data = chart_view.to_csv(chart, {"ranges": ranges, "hidden": hidden})
    return [",".join(row[:4]).rstrip(",") for row in csv.reader(io.StringIO(data.decode("utf-8-sig")))][1:]


@pytest.mark.parametrize(
    ("ends", "falling", "place"),
    [
        ([1, 2], True, (0.56, 0.94)),
        ([8, 9], True, (0.12, 0.5)),
        ([8, 9], False, (0.12, 0.5)),
        ([1, 9], True, None),
    ],
)
def test_the_inset_goes_where_no_curve_runs(ends, falling, place):
    curves = [line("", np.array([0, 50, 100]), np.array([10, end, end]), {}) for end in ends]
    optimum = line("", [0, 100], [0, 0], {})
    assert over_time._free_place(curves, [*curves, optimum], 100, falling) == place


def test_a_csv_follows_the_zoom_and_the_hidden_lines():
    curve, level = line("a", [1, 2, 3, 4], [1000, 100, 10, 1], {}), line("level", [0, 4], [50, 50], {})
    chart = Chart("", [curve, level, line("w", [1, 2, 3], [7, 8, 9], {}, yaxis="y2")], {"yaxis": {"type": "log"}})
    assert len(points(chart)) == 9
    assert points(chart, [2], xaxis=[1.5, 3.5]) == ["a,2,100", "a,3,10", "level,1.5,50", "level,3.5,50"]
    assert points(chart, [1], yaxis=[2.5, 0.5]) == ["a,2,100", "a,3,10", "w,1,7", "w,2,8", "w,3,9"]
    assert points(chart, xaxis=[5, 6]) == []


def test_a_csv_follows_a_zoom_on_categories():
    boxes = [{"type": "box", "meta": name, "x": [name] * 2, "y": [1, 2]} for name in "abc"]
    assert points(Chart("", boxes), [0], xaxis=[0.5, 1.5], yaxis=[1.5, 3]) == ["c,c,2"]
    cells = {"type": "heatmap", "meta": "m", "x": ["0.4", "1"], "y": ["0.4", "1"], "z": [[1, 2], [3, 4]]}
    assert points(Chart("", [cells]), xaxis=[0.5, 1.5]) == ["m,1,0.4,2", "m,1,1,4"]


@pytest.mark.parametrize(
    ("ranges", "kept"),
    [({"xaxis": [0, 40]}, True), ({"xaxis2": [36, 38]}, True), ({"xaxis": [9, 20]}, False), ({"yaxis": [0, 9]}, False)],
)
def test_a_zoomed_export_has_no_inset(race, ranges, kept, monkeypatch):
    monkeypatch.setattr(over_time, "_free_place", lambda *args, **kwargs: (0.56, 0.94))
    spec = images.styled(race_report.race_charts(race, over_time.View())[0], "wide", {"ranges": ranges})
    assert any(trace.get("xaxis") == "x2" for trace in spec["data"]) == kept
    assert ("xaxis2" in spec["layout"]) == ("magnified" in str(spec["layout"])) == kept


def test_in_a_notebook_the_magnified_finish_stands_beside_the_curves(race, monkeypatch):
    monkeypatch.setattr(over_time, "_free_place", lambda *args, **kwargs: (0.56, 0.94))
    layout = bpso.figures.convergence(race.results).layout
    assert layout.xaxis.domain[1] < layout.xaxis2.domain[0]


def test_a_pdf_has_the_print_width_without_chrome(no_chrome):
    width = re.search(rb"/MediaBox ?\[0 0 ([\d.]+)", svg_to_pdf(SVG.format("")))[1]
    assert round(float(width) / 72 * 25.4) == 183


def test_a_pdf_takes_embedded_images_and_never_a_file_of_the_server(tmp_path):
    Image.new("RGB", (2, 2)).save(path := tmp_path / "private.png")
    embedded = "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()
    for address, shown in ((embedded, True), (path, False)):
        pdf = svg_to_pdf(SVG.format(f'<image width="9" height="9" href="{address}"/>'))
        assert bool(re.search(rb"/Subtype ?/Image", pdf)) == shown


@pytest.mark.parametrize("svg", ["", "<svg", "<p/>", '<!DOCTYPE svg [<!ENTITY a "b">]>' + SVG.format("&a;")])
def test_what_is_no_chart_gives_no_pdf(svg):
    with pytest.raises(bpso.InputError, match="could not be read"):
        svg_to_pdf(svg)
