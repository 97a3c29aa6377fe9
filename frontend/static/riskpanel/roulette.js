// Chips by touch or by arrow keys. The counts are ordinary fields, which save like any other.

const form = document.querySelector("form:has(.bin)");
const count = (field) => Math.max(0, Number.parseInt(field.value) || 0);

function add(field, chips) {
  field.value = Math.max(0, count(field) + chips) || "";
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

function draw() {
  let total = 0;
  for (const bin of form.querySelectorAll(".bin")) {
    const chips = count(bin.querySelector("input"));
    bin.querySelector(".chips").textContent = "●".repeat(Math.min(chips, 40));
    total += chips;
  }
  form.querySelector("[data-chip-count]").textContent = `Chips placed: ${total}.`;
}

form.addEventListener("click", ({ target }) => {
  if (target.dataset.chips) add(target.parentElement.querySelector("input"), Number(target.dataset.chips));
});
form.addEventListener("keydown", (event) => {
  const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
  if (!step || !event.target.matches(".bin input")) return;
  event.preventDefault();
  add(event.target, step);
});
form.addEventListener("input", draw);
draw();
