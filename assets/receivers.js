// The Receivers page: its tabs, and what a click on a figure or a tick in the list changes in the view.
"use strict";

(() => {
  const set = (key, value) => window.mohoscope.setView("receivers", key, value);

  window.dash_clientside.receivers = {
    tabClass: (tab) => `tab-${tab}`,

    /** Rows and places of one set of traces mean nothing in another. */
    forget() {
      ["flipped", "region", "path"].forEach((key) => set(key, ""));
    },

    openStation(click) {
      const station = click?.points[0].customdata;
      if (!station) return;
      set("station", station);
      set("tab", "station");
    },

    openNode(click) {
      if (click) set("probe", [click.points[0].x, click.points[0].y].map((value) => value.toFixed(3)).join(","));
    },

    toggleTrace(click, used) {
      const row = click?.points[0].customdata;
      if (row === undefined) return;
      const value = used.includes(row) ? used.filter((each) => each !== row) : [...used, row];
      window.dash_clientside.set_props("receivers-used", { value });
      window.dash_clientside.set_props("receivers-gather", { clickData: null }); // so that the same click counts again
    },

    /** The view keeps the rows whose tick differs from what is stored, over all stations. */
    recordFlips(used, listed, flipped) {
      const rows = new Set((flipped || "").split(",").filter(Boolean).map(Number));
      for (const [row, usedAsStored] of listed || []) rows[used.includes(row) === usedAsStored ? "delete" : "add"](row);
      const text = [...rows].sort((a, b) => a - b).join(",");
      if (text !== (flipped || "")) set("flipped", text);
    },
  };
})();
