// Search and sorting. The page reads in full without them.

const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();

function enableSearch(input) {
  const found = document.getElementById("found");
  const matches = document.getElementById("matches");
  const sheets = [...document.querySelectorAll(".sheet")];
  const names = sheets.map(({ dataset }) => fold(`${dataset.name} ${dataset.about}`));
  const entries = [...document.querySelectorAll('#matches li, tbody tr:has(a[href^="#"])')].map(
    (entry) => [entry, [...entry.querySelectorAll("a")].map((a) => a.getAttribute("href").slice(1))]);

  function filter() {
    const words = fold(input.value).split(/\s+/).filter(Boolean);
    const shown = new Set();
    sheets.forEach((sheet, index) => {
      sheet.hidden = !words.every((word) => names[index].includes(word));
      if (!sheet.hidden) shown.add(sheet.id);
    });
    for (const [entry, ids] of entries) entry.hidden = !ids.some((id) => shown.has(id));
    matches.hidden = !words.length;
    const count = shown.size ? `${shown.size} / ${sheets.length}` : found.dataset.none;
    found.textContent = words.length ? count : "";
  }

  input.closest("search").hidden = false;
  input.addEventListener("input", filter);
  input.addEventListener("keydown", ({ key }) => {
    if (key === "Enter" && input.value) matches.querySelector("li:not([hidden]) a")?.click();
  });
  // A link on the map may lead to a sheet that the search has hidden.
  document.addEventListener("click", ({ target }) => {
    if (!input.value || !target.closest("svg a")) return;
    input.value = "";
    filter();
  });
  // A printed table must not lack rows with nothing on the page to say so.
  addEventListener("beforeprint", () => {
    for (const [entry] of entries) if (entry.matches("tr")) entry.hidden = false;
  });
  addEventListener("afterprint", filter);
}

const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });

function sortKey(cell) {
  if ("sort" in cell.dataset) return Number(cell.dataset.sort);
  return cell.textContent === "–" ? null : cell.textContent;
}

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...body.rows].map((row) => [sortKey(row.cells[heading.cellIndex]), row]);
  rows.sort(([a], [b]) => {
    if (a === null || b === null) return (a === null) - (b === null); // blanks stay last
    return sign * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b));
  });
  body.append(...rows.map(([, row]) => row));
}

for (const heading of document.querySelectorAll(".sortable thead th")) {
  const button = Object.assign(document.createElement("button"), { type: "button" });
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sortBy(heading));
}

const input = document.getElementById("search");
if (input) enableSearch(input);
