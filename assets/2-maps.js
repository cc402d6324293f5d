// What every map gets: buttons, a double-click that zooms in, a scale bar, and the towns that there is room for.
"use strict";

(() => {
  const { onPlot, onDrawn, isMap, span, setView } = window.mohoscope;
  const KM_PER_DEGREE = 111.195;
  const TOWNS_APART = 52; // px
  const LETTER = 5.9; // px
  const SVG = "http://www.w3.org/2000/svg";

  const pixel = (axis, value) => (axis._length * (value - axis.range[0])) / (axis.range[1] - axis.range[0]);
  const firstRanges = (plot) => [plot.layout.meta.ranges.xaxis, plot.layout.meta.ranges.yaxis];
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

  /** In pixels from the map's top left. It is true along the parallel on which it lies. */
  function scaleBar({ xaxis, yaxis }) {
    const top = yaxis._length - 10;
    const latitude = yaxis.range[0] + (span(yaxis) * 10) / yaxis._length;
    if (span(xaxis) > 150 || Math.abs(latitude) > 80) return null;
    const kmPerPixel = (KM_PER_DEGREE * Math.cos((latitude * Math.PI) / 180) * span(xaxis)) / xaxis._length;
    const most = kmPerPixel * Math.min(xaxis._length / 4, 130);
    const power = 10 ** Math.floor(Math.log10(most));
    const km = power * [5, 2, 1].find((factor) => factor * power <= most);
    const where = span(yaxis) > 15 ? ` at ${Math.abs(latitude).toFixed(0)}°${latitude < 0 ? "S" : "N"}` : "";
    return { left: 10, right: 10 + km / kmPerPixel, top, text: `${Number(km.toPrecision(1))} km${where}` };
  }

  /** The boxes of symbols and words, which no town may hide. Among very many, there is no clear place. */
  function covered(plot, { xaxis, yaxis, id }) {
    const isFew = (trace) => trace.visible === true && trace.xaxis + trace.yaxis === id && /markers|^text/.test(trace.mode) && trace.x?.length < 60;
    return plot._fullData.filter(isFew).flatMap((trace) =>
      Array.from(trace.x, (longitude, index) => {
        const x = pixel(xaxis, longitude);
        const y = yaxis._length - pixel(yaxis, trace.y[index]);
        if (trace.mode !== "text") return { left: x - 1, right: x + 1, top: y - 1, bottom: y + 1 };
        const half = 0.42 * trace.textfont.size * trace.text[index].length;
        return { left: x - half, right: x + half, top: y - 4, bottom: y + trace.textfont.size };
      }),
    );
  }

  /** The largest come first, and each needs room from every larger one. */
  function townsOn(plot, { xaxis, yaxis, id }) {
    const listed = plot.data.find((trace) => trace.meta?.towns && (trace.xaxis ?? "x") + (trace.yaxis ?? "y") === id);
    const pixelsPerKm = yaxis._length / span(yaxis) / KM_PER_DEGREE;
    const apart = Math.max(TOWNS_APART, Math.sqrt(xaxis._length * yaxis._length) / 11);
    const scale = { left: 0, right: 150, top: yaxis._length - 32, bottom: yaxis._length };
    const buttons = { left: 0, right: 34, top: 0, bottom: 82 };
    const taken = [scale, buttons, ...covered(plot, { xaxis, yaxis, id })];
    const placed = [];
    for (const [name, longitude, latitude, room] of JSON.parse(listed?.meta.towns ?? "[]")) {
      const x = pixel(xaxis, longitude);
      const y = yaxis._length - pixel(yaxis, latitude);
      const box = { left: x - 4, right: x + 8 + LETTER * name.length, top: y - 9, bottom: y + 7 };
      const isInside = box.left > 0 && box.top > 0 && box.right < xaxis._length && box.bottom < yaxis._length;
      if (!isInside || room * pixelsPerKm < apart || taken.some((other) => overlap(box, other))) continue;
      taken.push(box);
      placed.push({ name, x, y, longitude, latitude });
    }
    return placed;
  }

  function add(parent, tag, attributes) {
    const element = parent.appendChild(document.createElementNS(SVG, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  }

  /** Within Plotly's own picture, so that the legend and the hover stay on top. */
  function drawLabels(plot) {
    plot.querySelector(".map-labels")?.remove();
    if (!isMap(plot)) return;
    const layer = add(plot.querySelector(".layer-above"), "g", { class: "map-labels" });
    for (const panel of Object.values(plot._fullLayout._plots)) {
      const group = add(layer, "g", { transform: `translate(${panel.xaxis._offset},${panel.yaxis._offset})` });
      for (const { name, x, y } of townsOn(plot, panel)) {
        add(group, "rect", { x: x - 2, y: y - 2, width: 4, height: 4 });
        add(group, "text", { class: "town", x: x + 5, y: y + 3.5 }).textContent = name;
      }
      const bar = scaleBar(panel);
      if (!bar) continue;
      add(group, "rect", { class: "scale", x: bar.left, y: bar.top, width: bar.right - bar.left, height: 4 });
      add(group, "text", { class: "scale", x: bar.left, y: bar.top - 5 }).textContent = bar.text;
    }
  }

  function show(plot, across, up) {
    window.Plotly.relayout(plot, { "xaxis.range": [...across], "yaxis.range": [...up] });
  }

  /** About a place, which comes to the middle; or else about the middle. */
  function zoom(plot, factor, place) {
    const { xaxis, yaxis } = plot._fullLayout;
    const ranges = [xaxis, yaxis].map((axis, index) => {
      const middle = place?.[index] ?? (axis.range[0] + axis.range[1]) / 2;
      return [middle - span(axis) / factor / 2, middle + span(axis) / factor / 2];
    });
    show(plot, ...ranges);
  }

  function goHome(plot) {
    const { view } = plot.closest(".graph").dataset;
    const home = plot.layout.meta?.home;
    if (!(home && view)) return show(plot, ...firstRanges(plot));
    plot.emit("home"); // The answer to the last zoom may still be on its way, and would then never come.
    setView(view, "region", home);
  }

  function buttonsFor(plot) {
    const buttons = Object.assign(document.createElement("div"), { className: "map-buttons" });
    const actions = [
      ["Zoom in", "plus", () => zoom(plot, 2)],
      ["Zoom out", "minus", () => zoom(plot, 0.5)],
      ["Back to the whole map", "home", () => goHome(plot)],
    ];
    for (const [title, icon, onclick] of actions) {
      buttons.append(Object.assign(document.createElement("button"), { title, ariaLabel: title, className: `icon ${icon}`, onclick }));
    }
    return plot.closest(".graph").appendChild(buttons);
  }

  function placeAt(plot, { clientX, clientY }) {
    const box = plot.getBoundingClientRect();
    for (const { xaxis, yaxis } of Object.values(plot._fullLayout._plots)) {
      const x = clientX - box.left - xaxis._offset;
      const y = clientY - box.top - yaxis._offset;
      if (xaxis.visible && x >= 0 && x <= xaxis._length && y >= 0 && y <= yaxis._length) return [xaxis.p2d(x), yaxis.p2d(y)];
    }
    return null;
  }

  /** Plotly only ever widens a map to keep its shape, so each change of size would zoom it out. */
  function keepFrame(plot) {
    let moved = null;
    const home = () => firstRanges(plot);
    const axes = () => [plot._fullLayout.xaxis, plot._fullLayout.yaxis];
    plot.on("home", () => (moved = null));
    plot.on("plotly_relayouting", () => (moved = { isMoving: true }));
    plot.on("plotly_relayout", (change) => {
      if (!isMap(plot) || !Object.keys(change).some((key) => key.includes(".range"))) return;
      moved = { from: String(home()), ranges: axes().map((axis) => [...axis.range]) };
    });
    return () => {
      if (!isMap(plot) || moved?.isMoving || !plot.offsetWidth) return;
      if (moved?.from !== String(home())) moved = null;
      const frame = moved?.ranges ?? home();
      if (!axes().every((axis, index) => span(axis) > 1.005 * span({ range: frame[index] }))) return;
      const layout = { ...plot.layout };
      for (const name of Object.keys(layout).filter((key) => /^[xy]axis\d*$/.test(key))) {
        layout[name] = { ...layout[name], range: [...frame[name[0] === "x" ? 0 : 1]] };
      }
      window.Plotly.react(plot, plot.data, layout);
    };
  }

  onPlot(".graph", (plot) => {
    const refit = keepFrame(plot);
    let buttons = null;
    let pressed = null;
    onDrawn(plot, () => {
      refit();
      drawLabels(plot);
      if (isMap(plot)) buttons ??= buttonsFor(plot);
      if (!buttons) return;
      const { xaxis, yaxis } = plot._fullLayout;
      buttons.hidden = !isMap(plot);
      Object.assign(buttons.style, { left: `${xaxis?._offset + 6}px`, top: `${yaxis?._offset + 6}px` });
    });
    plot.addEventListener("pointerdown", (event) => (pressed = event), true);
    plot.on("plotly_doubleclick", () => isMap(plot) && zoom(plot, 2, placeAt(plot, pressed)));
  });

  window.mohoscope.maps = { scaleBar, townsOn, placeAt };
})();
