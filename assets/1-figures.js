// What every figure does once it is drawn: its room, its reset, and a section's exaggeration.
"use strict";

(() => {
  const { watch } = window.mohoscope;
  const THINNEST_SECTION = 20; // px

  /** Calls `attach` once for each figure within `selector`. */
  function onPlot(selector, attach) {
    const attached = new WeakSet();
    watch(`${selector} .js-plotly-plot`, (plot) => {
      if (attached.has(plot) || !plot.on || !plot._fullLayout) return;
      attached.add(plot);
      attach(plot);
    });
  }

  /** Calls `follow` now, and after each drawing or change of size. */
  function onDrawn(plot, follow) {
    let due = false;
    const soon = () => {
      if (due) return;
      due = true;
      requestAnimationFrame(() => {
        due = false;
        if (plot.isConnected && plot._fullLayout) follow();
      });
    };
    ["plotly_afterplot", "plotly_react", "plotly_relayout", "plotly_relayouting"].forEach((event) => plot.on(event, soon));
    new ResizeObserver(soon).observe(plot.closest(".graph"));
    soon();
  }

  const span = (axis) => Math.abs(axis.range[1] - axis.range[0]);
  const isMap = (plot) => Boolean(plot.layout?.yaxis?.scaleanchor) && plot.layout.xaxis?.ticksuffix === "°";

  function exaggeration(plot) {
    const { xaxis, yaxis } = plot._fullLayout;
    return yaxis._length / span(yaxis) / (xaxis._length / span(xaxis));
  }

  function exaggerationLabel(plot) {
    const times = exaggeration(plot);
    return `Vertical exaggeration ${Number(times.toPrecision(times < 100 ? 2 : 3))}:1`;
  }

  /** The size within `room` at which a section has the exaggeration that the user asked for. */
  function trueSize(plot, room) {
    const { width, height, _size, yaxis, meta } = plot._fullLayout;
    const margins = { width: width - _size.w, height: height - _size.h };
    const across = room.width - margins.width;
    const down = room.height - margins.height;
    const whenFull = (exaggeration(plot) * (down / _size.h)) / (across / _size.w);
    const factor = meta.exaggeration / whenFull;
    const thinnest = (THINNEST_SECTION * _size.h) / yaxis._length;
    return {
      width: Math.round(margins.width + Math.max(across / Math.max(factor, 1), THINNEST_SECTION)),
      height: Math.round(margins.height + Math.max(down * Math.min(factor, 1), thinnest)),
    };
  }

  // The figure itself shrinks. Plotly's own way, constrain "domain", keeps the last figure's ranges.
  function fitSection(plot) {
    const holder = plot.closest(".graph");
    const { meta } = plot._fullLayout;
    const room = { width: holder.clientWidth, height: holder.clientHeight };
    const size = meta?.exaggeration && room.width ? trueSize(plot, room) : {};
    for (const side of ["width", "height"]) holder.style.setProperty(`--${side}`, size[side] ? `${size[side]}px` : "none");
    let label = holder.querySelector(".exaggeration");
    if (!meta?.section) return label?.remove();
    label ??= holder.appendChild(Object.assign(document.createElement("span"), { className: "exaggeration" }));
    if (label.textContent !== exaggerationLabel(plot)) label.textContent = exaggerationLabel(plot);
  }

  /** Plotly's own reset returns to the first figure that was ever drawn here. */
  function reset(plot) {
    const changes = {};
    for (const [name, axis] of Object.entries(plot.layout)) {
      if (!/^[xy]axis\d*$/.test(name)) continue;
      const range = plot.layout.meta?.ranges?.[name];
      if (range) changes[`${name}.range`] = [...range];
      else if (!axis.matches) changes[`${name}.autorange`] = true;
    }
    window.Plotly.relayout(plot, changes);
  }

  onPlot(".graph", (plot) => {
    onDrawn(plot, () => {
      plot.closest(".panel")?.toggleAttribute("data-idle", Boolean(plot.layout.meta?.idle));
      fitSection(plot);
    });
    plot.on("plotly_doubleclick", () => isMap(plot) || reset(plot));
  });

  Object.assign(window.mohoscope, { onPlot, onDrawn, isMap, span, exaggerationLabel, trueSize });
})();
