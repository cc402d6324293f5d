// The frame of every page: the theme, drawers and downloads.
"use strict";

window.dash_clientside = window.dash_clientside || {};

window.mohoscope = {
  /** Sets one control of a page's view. */
  setView(view, key, value) {
    window.dash_clientside.set_props({ key, view }, { value });
  },

  notify(sentence, error = false) {
    const props = { children: sentence, className: error ? "error" : "", key: String(Math.random()) };
    window.dash_clientside.set_props("toast", { children: { namespace: "dash_html_components", type: "P", props } });
  },

  /** Calls `visit` for each element that matches, now and whenever the page changes. */
  watch(selector, visit) {
    let due = false;
    const sweep = () => {
      due = false;
      document.querySelectorAll(selector).forEach(visit);
    };
    new MutationObserver(() => {
      if (!due) requestAnimationFrame(sweep);
      due = true;
    }).observe(document.documentElement, { childList: true, subtree: true, attributeFilter: ["data-table"] });
  },
};

(() => {
  const root = document.documentElement;
  const dark = matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = localStorage.getItem("theme") || (dark ? "dark" : "light");

  window.dash_clientside.shell = {
    switchTheme() {
      root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
      localStorage.setItem("theme", root.dataset.theme);
    },

    /** One value of the view, from the boxes that hold its numbers. */
    join(...numbers) {
      return numbers.every(Number.isFinite) ? numbers.join(",") : window.dash_clientside.no_update;
    },

    clear() {
      return window.dash_clientside.callback_context.outputs_list.map(() => null);
    },
  };

  function save(blob, name) {
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  window.mohoscope.save = save;

  const openDrawers = () => document.querySelectorAll("details.drawer[open]");
  window.mohoscope.closeDrawers = () => openDrawers().forEach((drawer) => (drawer.open = false));

  document.addEventListener("pointerdown", ({ target }) => {
    if (target === root || target.closest("[data-radix-popper-content-wrapper]")) return;
    openDrawers().forEach((drawer) => (drawer.open = drawer.contains(target)));
  });
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape" && !target.closest("[data-radix-popper-content-wrapper]")) window.mohoscope.closeDrawers();
  });
  document.addEventListener("click", ({ target }) => {
    const file = target.closest("[data-download]");
    if (file) window.mohoscope.download(file, file.dataset.download);
    const setter = target.closest("[data-set-view]");
    if (setter) window.mohoscope.setView(...setter.dataset.setView.split(" "), setter.dataset.value);
  });
})();

// Dash takes the number typed beside a slider only when the box loses focus.
document.addEventListener("keydown", ({ key, target }) => {
  if (key !== "Enter" || !target.matches?.(".dash-range-slider-input")) return;
  target.blur();
  target.focus();
});
