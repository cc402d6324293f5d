// Links a map and a section: the profile's handles, the probe, the hover mark, picked horizons and the Moho's handles.
"use strict";

(() => {
  const { Sketch, onPlot, setView } = window.mohoscope;
  const state = { geometry: null, probe: null, hovered: null, pick: [], moho: [], isPicking: false };
  const sketches = {};
  const radians = Math.PI / 180;

  const wrap = (longitude) => longitude - 360 * Math.floor((longitude + 180) / 360);
  const round = (value, digits) => Number(value.toFixed(digits));
  const place = ([longitude, latitude]) => `${round(wrap(longitude), 3)},${round(Math.min(Math.max(latitude, -90), 90), 3)}`;
  const pairs = (text) => (text || "").trim().split(/\s+/).map((pair) => pair.split(",").map(Number)).filter((pair) => pair.length === 2 && pair.every(Number.isFinite));
  const vector = ([lon, lat]) => [Math.cos(lat * radians) * Math.cos(lon * radians), Math.cos(lat * radians) * Math.sin(lon * radians), Math.sin(lat * radians)];
  const kilometres = (a, b) => 6371 * Math.hypot(...vector(a).map((value, axis) => value - vector(b)[axis]));
  const redraw = () => Object.values(sketches).forEach((sketch) => sketch.render());

  function midpoint(a, b) {
    const [x, y, z] = vector(a).map((value, axis) => value + vector(b)[axis]);
    return [Math.atan2(y, x) / radians, Math.atan2(z, Math.hypot(x, y)) / radians];
  }

  function locate(along) {
    const { distance, line } = state.geometry;
    const next = Math.max(1, distance.findIndex((each, index) => each >= along || index === distance.length - 1));
    const share = (along - distance[next - 1]) / (distance[next] - distance[next - 1] || 1);
    const [from, to] = line.slice(next - 1, next + 1);
    return [from[0] + share * wrap(to[0] - from[0]), from[1] + share * (to[1] - from[1])];
  }

  /** How far along the profile the probe is, if it is on it or close. */
  function probeDistance() {
    if (!state.geometry || !state.probe) return null;
    const length = state.geometry.distance.at(-1);
    const along = Array.from({ length: 601 }, (_, step) => (step * length) / 600);
    const away = along.map((distance) => kilometres(locate(distance), state.probe));
    const nearest = Math.min(...away);
    return nearest < length / 50 ? along[away.indexOf(nearest)] : null;
  }

  /** The place of a point on a map, or of a point on a section. */
  const placeOf = (point, onMap) => point && (onMap ? point : state.geometry && locate(point[0]));

  function probe(view, point, onMap) {
    if (placeOf(point, onMap)) setView(view, "probe", place(placeOf(point, onMap)));
  }

  function hover(point, onMap) {
    state.hovered = placeOf(point, onMap);
    sketches.map?.render();
  }

  /** Panning and zooming set the view's region. */
  function followRegion(plot, view, isMap = () => true) {
    let pending;
    plot.on("plotly_relayout", (change) => {
      if (!isMap() || !Object.keys(change).some((key) => key.includes(".range"))) return;
      clearTimeout(pending);
      pending = setTimeout(() => {
        if (!plot.isConnected) return;
        const [[west, east], [south, north]] = [plot._fullLayout.xaxis.range, plot._fullLayout.yaxis.range];
        const half = Math.min((east - west) / 2, 180);
        const middle = wrap((west + east) / 2);
        const edges = [middle - half, middle + half, Math.max(south, -90), Math.min(north, 90)];
        const digits = half > 2 ? 2 : 4;
        if (edges[2] < edges[3]) setView(view, "region", edges.map((edge) => round(edge, half === 180 ? 0 : digits)).join(","));
      }, 200);
    });
  }

  window.mohoscope.cuts = { probe, hover, followRegion };

  function onMap(plot, view) {
    followRegion(plot, view);
    return new Sketch(plot, {
      wraps: true,
      labels: ["A", "A′"],
      midpoint,
      onPath: (points) => setView(view, "path", points.map(place).join(" ")),
      onClick: (point) => probe(view, point, true),
      decorate(sketch) {
        if (sketch.curve && state.geometry) sketch.addLine("swath", state.geometry.swath, "polygon");
        if (state.probe) ["probe halo", "probe"].forEach((look) => sketch.addDot(look, state.probe, 7));
        if (state.hovered) sketch.addDot("hovered", state.hovered, 5);
      },
    });
  }

  /** Points on a section as the server takes them. */
  function handles(points) {
    const length = Math.floor(10 * state.geometry.distance.at(-1)) / 10;
    return points.map(([x, depth]) => [round(Math.min(Math.max(x, 0), length), 1), round(depth, 1)]).sort((a, b) => a[0] - b[0]).join(" ");
  }

  const isOnMoho = () => state.moho.length > 0 && !state.pick.length && !state.isPicking;

  /** Sends the latest place of a drag whenever the last one has been drawn, so that answers never queue. */
  function dragFollower(plot) {
    const LONGEST_WAIT = 1500; // ms
    let waiting = null;
    let timer = null;
    const send = () => {
      clearTimeout(timer);
      timer = waiting && setTimeout(send, LONGEST_WAIT);
      if (waiting && plot.isConnected) window.dash_clientside.set_props("explore-dragged", { data: waiting });
      waiting = null;
    };
    plot.on("plotly_afterplot", send);
    return (text) => {
      waiting = text;
      if (!timer) send();
    };
  }

  function onSection(plot, view) {
    const follow = dragFollower(plot);
    return new Sketch(plot, {
      onDrag: (points) => isOnMoho() && follow(handles(points)),
      onPath(points) {
        if (isOnMoho()) {
          follow(null);
          window.dash_clientside.set_props("explore-dragged", { data: null });
          return setView(view, "moho", handles(points));
        }
        state.isPicking = false;
        window.dash_clientside.set_props("explore-pick-points", { value: handles(points) });
        if (!state.pick.length) document.getElementById("explore-pick-save").closest("details").open = true;
      },
      onClick: (point) => probe(view, point, false),
      onHover: hover,
      decorate(sketch) {
        state.isPicking &&= sketch.drawing;
        sketch.sheet.classList.toggle("handles-only", isOnMoho());
        if (state.probeAlong !== null) sketch.addLine("probe-line", sketch.axes[1].range.map((depth) => [state.probeAlong, depth]));
      },
    });
  }

  function refresh() {
    state.probeAlong = probeDistance();
    sketches.map?.show(state.geometry?.points || [], state.geometry?.line);
    sketches.section?.show(isOnMoho() ? state.moho : state.pick);
    redraw();
  }

  onPlot(".graph[data-cut]", (plot) => {
    const { cut, view } = plot.closest(".graph").dataset;
    sketches[cut] = (cut === "map" ? onMap : onSection)(plot, view);
    refresh();
  });

  window.addEventListener("visit", () => Object.assign(state, { geometry: null, probe: null, hovered: null, pick: [], moho: [] }));

  window.dash_clientside.cuts = {
    show(geometry, probed, moho) {
      Object.assign(state, { geometry, moho: pairs(moho), hovered: null, probe: pairs((probed || "").trim().replace(/[\s,]+/, ","))[0] });
      refresh();
    },

    drawProfile() {
      sketches.map?.start();
    },

    showPick(text) {
      state.pick = pairs(text);
      refresh();
    },

    drawPick() {
      window.mohoscope.closeDrawers();
      state.isPicking = true;
      sketches.section?.start();
    },

    clearPick() {
      window.dash_clientside.set_props("explore-pick-points", { value: "" });
    },

    /** The list's choice, the named profile and the path, from whichever of the first and last changed. */
    syncProfile(chosen, path, options) {
      const { callback_context, no_update } = window.dash_clientside;
      if (typeof callback_context.triggered_id === "string") {
        if (!chosen) return [no_update, no_update, no_update];
        return chosen.startsWith("path:") ? [no_update, "", chosen.slice(5)] : [no_update, chosen, ""];
      }
      if (!path) return [options[0].value, options[0].value, no_update];
      return [options.find(({ value }) => value === `path:${path}`)?.value ?? null, "", no_update];
    },

    /** The slider's value joins the probe's edits, unless it is only showing where the column stands. */
    edit(value, start, parameter, edits) {
      if (!parameter || value === null || value === undefined) return;
      const others = (edits || "").split(",").filter((each) => each && !each.startsWith(`${parameter}:`));
      const isEdited = (edits || "").split(",").some((each) => each.startsWith(`${parameter}:`));
      if (value !== start || isEdited) setView("explore", "edits", [...others, `${parameter}:${value}`].join(","));
    },
  };
})();
