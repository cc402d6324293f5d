// Any figure as it is drawn: its numbers as CSV, and a picture at the width of a journal's column.
"use strict";

(() => {
  const { isMap, span, exaggerationLabel, trueSize, maps } = window.mohoscope;
  const PIXELS_PER_MM = 96 / 25.4;
  const DPI = 400;
  const LINE = 13; // px
  const INK = "#1f2933";
  const HALO = "0 0 2px #fff, 0 0 2px #fff";

  const plain = (text) => new DOMParser().parseFromString(String(text ?? "").replace(/<br>/g, " "), "text/html").body.textContent;
  const escaped = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;");
  const isList = (values) => Array.isArray(values) || ArrayBuffer.isView(values);

  /** A spreadsheet would run what starts so, in a cell or after any separator that it may split at. */
  const inert = (text) => text.replace(/\s+/g, " ").replace(/(^|[,;|] ?"?)(?=[=@]|[+-](?![\d. ]*([,;|]|$)))/g, "$1'");

  function cell(value) {
    if (typeof value === "number") return Number.isFinite(value) ? Number(value.toPrecision(7)) : "";
    const text = inert(String(value ?? ""));
    return /[",\n]/.test(text) ? `"${text.replace(/"/g, '""')}"` : text;
  }

  function quantities(plot, trace) {
    const title = (owner) => (owner?.title?.text?.startsWith("Click to enter") ? "" : plain(owner?.title?.text));
    const ofAxis = (id) => title(plot._fullLayout[id.replace(/^[xy]/, "$&axis")]) || id[0];
    const colour = title(plot._fullLayout[trace.coloraxis ?? trace.marker?.coloraxis]?.colorbar).replace(/, clipped$/, "");
    if (trace.theta) return ["Azimuth (°)", title(plot._fullLayout.polar.radialaxis), ""];
    if (trace.scene || isMap(plot)) return ["Longitude (°)", "Latitude (°)", colour];
    return [ofAxis(trace.xaxis), ofAxis(trace.yaxis), colour];
  }

  /** Each point as x, y, depth, value and label. */
  function pointsOf(trace) {
    const along = (axis, index) => trace[axis]?.[index] ?? trace[`${axis}0`] + index * trace[`d${axis}`];
    if (trace.type === "heatmap") {
      const cells = trace.z.flatMap((row, j) => Array.from(row, (value, i) => [along("x", i), along("y", j), "", value, ""]));
      return cells.filter(([, , , value]) => Number.isFinite(value));
    }
    if (trace.type === "surface") {
      const at = (values, j, i, alone) => (isList(values[0]) ? values[j][i] : values[alone]);
      const nodes = trace.z.flatMap((row, j) => Array.from(row, (z, i) => [at(trace.x, j, i, i), at(trace.y, j, i, j), z, trace.surfacecolor?.[j][i], ""]));
      return nodes.filter(([, , depth]) => Number.isFinite(depth));
    }
    const each = (values, index) => (isList(values) ? values[index] : "");
    const points = Array.from(trace.r ?? trace.y ?? [], (y, index) => {
      const label = each(trace.text, index);
      return [trace.theta?.[index] ?? along("x", index), y, each(trace.z, index), each(trace.marker?.color, index), label && plain(label)];
    });
    return points.filter(([, y]) => y !== null && !Number.isNaN(y));
  }

  function table(plot, { title, credit }) {
    const rows = [["series", "x_quantity", "x", "y_quantity", "y", "depth_km", "value_quantity", "value", "label"]];
    plot._fullData.forEach((trace) => {
      const given = plot.data[trace.index];
      if (trace.visible !== true || trace.type === "image" || given.meta?.decoration) return;
      const [across, up, colour] = quantities(plot, trace);
      const series = plain(given.name ?? given.meta?.series) || (trace.type === "heatmap" ? colour : "") || up;
      for (const [x, y, depth, value, label] of pointsOf(trace)) rows.push([series, across, x, up, y, depth, colour, value, label]);
    });
    const used = rows[0].map((_, column) => column).filter((column) => rows.some((row, index) => index && cell(row[column]) !== ""));
    const comments = [title, credit, "The values are those of the figure, which thins large sets."].filter(Boolean);
    const lines = [...comments.map((text) => inert(`# ${text}`)), ...rows.map((row) => used.map((column) => cell(row[column])).join(","))];
    return new Blob([`${lines.join("\n")}\n`], { type: "text/csv" });
  }

  const wrapped = (text, letters) => text.match(new RegExp(`\\S.{0,${Math.floor(letters)}}(?=\\s|$)|\\S+`, "g")) ?? [];

  /** The towns and the scale bars, which the screen draws over the figure. */
  function mapFurniture(plot) {
    const annotations = [];
    const shapes = [];
    for (const panel of Object.values(plot._fullLayout._plots)) {
      const { xaxis, yaxis } = panel;
      const on = { xref: xaxis._id, yref: yaxis._id };
      const words = { ...on, xanchor: "left", showarrow: false, font: { size: 9, color: INK, shadow: HALO } };
      for (const { name, longitude, latitude } of maps.townsOn(plot, panel)) {
        annotations.push({ ...words, text: `▪ ${escaped(name)}`, x: longitude, y: latitude, xshift: -5 });
      }
      const bar = maps.scaleBar(panel);
      if (!bar) continue;
      const [x0, x1] = [bar.left, bar.right].map((x) => xaxis.range[0] + (span(xaxis) * x) / xaxis._length);
      const y = yaxis.p2d(bar.top);
      shapes.push({ ...on, type: "line", x0, x1, y0: y, y1: y, line: { color: INK, width: 3 } });
      annotations.push({ ...words, text: bar.text, x: x0, y, yanchor: "bottom", yshift: 2 });
    }
    return { annotations, shapes };
  }

  /** The figure's layout on white, with room for a title above and a credit below. */
  function sheetLayout(plot, width, above, below) {
    const { _size, width: shownWidth, height: shownHeight } = plot._fullLayout;
    const layout = structuredClone(plot.layout);
    const height = Math.round(Math.min(Math.max((width * shownHeight) / shownWidth, 280), 1.25 * width));
    layout.margin = { ...layout.margin, t: _size.t + above, b: _size.b + below };
    if (layout.scene) layout.scene.camera = plot._fullLayout.scene._scene.getCamera();
    return { ...layout, width, height: height + above + below, autosize: false, paper_bgcolor: "#fff" };
  }

  function captions(sheet, titleLines, creditLines) {
    const { _size } = sheet._fullLayout;
    const corner = { xref: "paper", yref: "paper", x: 0, xanchor: "left", xshift: 4 - _size.l, align: "left", showarrow: false };
    const text = (lines) => lines.map(escaped).join("<br>");
    return [
      { ...corner, text: `<b>${text(titleLines)}</b>`, y: 1, yanchor: "top", yshift: _size.t - 2 },
      { ...corner, text: text(creditLines), y: 0, yanchor: "bottom", yshift: 2 - _size.b, font: { size: 8, color: "#4d4d4d" } },
    ];
  }

  async function picture(plot, { title, credit }, format, millimetres) {
    const { Plotly } = window;
    const width = Math.round(millimetres * PIXELS_PER_MM);
    const { meta } = plot.layout;
    const titleLines = wrapped(title, width / 7.6);
    const creditLines = wrapped(isMap(plot) ? `${credit} Towns: GeoNames.` : credit, width / 4.8);
    const layout = sheetLayout(plot, width, LINE * titleLines.length + 10, 10.5 * (creditLines.length + Boolean(meta?.section)) + 8);
    const sheet = document.body.appendChild(Object.assign(document.createElement("div"), { className: "offstage" }));
    try {
      await Plotly.newPlot(sheet, structuredClone(plot.data), layout, { staticPlot: true });
      if (meta?.exaggeration) await Plotly.relayout(sheet, trueSize(sheet, layout));
      if (meta?.section) creditLines.unshift(`${exaggerationLabel(sheet)}.`);
      const more = isMap(sheet) ? mapFurniture(sheet) : { annotations: [], shapes: [] };
      await Plotly.relayout(sheet, {
        annotations: [...(layout.annotations ?? []), ...more.annotations, ...captions(sheet, titleLines, creditLines)],
        shapes: [...(layout.shapes ?? []), ...more.shapes],
      });
      const size = { width: sheet._fullLayout.width, height: sheet._fullLayout.height };
      const address = await Plotly.toImage(sheet, { format, ...size, scale: format === "png" ? DPI / 96 : 1 });
      return await (await fetch(address)).blob();
    } finally {
      Plotly.purge(sheet);
      sheet.remove();
    }
  }

  window.mohoscope.figureFiles = { table, picture };
})();
