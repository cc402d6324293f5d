// Streams dropped files to the server one at a time, with a progress bar.
"use strict";

(() => {
  const zone = () => document.querySelector("[data-upload]");
  let queue = Promise.resolve();

  function put(url, name, file, onProgress) {
    return new Promise((resolve, reject) => {
      const request = new XMLHttpRequest(); // fetch cannot report an upload's progress.
      request.open("PUT", `${url}?name=${encodeURIComponent(name)}`);
      request.setRequestHeader("X-Requested-With", "XMLHttpRequest");
      request.responseType = "json";
      request.upload.onprogress = ({ loaded }) => onProgress(loaded);
      request.onerror = () => reject(new Error(`The upload of ${name} broke off; drop it again.`));
      request.onload = () => {
        if (request.status < 300) return resolve();
        const cause = request.status === 413 ? "is larger than the server accepts" : "was refused by the server";
        reject(new Error(request.response?.error || `${name} ${cause}.`));
      };
      request.send(file);
    });
  }

  async function upload(files) {
    const target = zone();
    if (!target || !files.length) return;
    const bar = target.appendChild(document.createElement("progress"));
    bar.setAttribute("aria-label", "Upload");
    bar.max = files.reduce((sum, [, file]) => sum + file.size, 1);
    let sent = 0;
    let stored = 0;
    try {
      for (const [name, file] of files) {
        const limit = Number(target.dataset.limit);
        if (file.size > limit) throw new Error(`${name} is past the limit of ${limit / 1e9} GB; crop or thin it first.`);
        await put(target.dataset.upload, name, file, (loaded) => (bar.value = sent + loaded));
        sent += file.size;
        stored += 1;
      }
    } catch (error) {
      window.mohoscope.notify(error.message, true);
    }
    bar.remove();
    if (stored && target.isConnected) {
      window.dash_clientside.set_props("library-uploaded", { data: Date.now() });
      window.mohoscope.setView("library", "item", "+");
    }
  }

  const enqueue = (files) => (queue = queue.then(async () => upload(await files)).catch(({ message }) => window.mohoscope.notify(message, true)));

  /** Every file beneath a dropped entry, as [path, File]. */
  async function filesOf(entry) {
    if (entry.name.startsWith(".")) return [];
    if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((...done) => entry.file(...done))]];
    const reader = entry.createReader();
    const found = [];
    for (let batch; (batch = await new Promise((...done) => reader.readEntries(...done))).length; ) {
      for (const child of batch) found.push(...(await filesOf(child)));
    }
    return found;
  }

  const named = (files) => [...files].map((file) => [file.name, file]);

  document.addEventListener("click", ({ target }) => {
    if (!target.closest("[data-choose]")) return;
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    input.onchange = () => enqueue(named(input.files));
    input.click();
  });

  // The whole page takes a drop: a near miss would make the browser open the file instead.
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!zone() || !event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      zone().classList.toggle("over", type === "dragover");
      if (type !== "drop") return;
      const entries = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry());
      enqueue(entries.every(Boolean) ? Promise.all(entries.map(filesOf)).then((lists) => lists.flat()) : named(event.dataTransfer.files));
    });
  }
})();
