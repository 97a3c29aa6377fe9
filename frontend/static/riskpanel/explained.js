// Moves each precursor's meter on every keystroke. The server still decides what is valid.

const levels = new Map([["none", 0]]);
for (const { dataset } of document.querySelectorAll("[data-level]")) {
  for (const spelling of [dataset.level, dataset.name]) levels.set(spelling.toLowerCase(), Number(dataset.value));
}

// The sign does not matter to the share. NaN for what only the server can read.
function size(text) {
  const bare = text.trim().toLowerCase().replace(/^[-−–+]\s*|\s*[-−–+]$/g, "");
  return levels.get(bare) ?? Number(bare.replace(",", "."));
}

function update(form) {
  const meter = form?.querySelector("[data-explained]");
  if (!meter) return;
  const cells = [...form.querySelectorAll("[list=levels]")].filter((cell) => cell.value.trim());
  const share = cells.reduce((sum, cell) => sum + size(cell.value) ** 2, 0);
  const over = share > 1 + 1e-10;
  meter.hidden = false;
  meter.classList.toggle("over", over);
  meter.firstElementChild.value = Number.isFinite(share) ? share : 0;
  meter.lastElementChild.textContent = inWords(share, over);
}

function inWords(share, over) {
  if (!Number.isFinite(share)) return "Share unknown";
  const percent = Math.round(100 * share);
  // Just over the limit must not round to "100%".
  if (over) return `${Math.max(percent, 101)}% explained: too much`;
  return `${percent}% explained`;
}

document.addEventListener("input", (event) => update(event.target.closest("form")));
document.querySelectorAll(".grid-row").forEach(update);
