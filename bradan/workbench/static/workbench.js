// Sends forms without leaving the page, shows progress, and notices when the project changes.

const byId = (id) => document.getElementById(id);
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

let sending = 0; // the forms that await an answer
let isLeaving = false;
let hasWork = false; // something was typed or shown that a reload would lose

// Forms. An answer is another page to open, a file to save, or HTML for the form's `data-into`.

async function send(form, button) {
  const address = button?.getAttribute("formaction") ?? form.action;
  const body = new FormData(form, button);
  sending += 1;
  form.ariaBusy = "true";
  try {
    await receive(form, await fetch(address, { method: "POST", body, headers: { "X-Workbench": "" } }));
  } catch {
    byId("stopped").hidden = false;
  } finally {
    sending -= 1;
    form.ariaBusy = null;
    watch();
  }
}

async function receive(form, response) {
  const { headers, ok, status } = response;
  const into = byId(form.dataset.into);
  document.querySelector(".form-problem")?.remove();
  if (headers.has("Location")) {
    isLeaving = true;
    location.assign(headers.get("Location"));
  } else if (headers.has("Content-Disposition")) {
    const href = URL.createObjectURL(await response.blob());
    const download = headers.get("Content-Disposition").split("filename=")[1];
    Object.assign(document.createElement("a"), { href, download }).click();
  } else if (ok && status !== 204) {
    hasWork = true;
    into.innerHTML = await response.text();
    into.querySelector("a[download]")?.click();
    if (!("live" in form.dataset)) into.scrollIntoView({ block: "nearest" });
  } else if (!ok) {
    const problem = Object.assign(document.createElement("div"), { className: "form-problem" });
    const isPage = headers.get("Content-Type").startsWith("text/html");
    problem[isPage ? "innerHTML" : "textContent"] = await response.text();
    // An earlier result must not pass for that of what is now in the form.
    if (into && !into.contains(form)) into.replaceChildren(problem);
    else form.after(problem);
    problem.scrollIntoView({ block: "nearest" });
  }
}

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if (form.method !== "post") return;
  event.preventDefault();
  if ("live" in form.dataset && !submitter?.hasAttribute("formaction")) follow(form);
  else if (!form.ariaBusy || "live" in form.dataset) send(form, submitter);
});

// A live form is sent as it is typed in, one request at a time, and last as it finally stands.
const following = new Map();

async function follow(form) {
  const isFollowed = following.has(form);
  following.set(form, "changed");
  if (isFollowed) return;
  while (following.get(form) === "changed") {
    following.set(form, "sent");
    const into = byId(form.dataset.into);
    into.style.minHeight = `min(${into.offsetHeight}px, 50vh)`; // or a short answer moves the fields
    await send(form);
  }
  following.delete(form);
}

document.addEventListener("input", ({ target }) => {
  const { form, dataset } = target;
  if (dataset.filters) filter(document.querySelector(dataset.filters), target.value);
  if (!form || target.type === "file") return;
  hasWork = true;
  if (target.closest(".levers")) target.classList.toggle("moved", isMoved(target));
  if ("live" in form.dataset && !("quiet" in dataset)) follow(form);
});

document.addEventListener("reset", ({ target: form }) => {
  for (const field of form.querySelectorAll(".moved")) field.classList.remove("moved");
  if ("live" in form.dataset) setTimeout(() => follow(form)); // once the fields have been reset
});

const isMoved = (field) =>
  field.options ? !field.selectedOptions[0].defaultSelected : field.value !== field.defaultValue;

function filter(within, text) {
  const words = fold(text).split(/\s+/).filter(Boolean);
  for (const row of within.querySelectorAll("tbody tr")) {
    row.hidden = !words.every((word) => fold(row.textContent).includes(word));
  }
}

for (const button of document.querySelectorAll("[data-query]")) {
  button.addEventListener("click", () => {
    byId("sql").value = button.dataset.query;
    byId("sql").form.requestSubmit();
  });
}

// Files, which may be dropped anywhere on the page of records.

const picker = document.querySelector(".drop input[type=file]");
if (picker) {
  const upload = async () => {
    if (picker.files.length) await send(picker.form);
    picker.value = "";
  };
  picker.addEventListener("change", upload);
  addEventListener("dragover", (event) => {
    event.preventDefault();
    picker.form.classList.add("over");
  });
  addEventListener("dragleave", () => picker.form.classList.remove("over"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    picker.form.classList.remove("over");
    picker.files = event.dataTransfer.files;
    upload();
  });
}

// Progress, and changes that were made in Excel, on the command line or in another tab.

async function watch() {
  const state = await fetch(document.body.dataset.state).then((each) => each.json()).catch(() => null);
  byId("stopped").hidden = Boolean(state) || isLeaving;
  if (!state) return;
  showJob(state.job);
  if (state.job || sending || isLeaving || state.stamp === document.body.dataset.stamp) return;
  if (hasWork) byId("changed").hidden = false;
  else location.reload();
}

function showJob(job) {
  byId("job").hidden = !job;
  if (!job) return;
  const title = byId("job").querySelector("span");
  const bar = byId("job").querySelector("progress");
  if (title.textContent !== job.title) title.textContent = job.title;
  if (job.steps) bar.value = job.done / job.steps;
  else bar.removeAttribute("value");
}

addEventListener("beforeunload", () => {
  isLeaving = true;
  setTimeout(() => { isLeaving = false; }, 5000); // It was a download, or the next page is slow.
});

(async function keepWatching() {
  await new Promise((resolve) => setTimeout(resolve, 700));
  if (!document.hidden) await watch();
  keepWatching();
})();
