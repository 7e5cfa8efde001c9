// Streams chosen files to the server. dcc.Upload only supplies the file chooser: it would read every file
// into the tab's memory.

(() => {
  const AT_ONCE = 4;

  async function post(path, query = {}, body = null) {
    const response = await fetch(`${path}?${new URLSearchParams(query)}`, { method: "POST", body });
    const answer = await response.json().catch(() => ({ error: `The server refused it (${response.status}).` }));
    if (!response.ok) throw new Error(answer.error);
    return answer;
  }

  async function sendToDataset(zone, files, say) {
    zone.dataset.dataset ||= (await post("/files/datasets")).dataset;
    const { dataset } = zone.dataset;
    const waiting = [...files];
    const failures = [];
    let sent = 0;
    const work = async () => {
      for (let file; (file = waiting.shift()); ) {
        const query = { name: file.name, kind: zone.dataset.kind || "" };
        await post(`/files/datasets/${dataset}`, query, file).catch((error) => failures.push(`${file.name}: ${error.message}`));
        say(`Uploading: ${++sent} of ${files.length} files`);
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    return { dataset, failures: failures.slice(0, 5).join(" ") };
  }

  async function send(zone, files) {
    if (!files.length) return;
    const say = (text) => (zone.querySelector(".upload-status").textContent = text);
    const guard = (event) => event.preventDefault();
    window.addEventListener("beforeunload", guard);
    say("Uploading…");
    try {
      const isRun = zone.dataset.upload === "run";
      const outcome = await (isRun ? post("/files/runs", { name: files[0].name }, files[0]) : sendToDataset(zone, files, say));
      say("");
      window.dash_clientside.set_props("uploaded", { data: { ...outcome, stayed: zone.isConnected, time: Date.now() } });
    } catch (error) {
      say(error.message);
    } finally {
      window.removeEventListener("beforeunload", guard);
    }
  }

  async function filesIn(entry) {
    if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
    const reader = entry.createReader();
    const files = [];
    for (let batch; (batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
      for (const child of batch) if (!child.name.startsWith(".")) files.push(...(await filesIn(child)));
    }
    return files;
  }

  function intercept(type, filesOf) {
    const listener = async (event) => {
      const zone = event.target.closest?.("[data-upload]");
      if (!zone) return;
      event.preventDefault();
      event.stopPropagation();
      send(zone, await filesOf(event));
    };
    window.addEventListener(type, listener, true);
  }

  intercept("change", ({ target }) => {
    const files = [...target.files];
    target.value = ""; // so that the same file can be chosen again
    return files;
  });
  intercept("drop", async ({ dataTransfer }) => {
    const entries = [...dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    return entries.length ? (await Promise.all(entries.map(filesIn))).flat() : [...dataTransfer.files];
  });
})();
