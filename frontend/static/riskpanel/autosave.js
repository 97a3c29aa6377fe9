// Saves an answer as it is typed. The server reads the numbers and draws the feedback, so there is one reader.
// Only changed fields are sent, and they stay in the browser's storage until the server has them.

const PAUSE = 500;
const RETRY = 3000;
const POLL = 5000;
const room = document.querySelector("[data-room]").dataset;

class Autosave {
  constructor(form) {
    this.form = form;
    this.url = form.getAttribute("action");
    this.unsent = JSON.parse(attempt(() => localStorage.getItem(this.url)) ?? "{}");
    this.queue = Promise.resolve(true);
    form.addEventListener("input", (event) => this.changed(event.target));
    form.addEventListener("focusout", () => this.pending && this.save());
    form.addEventListener("submit", (event) => this.submitted(event));
    if (this.pending) {
      this.fill(this.unsent);
      this.save();
    }
  }

  get pending() {
    return Object.keys(this.unsent).some((name) => name !== "round");
  }

  changed(field) {
    if (!field.name) return;
    this.unsent.round ??= room.round;
    this.unsent[field.name] = field.type === "checkbox" && !field.checked ? "" : field.value;
    this.remember();
    this.say("Saving…", "busy");
    this.later(PAUSE);
  }

  async submitted(event) {
    event.preventDefault();
    const extra = event.submitter?.name ? { [event.submitter.name]: event.submitter.value } : null;
    if (extra) Object.assign(this.unsent, { round: room.round }, extra);
    if (!(await this.save())) return;
    const wrong = this.form.querySelector('[aria-invalid="true"]');
    if (wrong && !this.form.querySelector("[name=declined]:checked")) wrong.focus();
    else if (this.form.dataset.onward) location.assign(this.form.dataset.onward);
  }

  later(delay) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.save(), delay);
  }

  // One request at a time, so that answers arrive in the order in which they were typed.
  save() {
    clearTimeout(this.timer);
    return (this.queue = this.queue.then(() => !this.pending || this.send()));
  }

  async send() {
    const sent = { ...this.unsent };
    const body = new URLSearchParams(sent);
    const csrf = this.form.elements.csrfmiddlewaretoken;
    if (csrf) body.set(csrf.name, csrf.value);
    let response, reply;
    try {
      const headers = { Accept: "application/json" };
      const keepalive = body.toString().length < 30000;
      response = await fetch(this.url, { method: "POST", body, headers, keepalive, signal: AbortSignal.timeout(25000) });
      reply = await response.json();
    } catch {
      const refused = response && (response.redirected || [403, 404].includes(response.status));
      this.say(
        refused
          ? "Not saved: this page is no longer valid. Reload it, or ask the facilitator."
          : "Not saved yet. It is kept on this device, and we keep trying.",
        "failed",
      );
      if (!refused) this.later(RETRY);
      return false;
    }
    for (const [name, value] of Object.entries(sent)) if (this.unsent[name] === value) delete this.unsent[name];
    if (this.pending) this.unsent.round = room.round;
    this.remember();
    if (!this.pending) this.show(reply, sent);
    return true;
  }

  show(reply, sent) {
    // Another tab may have changed the fields that this one did not touch.
    this.fill(Object.fromEntries(Object.entries(reply.typed).filter(([name]) => !(name in sent))));
    for (const place of this.form.querySelectorAll("[data-problem]")) {
      const message = reply.errors[place.dataset.problem] ?? "";
      if (place.textContent !== message) place.textContent = message;
    }
    for (const field of this.fields()) field.ariaInvalid = field.name in reply.errors ? "true" : null;
    if (this.feedback !== reply.feedback) {
      this.form.querySelector("[data-feedback]").innerHTML = this.feedback = reply.feedback;
    }
    this.say(reply.status, reply.progress);
    document.querySelector("#overall").value = document.querySelector("[data-done]").textContent = reply.done;
  }

  fields() {
    return [...this.form.elements].filter((field) => field.name && field.type !== "hidden" && field.type !== "submit");
  }

  fill(values) {
    for (const field of this.fields()) {
      if (!(field.name in values)) continue;
      if (field.type === "checkbox" || field.type === "radio") field.checked = field.value === values[field.name];
      else if (field.value !== values[field.name] && field !== document.activeElement) field.value = values[field.name];
    }
    this.form.dispatchEvent(new CustomEvent("filled", { bubbles: true }));
  }

  say(text, state) {
    const status = this.form.querySelector("[data-status]");
    status.textContent = text;
    status.className = `status ${state}`;
  }

  remember() {
    attempt(() =>
      this.pending ? localStorage.setItem(this.url, JSON.stringify(this.unsent)) : localStorage.removeItem(this.url),
    );
  }
}

// Private windows may refuse storage; saving still works there.
function attempt(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

const forms = [...document.querySelectorAll("form[data-autosave]")].map((form) => new Autosave(form));
const saveAll = () => Promise.all(forms.map((form) => form.save()));

addEventListener("online", saveAll);
document.addEventListener("visibilitychange", saveAll);
addEventListener("beforeunload", (event) => forms.some((form) => form.pending) && event.preventDefault());

// A link waits for the save, so that the next page shows it.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (!link || event.ctrlKey || event.metaKey || !forms.some((form) => form.pending)) return;
  event.preventDefault();
  await saveAll();
  location.assign(link.href);
});

// Follow the room: a new phase, or the item that the facilitator has stepped to. What is typed is saved first.
async function follow() {
  const now = await fetch(room.room).then((response) => response.json()).catch(() => null);
  const moved = now?.page && now.page !== room.page;
  if ((moved || (now && now.phase !== room.phase)) && (await saveAll()).every(Boolean)) {
    const samePage = !moved || now.page.split("#")[0] === location.pathname;
    if (moved) location.assign((room.page = now.page));
    if (samePage && now.phase !== room.phase) location.reload();
  }
  setTimeout(follow, POLL);
}
setTimeout(follow, POLL);
