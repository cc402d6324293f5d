// One cursor over all the panels of a comparison, with each panel's value; a click moves the probe.
"use strict";

(() => {
  const { isMap, maps, onClick, onPlot } = window.mohoscope;

  function panels(plot) {
    return Object.entries(plot._fullLayout._plots).map(([id, { xaxis, yaxis }]) => ({
      xaxis,
      yaxis,
      cells: plot._fullData.find((trace) => trace.type === "heatmap" && trace.xaxis + trace.yaxis === id),
    }));
  }

  function showCursor(plot, point) {
    const holder = plot.parentElement;
    holder.querySelectorAll(".cursor").forEach((cursor) => cursor.remove());
    window.mohoscope.cuts.hover(point, isMap(plot));
    if (!point) return;
    for (const { xaxis, yaxis, cells } of panels(plot)) {
      const cursor = holder.appendChild(document.createElement("div"));
      cursor.className = "cursor";
      cursor.style.left = `${xaxis._offset + xaxis.d2p(point[0])}px`;
      cursor.style.top = `${yaxis._offset + yaxis.d2p(point[1])}px`;
      const value = cells?.z[Math.round((point[1] - cells.y0) / cells.dy)]?.[Math.round((point[0] - cells.x0) / cells.dx)];
      if (Number.isFinite(value)) cursor.appendChild(document.createElement("span")).textContent = Number(value.toPrecision(4));
    }
  }

  onPlot(".graph[data-panels]", (plot) => {
    const { cuts } = window.mohoscope;
    const view = plot.closest(".graph").dataset.panels;
    plot.addEventListener("pointermove", (event) => showCursor(plot, maps.placeAt(plot, event)));
    plot.addEventListener("pointerleave", () => showCursor(plot, null));
    onClick(plot, (event) => cuts.probe(view, maps.placeAt(plot, event), isMap(plot)));
    cuts.followRegion(plot, view, () => isMap(plot));
  });
})();
