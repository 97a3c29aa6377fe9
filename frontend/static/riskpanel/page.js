// Small behaviours that any page may use.

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("click", async (event) => {
  if (event.target.matches("[data-print]")) print();
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  button.parentElement.querySelector("input").select();
  try {
    await navigator.clipboard.writeText(button.dataset.copy);
  } catch {
    // The clipboard API exists only on HTTPS and localhost, and a workshop's network is often neither.
    document.execCommand("copy");
  }
  button.firstChild.textContent = "Copied";
  setTimeout(() => (button.firstChild.textContent = "Copy"), 1500);
});

document.querySelector('form:not([data-autosave]) [aria-invalid="true"]')?.focus();

// Whoever asked for a file gets it as soon as it is ready.
const start = () => document.querySelector("[data-start]")?.click();
addEventListener("load", () => {
  // Not again after a reload or the Back button.
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate") start();
});
document.addEventListener("htmx:afterSettle", start);

// A live table keeps its place when it is refreshed.
document.addEventListener("htmx:beforeSwap", () => {
  const left = document.querySelector("#matrix")?.scrollLeft;
  if (left) document.addEventListener("htmx:afterSwap", () => document.querySelector("#matrix")?.scrollTo(left, 0), { once: true });
});

addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details.behind")) details.open = true;
});
