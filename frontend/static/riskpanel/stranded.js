// Sends the work that other pages left unsent, and says so while any remains.

import * as outbox from "./outbox.js";

const NOT_TYPED = ["version", "serial", "round", "keep", "decimal_mark"];
const banner = document.querySelector("[data-unsent]");
const refusedWriters = new Set();

// Resolves to whether any of it reached the server. `ownWriters` are the forms of this page, which send their own.
export async function sendStranded(ownWriters) {
  const stranded = () => outbox.entries().filter((entry) => !ownWriters.includes(entry.writer));
  let delivered = false;
  show(stranded);
  for (const entry of stranded().filter((entry) => !refusedWriters.has(entry.writer))) {
    const { reply, refused } = await outbox.post(entry);
    if (refused) refusedWriters.add(entry.writer);
    if (reply) {
      outbox.forget(entry);
      delivered = true;
    }
  }
  show(stranded);
  return delivered;
}

function show(stranded) {
  const waiting = stranded();
  banner.hidden = waiting.length === 0;
  for (const part of document.querySelectorAll("[data-all-sent]")) part.hidden = !banner.hidden;
  for (const part of document.querySelectorAll("[data-not-all-sent]")) part.hidden = banner.hidden;

  const state = waiting.map((entry) => [entry.writer, refusedWriters.has(entry.writer)]).join();
  if (banner.shown === state) return;
  banner.shown = state;
  banner.replaceChildren(...waiting.map((entry) => described(entry, () => show(stranded))));
}

function described(entry, onDiscard) {
  const line = document.createElement("p");
  if (!refusedWriters.has(entry.writer)) {
    line.textContent = `Not saved yet: what you typed for “${entry.title}”. It is kept on this device, and we keep trying.`;
    return line;
  }
  const typed = Object.entries(entry.body)
    .filter(([name, text]) => text && !NOT_TYPED.includes(name))
    .map(([name, text]) => `${name}: ${text}`);
  line.textContent =
    `Not saved: what you typed for “${entry.title}” (${typed.join(", ")}). That question or this link is no longer open. ` +
    "This device keeps it, and will send it if the facilitator restores them. ";
  const discard = document.createElement("button");
  discard.className = "quiet";
  discard.textContent = "Discard it";
  discard.addEventListener("click", () => {
    outbox.forget(entry);
    onDiscard();
  });
  line.append(discard);
  return line;
}
