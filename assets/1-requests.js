// Callbacks and downloads: shows the progress of a heavy one, gives it up when it is no longer wanted, and says
// why the server refused, on which Dash is silent.
"use strict";

(() => {
  const plainFetch = window.fetch;
  const AWAY = "The server does not answer; the page works again once it is back.";
  const BRIEF_WAIT = 2; // s: a refusal that asks for no more is tried again without a word
  const latest = new Map(); // the last request on each topic
  const slow = new Set(); // those that the server has put off

  const element = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);
  const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

  class Asking {
    constructor(topic, isDownload) {
      this.topic = topic;
      this.isDownload = isDownload;
      this.ticket = crypto.getRandomValues(new Uint32Array(3)).join("-");
      this.stopping = new AbortController();
      for (const earlier of slow) if (earlier.topic === topic) earlier.giveUp();
      latest.set(topic, this);
    }

    /** The server answers 202 while it works, and is asked again under the same ticket. */
    async send(url, options = {}) {
      const headers = new Headers(options.headers);
      headers.set("Mohoscope-Ticket", this.ticket);
      for (;;) {
        const response = await plainFetch(url, { ...options, headers, signal: this.stopping.signal });
        const wait = Number(response.headers.get("Retry-After"));
        const isBusy = !response.ok && wait > 0 && wait <= BRIEF_WAIT;
        if (response.status !== 202 && !isBusy) return response;
        this.show(isBusy ? { stage: "Waiting for earlier requests" } : await response.json());
        if (latest.get(this.topic) !== this) this.giveUp();
        if (isBusy) await pause(wait);
      }
    }

    show({ stage, done }) {
      if (!slow.has(this)) {
        slow.add(this);
        this.row = element("div");
        this.row.append(element("span"), element("progress"));
        if (this.isDownload) this.row.append(element("button", { textContent: "Cancel", onclick: () => this.giveUp() }));
        document.getElementById("progress").append(this.row);
      }
      const [words, bar] = this.row.children;
      words.textContent = `${stage}…`;
      if (Number.isFinite(done)) bar.value = done;
      else bar.removeAttribute("value");
    }

    giveUp() {
      this.stopping.abort();
      const { requests_pathname_prefix: root } = JSON.parse(document.getElementById("_dash-config").textContent);
      plainFetch(`${root}tickets/${this.ticket}`, { method: "DELETE", keepalive: true }).catch(() => {});
    }

    end() {
      this.row?.remove();
      slow.delete(this);
      if (latest.get(this.topic) === this) latest.delete(this.topic);
    }
  }

  const causeOf = async (response) => (await response.clone().json().catch(() => ({}))).error;

  window.fetch = async (resource, options) => {
    if (!String(resource).includes("_dash-update-component")) return plainFetch(resource, options);
    const { output, outputs } = JSON.parse(options.body);
    const request = new Asking(JSON.stringify([output, outputs]), false);
    try {
      const response = await request.send(resource, options);
      if (response.status === 401) location.reload();
      else if (!response.ok) window.mohoscope.notify((await causeOf(response)) || AWAY, true);
      return response;
    } catch (error) {
      if (request.stopping.signal.aborted) return new Response(null, { status: 204 }); // To Dash, "no change".
      window.mohoscope.notify(AWAY, true);
      throw error;
    } finally {
      request.end();
    }
  };

  /** The whole body, with the megabytes so far on show once there are many. */
  function received(response, request) {
    const total = Number(response.headers.get("Content-Length"));
    let bytes = 0;
    const counting = new TransformStream({
      transform(piece, output) {
        bytes += piece.length;
        const stage = `Downloading, ${Math.round(bytes / 1e6)} MB so far`;
        if (request.row || bytes > 2e7) request.show({ stage, done: bytes / total });
        output.enqueue(piece);
      },
    });
    return new Response(response.body.pipeThrough(counting)).blob();
  }

  /** Fetched first, so that a refusal is a sentence here, and a file that breaks off is never saved. */
  window.mohoscope.download = async (button, route, changes = {}) => {
    const query = new URLSearchParams({ ...Object.fromEntries(new URLSearchParams(location.search)), ...changes });
    const url = `${route}?${query}`;
    if (latest.has(url)) return; // It is on its way.
    const request = new Asking(url, true);
    button.setAttribute("aria-busy", "true");
    try {
      const response = await request.send(url);
      if (response.ok) {
        const [, name] = /filename="?([^";]+)/.exec(response.headers.get("Content-Disposition"));
        window.mohoscope.save(await received(response, request), name);
      } else window.mohoscope.notify((await causeOf(response)) || "The server could not make this file.", true);
    } catch {
      if (!request.stopping.signal.aborted) window.mohoscope.notify("The download broke off; try again.", true);
    } finally {
      request.end();
      button.removeAttribute("aria-busy");
    }
  };

  window.addEventListener("visit", () => {
    for (const [topic, request] of latest) if (!request.isDownload) latest.delete(topic);
    for (const request of slow) if (!request.isDownload) request.giveUp();
  });
  window.addEventListener("pagehide", () => slow.forEach((request) => request.giveUp()));
})();
