const table = document.getElementById("bonds");
const filter = document.getElementById("filter");
const rows = [...table.tBodies[0].rows];
const headings = [...table.tHead.rows[0].cells];
const collator = new Intl.Collator("en", { numeric: true });

function compare(a, b, direction) {
  if (a.dataset.value === undefined) return direction * collator.compare(a.textContent, b.textContent);
  const [x, y] = [Number(a.dataset.value), Number(b.dataset.value)];
  // Blanks go last either way.
  return isNaN(x) || isNaN(y) ? isNaN(x) - isNaN(y) : direction * (x - y);
}

headings.forEach((heading, column) => heading.addEventListener("click", () => {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  rows.sort((a, b) => compare(a.cells[column], b.cells[column], direction));
  table.tBodies[0].append(...rows);
}));

function applyFilter() {
  const words = filter.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const text = [...row.querySelectorAll("td:not(.n)")].map((cell) => cell.textContent).join(" ");
    row.hidden = !words.every((word) => text.toLowerCase().includes(word));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("count").textContent = `${shown} of ${rows.length}`;
}
filter.addEventListener("input", applyFilter);
applyFilter();

// A link to a bond must find its row, and paper has no filter box to explain a short table.
function clearFilter() {
  filter.value = "";
  applyFilter();
}
document.querySelectorAll('a[href^="#bond-"]').forEach((a) => a.addEventListener("click", clearFilter));
addEventListener("beforeprint", () => {
  clearFilter();
  document.getElementById("rates").open = true;
});
