// The address: it opens a page, follows its controls, and keeps a history for Back and Forward.
"use strict";

(() => {
  const remembered = {}; // each page's last query, by its path
  let carried = {}; // the model, profile, probe and region that go with the user
  let visit = null;
  let visits = 0;
  let isUsersDoing = false;

  const asText = (value) => (value === null || value === undefined ? "" : String(value));
  // Commas and colons are legal in a query, and links read better with them.
  const encode = (text) => encodeURIComponent(text).replace(/%2C/g, ",").replace(/%3A/g, ":").replace(/%20/g, "+");
  const asQuery = (pairs) => pairs.map(([key, text]) => `${key}=${encode(text)}`).join("&");
  const menuLinks = () => document.querySelectorAll("header nav a");

  /** The server builds the page from this. It is new each time, also for the same address. */
  function beginVisit() {
    carried = history.state?.carried ?? carried;
    window.dispatchEvent(new Event("visit"));
    const brought = location.hash.slice(1);
    visit = { name: `${location.pathname}${location.search}#${brought}&visit=${++visits}`, isFromMenu: Boolean(brought), shown: null };
    return visit.name;
  }

  const openPage = () => window.dash_clientside.set_props("address", { data: beginVisit() });

  function go(address) {
    history.pushState({}, "", address);
    window.scrollTo(0, 0);
    openPage();
  }

  /** What the user chose on this page. Its own defaults count only where it `leads`. */
  function pickUp(shown, view) {
    const before = visit.shown ?? (visit.isFromMenu ? shown : view.defaults);
    const isChosen = (key) => view.carries.includes(key) && (view.leads || shown[key] !== asText(before[key]));
    const next = { ...carried };
    for (const key of ["model", "probe", "region"]) {
      if (isChosen(key) && shown[key]) next[key] = shown[key];
    }
    const models = shown.models?.split(",") ?? [];
    if (isChosen("models") && shown.models && !models.includes(next.model)) next.model = models[0];
    if ((isChosen("profile") || isChosen("path")) && (shown.profile || shown.path)) {
      if (!view.leads) delete next.probe; // The next page with a probe puts it on this profile.
      Object.assign(next, { profile: shown.path ? "" : shown.profile, path: shown.path });
    }
    return next;
  }

  /** Each link returns to its page's last view, and names after the # what comes along. */
  function pointMenu() {
    const brought = asQuery(Object.entries(carried));
    for (const link of menuLinks()) {
      const isHere = link.pathname === location.pathname;
      link.search = remembered[link.pathname] ?? "";
      link.hash = isHere ? "" : brought;
    }
  }

  window.dash_clientside.address = {
    first: beginVisit,

    go(address) {
      if (address) go(address.to);
    },

    markPage() {
      for (const link of menuLinks()) {
        if (link.pathname !== location.pathname) link.removeAttribute("aria-current");
        else {
          link.setAttribute("aria-current", "page");
          document.title = `${link.firstChild.textContent} · Mohoscope`;
        }
      }
      pointMenu();
    },

    /** One way only. What the user did is a step of the history; what follows from it joins that step. */
    write(values, _page, [view], [opened]) {
      const controls = window.dash_clientside.callback_context.inputs_list[0];
      if (!view || !controls.length || opened !== visit.name) return;
      const shown = Object.fromEntries(controls.map(({ id }, index) => [id.key, asText(values[index])]));
      const present = new URLSearchParams(location.search);
      const isSaid = ([key, text]) => text !== asText(view.defaults[key]) || (view.explicit.includes(key) && present.has(key));
      const query = asQuery(Object.entries(shown).filter(isSaid));
      const isChanged = visit.shown && JSON.stringify(shown) !== JSON.stringify(visit.shown);
      const isStep = isChanged && isUsersDoing;
      if (isChanged || !visit.shown) isUsersDoing = false;
      carried = pickUp(shown, view);
      visit.shown = shown;
      history[isStep ? "pushState" : "replaceState"]({ carried }, "", location.pathname + (query ? `?${query}` : ""));
      if (view.remembered) remembered[location.pathname] = query;
      pointMenu();
    },

    current(click) {
      return { path: location.pathname, query: location.search, click };
    },
  };

  window.addEventListener("popstate", openPage);
  window.addEventListener("_dashprivate_pushstate", openPage); // a dcc.Link was followed
  for (const gesture of ["pointerdown", "keydown", "wheel", "input"]) {
    document.addEventListener(gesture, () => (isUsersDoing = true), { capture: true, passive: true });
  }
  document.addEventListener("click", (event) => {
    const link = event.target.closest("header nav a");
    if (!link || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    window.mohoscope.closeDrawers();
    go(link.href);
  });
})();
