// A box dragged on the map of turning points becomes the view's region.
"use strict";

window.dash_clientside.delays = {
  box(selected) {
    if (!selected?.range) return;
    const [x, y] = [selected.range.x, selected.range.y].map((ends) => [...ends].sort((a, b) => a - b));
    const edges = [...x, Math.max(y[0], -90), Math.min(y[1], 90)];
    window.mohoscope.setView("delays", "box", edges.map((edge) => Number(edge.toFixed(2))).join(","));
  },
};
