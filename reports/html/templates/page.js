"use strict";
// The page reads well without this: it adds only the filters and the copy buttons.
document.documentElement.classList.add("has-script");

const form = document.getElementById("filters");
const search = document.getElementById("search");
const differences = document.getElementById("differences");
const selects = [...form.querySelectorAll("select")];
const rows = [...document.querySelectorAll("[data-clause]")];
const groups = [...document.querySelectorAll("[data-group]")];
const texts = rows.map((row) => `${row.dataset.area} ${row.textContent}`.toLowerCase());
const openBefore = new Map();

function applyFilters() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const chosen = selects.filter((select) => select.value);
  rows.forEach((row, index) => {
    row.hidden = !(
      words.every((word) => texts[index].includes(word)) &&
      chosen.every((select) => row.dataset[select.id] === select.value) &&
      (!differences?.checked || "differs" in row.dataset)
    );
  });
  for (const group of groups) {
    group.hidden = !group.querySelector("[data-clause]:not([hidden])");
    if (group.tagName !== "DETAILS") continue;
    if (words.length || chosen.length) {
      if (!openBefore.has(group)) openBefore.set(group, group.open);
      group.open = true;
    } else if (openBefore.has(group)) {
      group.open = openBefore.get(group);
      openBefore.delete(group);
    }
  }
  const count = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = count
    ? `${count} of ${rows.length} clauses`
    : "No clause matches.";
}

function clearFilters() {
  for (const field of [search, ...selects]) field.value = "";
  if (differences) differences.checked = false;
  applyFilters();
}

// A link's target may be filtered out or folded away.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (!target) return;
  if (target.closest("[hidden]")) clearFilters();
  const fold = target.closest("details");
  if (fold) fold.open = true;
  target.scrollIntoView();
}

async function copy(button) {
  const code = button.parentElement.querySelector("code");
  try {
    await navigator.clipboard.writeText(code.textContent);
    button.textContent = "Copied";
  } catch {
    // Browsers give no clipboard to a page served over plain HTTP.
    getSelection().selectAllChildren(code);
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
  setTimeout(() => (button.textContent = "Copy"), 1500);
}

form.addEventListener("input", applyFilters);
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("reset", (event) => {
  event.preventDefault();
  clearFilters();
});
document.addEventListener("click", (event) => {
  const button = event.target.closest("button.copy");
  if (button) copy(button);
  const link = event.target.closest('a[href^="#"]');
  if (link) reveal(link.hash);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && !event.ctrlKey && !event.metaKey && event.target !== search) {
    event.preventDefault();
    search.focus();
  }
});
addEventListener("hashchange", () => reveal(location.hash));
addEventListener("pageshow", applyFilters); // going back restores the fields, with no input event
applyFilters();
reveal(location.hash);
