// The frame of every page: the theme, the address, drawers and downloads.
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

  const asText = (value) => (value === null || value === undefined ? "" : String(value));
  // Commas and colons are legal in a query, and links read better with them.
  const encode = (text) => encodeURIComponent(text).replace(/%2C/g, ",").replace(/%3A/g, ":").replace(/%20/g, "+");

  window.dash_clientside.shell = {
    switchTheme() {
      root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
      localStorage.setItem("theme", root.dataset.theme);
    },

    markPage() {
      for (const link of document.querySelectorAll("header nav a")) {
        if (link.pathname !== location.pathname) link.removeAttribute("aria-current");
        else {
          link.setAttribute("aria-current", "page");
          document.title = `${link.textContent} · Mohoscope`;
        }
      }
    },

    /** One way only: from the controls to the address, and to the menu, which then returns to this view. */
    writeAddress(values, [defaults]) {
      const controls = window.dash_clientside.callback_context.inputs_list[0];
      if (!defaults || !controls.length) return;
      const query = controls
        .map(({ id }, index) => [id.key, asText(values[index])])
        .filter(([key, text]) => text !== asText(defaults[key]))
        .map(([key, text]) => `${key}=${encode(text)}`)
        .join("&");
      const address = location.pathname + (query ? `?${query}` : "");
      history.replaceState(history.state, "", address);
      const link = `nav-${controls[0].id.view}`;
      if (document.getElementById(link)) window.dash_clientside.set_props(link, { href: address });
    },

    address(click) {
      return { path: location.pathname, query: location.search, click };
    },

    clear() {
      return window.dash_clientside.callback_context.outputs_list.map(() => null);
    },
  };

  /** Fetched first, so that a refusal is a sentence here and not a page of JSON. */
  async function download(button) {
    button.setAttribute("aria-busy", "true");
    try {
      const response = await fetch(button.dataset.download + location.search);
      if (!response.ok) throw new Error((await response.json().catch(() => ({}))).error || "The server could not make this file.");
      const link = document.createElement("a");
      link.href = URL.createObjectURL(await response.blob());
      link.download = /filename="?([^";]+)/.exec(response.headers.get("Content-Disposition"))[1];
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    } catch (error) {
      window.mohoscope.notify(error.message, true);
    } finally {
      button.removeAttribute("aria-busy");
    }
  }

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
    if (file) download(file);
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
