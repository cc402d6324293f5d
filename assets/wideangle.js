// A click on the section moves the shot, and a click among the times is offered as a pick.
"use strict";

(() => {
  const { onClick, onPlot, setView } = window.mohoscope;

  onPlot(".graph[data-shot]", (plot) => {
    onClick(plot, ({ clientX, clientY }) => {
      const [box, { xaxis, yaxis, yaxis2 }] = [plot.getBoundingClientRect(), plot._fullLayout];
      const along = (axis, pixel) => (axis && pixel >= axis._offset && pixel <= axis._offset + axis._length ? axis.p2d(pixel - axis._offset) : null);
      const [distance, depth, time] = [along(xaxis, clientX - box.left), along(yaxis, clientY - box.top), along(yaxis2, clientY - box.top)];
      if (distance === null || !xaxis.visible) return;
      if (time !== null) window.dash_clientside.set_props("wide-click", { data: [distance, time, Date.now()] });
      else if (depth !== null) setView("wide-angle", "at", Math.max(0, Number(distance.toFixed(1))));
    });
  });

  window.dash_clientside.wide = {
    /** Whoever moves the gradient's slider means it to count. */
    override(_, overrides) {
      if (!overrides.includes("gradient")) setView("wide-angle", "overrides", [...overrides, "gradient"]);
    },
  };
})();
