// Draws the sortable tables of controls.data_table. Cells are always text, never markup.
"use strict";

(() => {
  const MOST_ROWS = 1000;
  const drawn = new WeakMap();

  function draw(holder, table, sort) {
    const { columns, decimals } = table;
    const order = (columns[0]?.[1] || []).map((_, row) => row);
    if (sort) {
      const values = columns[sort.column][1];
      const compare = (a, b) => (typeof a === "string" ? a.localeCompare(b, undefined, { numeric: true }) : a - b);
      order.sort((a, b) => (values[a] === null) - (values[b] === null) || (values[a] === null ? 0 : sort.sign * compare(values[a], values[b])));
    }
    const numeric = columns.map(([, values]) => values.some((value) => typeof value === "number"));
    const whole = columns.map(([, values]) => values.every((value) => value === null || Number.isInteger(value)));
    const element = document.createElement("table");
    const head = element.createTHead().insertRow();
    columns.forEach(([heading], column) => {
      const cell = head.appendChild(document.createElement("th"));
      const button = cell.appendChild(document.createElement("button"));
      const sorted = sort?.column === column;
      cell.className = numeric[column] ? "number" : "";
      if (sorted) cell.setAttribute("aria-sort", sort.sign > 0 ? "ascending" : "descending");
      button.textContent = heading;
      button.onclick = () => {
        draw(holder, table, { column, sign: sorted ? -sort.sign : 1 });
        holder.querySelectorAll("th button")[column].focus();
      };
    });
    const body = element.createTBody();
    for (const row of order.slice(0, MOST_ROWS)) {
      const line = body.insertRow();
      columns.forEach(([, values], column) => {
        const [cell, value] = [line.insertCell(), values[row]];
        cell.className = numeric[column] ? "number" : "";
        cell.textContent = typeof value === "number" && !whole[column] ? value.toFixed(decimals) : (value ?? "–");
      });
    }
    if (order.length > MOST_ROWS) element.createCaption().textContent = `The first ${MOST_ROWS} of ${order.length} rows in this order`;
    holder.replaceChildren(element);
  }

  window.mohoscope.watch("[data-table]", (holder) => {
    if (drawn.get(holder) === holder.dataset.table) return;
    drawn.set(holder, holder.dataset.table);
    draw(holder, JSON.parse(holder.dataset.table), null);
  });
})();
