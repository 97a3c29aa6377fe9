// Every page of an expert: saves its forms, sends what other pages left behind, and follows the room.

import { Autosave } from "./answer-form.js";
import { adoptOldEntries } from "./outbox.js";
import { sendStranded } from "./stranded.js";

const POLL = 5000;
const REFRESHED = "#refreshed";
const room = document.querySelector("[data-room]").dataset;
const forms = [...document.querySelectorAll("form[data-autosave]")].map((form) => new Autosave(form, refresh));
const hasUnsent = () => forms.some((form) => form.unsent);
// This differs between two moments if anything was typed between them.
const serials = () => forms.map((form) => form.serial).join();
// The practice quiz stores nothing, so reloading it would lose what is typed.
const mayReload = !document.querySelector(".puzzle");

async function saveAll() {
  const saved = await Promise.all(forms.map((form) => form.save()));
  return saved.every(Boolean);
}

// Show the page as the server now has it. What is typed is saved first.
async function refresh() {
  if (!mayReload) return;
  const saved = await saveAll();
  if (saved && !hasUnsent()) location.reload();
}

async function deliver() {
  const delivered = await sendStranded(forms.map((form) => form.writer));
  if (delivered) await refresh();
}

// A new phase, the item that the facilitator has stepped to, or a change to a question on this page.
async function follow(revision) {
  const serialsWhenAsked = serials();
  const idle = !hasUnsent();
  const now = await fetch(`${room.room}?revision=${revision}`)
    .then((response) => response.json())
    .catch(() => null);
  if (!now) return;

  const moved = now.page && now.page !== room.page;
  if (moved || now.phase !== room.phase) {
    if (!(await saveAll())) return;
    const samePage = !moved || now.page.split("#")[0] === location.pathname;
    if (moved) {
      room.page = now.page;
      location.assign(now.page);
    }
    if (samePage && now.phase !== room.phase) location.reload();
  } else if (now.versions && idle && serialsWhenAsked === serials()) {
    // While someone types, the versions may be out of date already, and the reply to their save will tell.
    catchUp(now);
  }
}

function catchUp({ revision, versions }) {
  const setUpChanged = revision !== room.revision;
  room.revision = revision;
  const items = Object.keys(versions).map(itemOf);
  if (forms.length === 0) {
    if (setUpChanged) refresh();
  } else if (forms.every(({ form }) => !items.includes(itemOf(form.id)))) {
    location.assign(room.tasks);
  } else if (forms.some(({ form, version }) => versions[form.id] !== version)) {
    history.replaceState(null, "", REFRESHED);
    refresh();
  }
}

// A form's id is its card's key, such as "questions-12".
function itemOf(key) {
  return key.split("-").pop();
}

async function poll() {
  await deliver();
  await follow(room.revision);
  setTimeout(poll, POLL);
}

addEventListener("online", () => saveAll().then(deliver));
addEventListener("beforeunload", (event) => {
  if (hasUnsent()) event.preventDefault();
});

// Someone who comes back to this page may have answered on another device meanwhile.
document.addEventListener("visibilitychange", async () => {
  await saveAll();
  // No revision is empty, so the reply has every form's version.
  if (!document.hidden) await follow("");
});

// A link waits for the save, so that the next page shows it.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (!link || event.ctrlKey || event.metaKey || !hasUnsent()) return;
  event.preventDefault();
  await saveAll();
  location.assign(link.href);
});

// A choice between two versions is about the form as it stands after anything that was typed since.
document.addEventListener("submit", async (event) => {
  const about = forms.find(({ form }) => form.id === event.target.dataset.choiceFor);
  if (!about) return;
  event.target.elements.version.value = about.version;
  if (!about.unsent) return;
  event.preventDefault();
  if (await about.save()) event.target.requestSubmit(event.submitter);
});

if (location.hash === REFRESHED) {
  document.querySelector("[data-refreshed]").hidden = false;
  history.replaceState(null, "", location.pathname);
}
adoptOldEntries(room.welcome);
deliver().then(() => setTimeout(poll, POLL));
