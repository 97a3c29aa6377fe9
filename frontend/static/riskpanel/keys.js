// Makes lists and grids quick from the keyboard.

document.addEventListener("keydown", (event) => {
  const field = event.target;
  if (event.ctrlKey || event.metaKey || event.altKey) return;

  document.querySelector(`[aria-keyshortcuts~="${CSS.escape(event.key)}"]`)?.click();

  // A digit typed into a list of classes starts a number.
  const box = field.matches(".choice select") && field.form.elements[`${field.name}_number`];
  if (box && /^[0-9.]$/.test(event.key)) {
    event.preventDefault();
    field.value = "number";
    box.value = event.key;
    box.focus();
    for (const changed of [field, box]) changed.dispatchEvent(new Event("input", { bubbles: true }));
  }

  // Enter moves down a column, and Shift+Enter up.
  if (event.key === "Enter" && field.matches(".grid-row :is(select, input)")) {
    event.preventDefault();
    const row = event.shiftKey ? field.form.previousElementSibling : field.form.nextElementSibling;
    const next = row?.elements?.[field.name.replace(/_number$/, "")] ?? row?.querySelector("select, input:not([type=hidden]), a");
    next?.focus?.();
  }
});
