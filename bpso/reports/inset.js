// Hides a chart's inset while the large chart is zoomed, since a curve could then run beneath it.
// `home` gives the x range that counts as not zoomed.
function hideInsetWhileZoomed(plot, home) {
  const update = () => {
    const { xaxis, yaxis, annotations = [] } = plot.layout;
    const title = annotations.findIndex((note) => note.name === "inset");
    const zoomed = yaxis.autorange === false || (!xaxis.autorange && String(xaxis.range) !== String(home()));
    for (const part of plot.querySelectorAll(`.x2y2, .annotation[data-index="${title}"]`)) {
      part.style.display = title >= 0 && zoomed ? "none" : "";
    }
  };
  for (const event of ["plotly_afterplot", "plotly_relayout"]) plot.on(event, update);
  update();
}
