// The two buttons of every panel: one fills the window with it, and one exports its figure.
"use strict";

(() => {
  const { download, figureFiles, notify, save } = window.mohoscope;
  const WIDTHS = { double: [174, "Two columns"], medium: [129, "1½ columns"], single: [84, "One column"] };
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  function fill(panel, isFilled) {
    panel.toggleAttribute("data-filled", isFilled);
    panel.querySelector(".icon.fill").setAttribute("aria-pressed", isFilled);
  }

  function captionOf(panel) {
    const credits = [...document.querySelectorAll("main .credit, main [data-caption]"), ...panel.querySelectorAll(":scope > .hint")];
    const oneLine = (element) => element.textContent.replace(/\s+/g, " ").trim();
    const asSentence = (text) => (text.endsWith(".") ? text : `${text}.`);
    const place = panel.querySelector(".panel-head .place input")?.value;
    return { title: oneLine(panel.querySelector("h2")) + (place ? ` at ${place}` : ""), credit: credits.map(oneLine).filter(Boolean).map(asSentence).join(" ") };
  }

  async function exportDrawn(panel, plot, ending, width) {
    const caption = captionOf(panel);
    const file = ending === "csv" ? figureFiles.table(plot, caption) : await figureFiles.picture(plot, caption, ending, WIDTHS[width][0]);
    const stem = caption.title.normalize("NFKD").toLowerCase().match(/[a-z0-9]+/g)?.join("-").slice(0, 60) ?? "figure";
    save(file, `${stem}.${ending}`);
  }

  /** The server's own files where the page names a route for them, and else the figure as drawn. */
  function menuFor(panel, plot) {
    const { print, numbers } = plot.closest(".graph").dataset;
    const widths = Object.entries(WIDTHS).map(([value, [mm, words]]) => make("option", { value }, `${words}, ${mm} mm`));
    const width = make("select", { ariaLabel: "Width of the figure" }, ...widths);
    width.value = new URLSearchParams(location.search).get("width") ?? "double";
    const button = (ending, route) => {
      const element = make("button", { textContent: ending === "nc" ? "netCDF" : ending.toUpperCase() });
      element.onclick = () => {
        if (route) return download(element, route, { width: width.value });
        return exportDrawn(panel, plot, ending, width.value).catch((error) => {
          notify("This figure could not be exported.", true);
          throw error;
        });
      };
      return element;
    };
    const drawn = plot.layout.scene ? ["png"] : ["svg", "png"];
    const figures = print ? ["pdf", "svg", "png"].map((ending) => button(ending, `${print}.${ending}`)) : drawn.map((ending) => button(ending));
    const tables = numbers ? numbers.split(" ").map((route) => button(route.split(".").pop(), route)) : [button("csv")];
    const row = (buttons) => make("div", { className: "buttons" }, ...buttons);
    return make("div", { className: "figure-menu" }, make("h3", {}, "Figure for a paper"), width, row(figures), make("h3", {}, "Data"), row(tables));
  }

  const closeMenu = () => document.querySelector(".figure-menu")?.remove();

  function toggleMenu(panel) {
    const wasOpen = panel.querySelector(".figure-menu");
    const plot = [...panel.querySelectorAll(".graph .js-plotly-plot")].find((each) => each.offsetWidth);
    closeMenu();
    if (wasOpen) return;
    if (!plot?.data?.length) return notify("Nothing is drawn here yet.");
    panel.querySelector(".panel-buttons").appendChild(menuFor(panel, plot)).querySelector("button").focus();
  }

  document.addEventListener("click", ({ target }) => {
    const panel = target.closest(".panel");
    if (target.closest(".icon.fill")) fill(panel, !panel.hasAttribute("data-filled"));
    if (target.closest(".icon.export")) toggleMenu(panel);
    else if (!target.closest(".figure-menu") && target.isConnected) closeMenu();
  });

  // Escape closes whatever is uppermost, so this listens before the others have closed theirs.
  const leave = ({ key }) => {
    if (key !== "Escape") return;
    const isCovered = document.querySelector(".figure-menu, details.drawer[open], .sketch.drawing, [data-radix-popper-content-wrapper]");
    closeMenu();
    if (!isCovered) document.querySelectorAll("[data-filled]").forEach((panel) => fill(panel, false));
  };
  window.addEventListener("keydown", leave, true);
})();
