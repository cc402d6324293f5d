// A sheet over a Plotly figure, on which a path is drawn and dragged without asking the server.
"use strict";

/** Hears a single click anywhere in a figure but its legend. Plotly covers the page while a button is down. */
window.mohoscope.onClick = (plot, hear) => {
  const DOUBLE_CLICK = 300; // ms, as Plotly counts one
  let pending;
  let doubledAt = -Infinity;
  plot.on("plotly_doubleclick", () => {
    doubledAt = performance.now();
    clearTimeout(pending);
  });
  const click = (event) => {
    if (!window.mohoscope.isMap(plot)) return hear(event);
    clearTimeout(pending);
    const at = performance.now();
    pending = setTimeout(() => doubledAt < at - DOUBLE_CLICK / 3 && plot.isConnected && hear(event), DOUBLE_CLICK);
  };
  const press = (down) => {
    clearTimeout(pending);
    if (down.button || down.target.closest(".legend")) return;
    const release = (up) => Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 4 && click(up);
    document.addEventListener("pointerup", release, { once: true, capture: true });
  };
  plot.addEventListener("pointerdown", press, true);
};

window.mohoscope.Sketch = class {
  /**
   * `options`: onPath(points) when the path changed, onDrag(points) meanwhile, onClick(point) for any other click, onHover(point),
   * `labels` for the two ends, `wraps` where x is a longitude, and decorate(sketch) to draw more.
   */
  constructor(plot, options) {
    Object.assign(this, { plot, options, points: [], curve: null, drawing: false, dragging: false, cursor: null });
    this.sheet = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    this.sheet.classList.add("sketch");
    [this.marks, this.middles, this.handles] = [0, 1, 2].map(() => this.add("g", "", {}, this.sheet));
    plot.parentElement.append(this.sheet);
    window.mohoscope.onDrawn(plot, () => this.render());
    window.mohoscope.onClick(plot, (event) => options.onClick?.(this.pointAt(event)));
    plot.addEventListener("pointermove", (event) => this.hover(this.pointAt(event)));
    plot.addEventListener("pointerleave", () => this.hover(null));
    this.sheet.addEventListener("pointerdown", (event) => this.press(event));
    this.sheet.addEventListener("pointermove", (event) => this.drawing && this.hover(this.pointAt(event)));
    this.sheet.addEventListener("dblclick", () => this.drawing && this.finish());
    this.sheet.addEventListener("contextmenu", (event) => this.remove(event));
    document.addEventListener("keydown", ({ key }) => {
      if (this.drawing && plot.isConnected && (key === "Enter" || key === "Escape")) this.finish(key === "Enter");
    });
  }

  get axes() {
    const { xaxis, yaxis } = this.plot._fullLayout || {};
    return xaxis?.visible && yaxis?._length ? [xaxis, yaxis] : null;
  }

  pixel([x, y]) {
    const [across, up] = this.axes;
    const middle = (across.range[0] + across.range[1]) / 2;
    const turn = this.options.wraps ? 360 * Math.round((middle - x) / 360) : 0;
    const along = (axis, value) => (value - axis.range[0]) / (axis.range[1] - axis.range[0]);
    return [across._length * along(across, x + turn), up._length * (1 - along(up, y))];
  }

  /** The data under the pointer; outside the axes null, or with `clamp` the nearest inside. */
  pointAt({ clientX, clientY }, clamp = false) {
    if (!this.axes) return null;
    const box = this.sheet.getBoundingClientRect();
    const shares = [(clientX - box.left) / box.width, 1 - (clientY - box.top) / box.height];
    if (!clamp && shares.some((share) => share < 0 || share > 1)) return null;
    return this.axes.map(({ range }, i) => range[0] + Math.min(Math.max(shares[i], 0), 1) * (range[1] - range[0]));
  }

  add(tag, className, attributes, group = this.marks) {
    const element = document.createElementNS(this.sheet.namespaceURI, tag);
    for (const [name, value] of Object.entries({ class: className, ...attributes })) element.setAttribute(name, value);
    return group.appendChild(element);
  }

  addLine(className, points, tag = "polyline") {
    return this.add(tag, className, { points: points.map((point) => this.pixel(point)).join(" ") });
  }

  addDot(className, point, r) {
    const [cx, cy] = this.pixel(point);
    return this.add("circle", className, { cx, cy, r });
  }

  /** Handles are moved, never made again, so that a redraw does not take one from under the pointer. */
  placeHandles(group, points, make) {
    while (group.children.length > points.length) group.lastChild.remove();
    points.forEach((point, index) => {
      const handle = group.children[index] || make(index);
      const [x, y] = this.pixel(point);
      handle.setAttribute("cx", x);
      handle.setAttribute("cy", y);
    });
  }

  show(points, curve = null) {
    if (!this.drawing && !this.dragging) Object.assign(this, { points: points.map((point) => [...point]), curve });
    this.render();
  }

  render() {
    this.marks.replaceChildren();
    this.sheet.classList.toggle("drawing", this.drawing);
    const points = this.axes ? this.points : [];
    const middles = this.drawing ? [] : points.slice(1).map((_, index) => this.middle(index + 1));
    this.placeHandles(this.middles, middles, (index) => this.add("circle", "handle middle", { r: 4, "data-insert": index + 1 }, this.middles));
    this.placeHandles(this.handles, points, (index) => this.add("circle", "handle", { r: 6, "data-index": index }, this.handles));
    if (!this.axes) return;
    const [across, up] = this.axes;
    const place = { left: across._offset, top: up._offset, width: across._length, height: up._length };
    for (const [side, pixels] of Object.entries(place)) this.sheet.style[side] = `${pixels}px`;
    this.options.decorate?.(this);
    const path = this.curve || (this.drawing && this.cursor ? [...this.points, this.cursor] : this.points);
    this.addLine("halo", path);
    this.addLine("path", path);
    this.points.forEach((point, index) => {
      const last = this.points.length - 1;
      const label = this.options.labels?.[index === 0 ? 0 : index === last && !this.drawing ? 1 : -1];
      const [x, y] = this.pixel(point);
      if (label) this.add("text", "", { x: x + 8, y: y - 8 }).textContent = label;
    });
  }

  middle(index) {
    const ends = this.points.slice(index - 1, index + 1);
    return this.options.midpoint?.(...ends) || [0, 1].map((axis) => (ends[0][axis] + ends[1][axis]) / 2);
  }

  hover(point) {
    this.cursor = point;
    if (this.drawing) this.render();
    else this.options.onHover?.(point);
  }

  start() {
    document.activeElement?.blur();
    if (this.drawing) return this.finish();
    Object.assign(this, { before: [this.points, this.curve], points: [], curve: null, drawing: true, lastPress: null });
    window.mohoscope.notify("Click each point. Double-click or Enter ends the line; Escape cancels it.");
    this.render();
  }

  finish(keep = true) {
    this.drawing = false;
    if (keep && this.points.length > 1) this.options.onPath(this.points);
    else [this.points, this.curve] = this.before;
    this.render();
  }

  press(event) {
    if (event.button) return;
    if (this.drawing) {
      const [x, y] = this.lastPress || [Infinity, Infinity];
      this.lastPress = [event.clientX, event.clientY];
      if (Math.hypot(event.clientX - x, event.clientY - y) > 4) this.points.push(this.pointAt(event, true));
      return this.render();
    }
    const { index, insert } = event.target.dataset;
    if (index === undefined && insert === undefined) return;
    event.preventDefault();
    this.dragging = true;
    let moved = false;
    const move = (moving) => {
      this.points.splice(Number(insert ?? index), insert && !moved ? 0 : 1, this.pointAt(moving, true));
      [moved, this.curve] = [true, null];
      this.options.onDrag?.(this.points);
      this.render();
    };
    const release = (up) => {
      listening.abort();
      this.dragging = false;
      if (moved) this.options.onPath(this.points);
      else if (up.type === "pointerup") this.options.onClick?.(this.pointAt(up, true));
    };
    const listening = new AbortController();
    const listen = (type, hear) => document.addEventListener(type, hear, { signal: listening.signal });
    listen("pointermove", move);
    listen("pointerup", release);
    listen("pointercancel", release);
  }

  remove(event) {
    const { index } = event.target.dataset;
    if (index === undefined || this.drawing || this.points.length < 3) return;
    event.preventDefault();
    this.points.splice(Number(index), 1);
    this.curve = null;
    this.options.onPath(this.points);
    this.render();
  }
};
