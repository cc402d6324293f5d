// One cursor over all the panels of a comparison, with each panel's value; a click moves the probe.
"use strict";

(() => {
  const attached = new WeakSet();

  function panels(plot) {
    return Object.entries(plot._fullLayout._plots).map(([id, { xaxis, yaxis }]) => ({
      xaxis,
      yaxis,
      cells: plot._fullData.find((trace) => trace.type === "heatmap" && trace.xaxis + trace.yaxis === id),
    }));
  }

  function pointAt(plot, { clientX, clientY }) {
    const box = plot.getBoundingClientRect();
    for (const { xaxis, yaxis } of panels(plot)) {
      const [x, y] = [clientX - box.left - xaxis._offset, clientY - box.top - yaxis._offset];
      if (xaxis.visible && x >= 0 && x <= xaxis._length && y >= 0 && y <= yaxis._length) return [xaxis.p2d(x), yaxis.p2d(y)];
    }
    return null;
  }

  function showCursor(plot, point) {
    const holder = plot.closest(".graph");
    holder.querySelectorAll(".cursor").forEach((cursor) => cursor.remove());
    window.mohoscope.cuts.hover(point, plot._fullLayout.meta?.map);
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

  window.mohoscope.watch(".graph[data-panels] .js-plotly-plot", (plot) => {
    if (attached.has(plot) || !plot.on) return;
    attached.add(plot);
    const { cuts, onClick } = window.mohoscope;
    const view = plot.closest(".graph").dataset.panels;
    plot.addEventListener("pointermove", (event) => showCursor(plot, pointAt(plot, event)));
    plot.addEventListener("pointerleave", () => showCursor(plot, null));
    onClick(plot, (event) => cuts.probe(view, pointAt(plot, event), plot._fullLayout.meta?.map));
    cuts.followRegion(plot, view, () => plot._fullLayout.meta?.map);
  });
})();
