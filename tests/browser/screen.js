// What a page shows, as values to compare; null while anything is still on its way.
() => {
  const { isLoading, callbacks } = window.dash_stores?.[0].getState() ?? { isLoading: true };
  const all = (selector) => [...document.querySelectorAll(selector)].filter((each) => each.checkVisibility());
  if (isLoading || callbacks.requested.length || !document.querySelector(".page, .empty-page")) return null;
  if (document.querySelector(".dash-graph--pending")) return null;

  const figure = (holder) => {
    const plot = holder.querySelector(".js-plotly-plot");
    if (!plot?._fullLayout) return null;
    const box = holder.getBoundingClientRect();
    const place = (element) => {
      const { left, top } = element.getBoundingClientRect();
      return [left - box.left, top - box.top];
    };
    const axes = Object.values(plot._fullLayout._plots).flatMap(({ xaxis, yaxis }) => [xaxis, yaxis]);
    return {
      traces: plot._fullData.map((trace) => `${trace.type} ${trace.name} ${trace.x?.length}`),
      ranges: axes.filter((axis) => axis.visible).map((axis) => [...axis.range]),
      words: [...holder.querySelectorAll("text[class$=title], .cbtitle text, .legendtext, .annotation-text, .exaggeration, .sketch text")].map((each) => each.textContent).sort(),
      marks: [...holder.querySelectorAll(".sketch :is(.handle, .probe, .probe-line)")].map(place),
    };
  };
  const figures = all(".graph").map(figure);
  if (figures.includes(null)) return null;
  return {
    address: location.pathname + location.search,
    words: all("main :is(h2, .credit, .hint, .notice, .statistics, .board, .dash-dropdown)").map((each) => each.textContent),
    values: all("main input").map((each) => (["radio", "checkbox"].includes(each.type) ? each.checked : each.value)),
    figures,
  };
}
