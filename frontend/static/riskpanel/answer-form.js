// Saves one form as it is typed. The server reads the numbers and draws the feedback, so there is one reader.

import * as outbox from "./outbox.js";

const PAUSE = 500;
const RETRY = 3000;
const room = document.querySelector("[data-room]").dataset;

export class Autosave {
  // `onOutdated` is called when the server has another question or answer than this form shows.
  constructor(form, onOutdated) {
    this.form = form;
    this.onOutdated = onOutdated;
    this.writer = outbox.newWriter();
    this.serial = 0;
    this.unsent = null;
    this.outdated = false;
    this.queue = Promise.resolve(true);
    this.versionField = form.querySelector("[name=version]");
    form.addEventListener("input", (event) => {
      if (event.target.name) this.changed();
    });
    form.addEventListener("focusout", () => {
      if (this.unsent) this.save();
    });
    form.addEventListener("submit", (event) => this.submitted(event));
  }

  get version() {
    return this.versionField.value;
  }

  changed(extra = {}) {
    this.serial += 1;
    const fields = Object.fromEntries(new FormData(this.form));
    const body = { ...fields, ...extra, round: room.round, serial: this.serial };
    delete body.csrfmiddlewaretoken;
    // A confirmation that has not gone yet holds for what is typed after it.
    if (this.unsent?.body.keep) body.keep = this.unsent.body.keep;
    const path = outbox.pathOf(this.form.getAttribute("action"));
    this.unsent = { writer: this.writer, path, title: this.form.dataset.title, body };
    this.kept = outbox.keep(this.unsent);
    this.say("Saving…", "busy");
    this.later(PAUSE);
  }

  async submitted(event) {
    event.preventDefault();
    if (event.submitter?.name) this.changed({ [event.submitter.name]: event.submitter.value });
    const saved = await this.save();
    if (!saved || this.outdated) return;
    const wrong = this.form.querySelector('[aria-invalid="true"]');
    if (wrong && !this.form.querySelector("[name=declined]:checked")) wrong.focus();
    else if (this.form.dataset.onward) location.assign(this.form.dataset.onward);
  }

  later(delay) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.save(), delay);
  }

  // One request at a time, so that answers arrive in the order in which they were typed.
  // Resolves to false if something had to be sent and the server did not acknowledge it.
  save() {
    clearTimeout(this.timer);
    this.queue = this.queue.then(() => (this.unsent ? this.send() : true));
    return this.queue;
  }

  async send() {
    const sent = this.unsent;
    const { reply, refused } = await outbox.post(sent);
    if (!reply) {
      this.say(this.failure(refused), "failed");
      if (!refused) this.later(RETRY);
      return false;
    }
    outbox.forget(sent);
    // An outdated page keeps its old version, so that whatever else it sends is kept aside too.
    this.outdated = reply.outdated;
    if (!reply.outdated) this.versionField.value = reply.version;
    // More was typed meanwhile, and the reply to that will be shown instead.
    if (this.unsent !== sent) return true;
    this.unsent = null;
    if (reply.outdated) this.onOutdated(this);
    else this.show(reply);
    return true;
  }

  failure(refused) {
    if (refused) return "Not saved: this question or this link is no longer open. Reload the page, or ask the facilitator.";
    if (this.kept) return "Not saved yet. It is kept on this device, and we keep trying.";
    return "Not saved yet, and this browser cannot keep it. Leave this page open: we keep trying.";
  }

  show(reply) {
    for (const place of this.form.querySelectorAll("[data-problem]")) {
      const message = reply.errors[place.dataset.problem] ?? "";
      if (place.textContent !== message) place.textContent = message;
    }
    for (const field of this.form.querySelectorAll("input:not([type=hidden]), select, textarea")) {
      field.ariaInvalid = field.name in reply.errors ? "true" : null;
    }
    this.replace("[data-feedback]", reply.feedback);
    this.replace("[data-ambiguity]", reply.ambiguity);
    if (["answered", "declined"].includes(reply.progress)) {
      for (const notice of this.form.querySelectorAll("[data-until-confirmed]")) notice.remove();
    }
    this.say(reply.status, reply.progress);
    document.querySelector("#overall").value = reply.done;
    document.querySelector("[data-done]").textContent = reply.done;
  }

  // Only if it has changed, or a screen reader would read it out again.
  replace(selector, html) {
    const place = this.form.querySelector(selector);
    if (place.shown === html) return;
    const hadFocus = place.contains(document.activeElement);
    place.shown = html;
    place.innerHTML = html;
    if (hadFocus) place.querySelector(":checked")?.focus();
  }

  say(text, state) {
    const status = this.form.querySelector("[data-status]");
    status.textContent = text;
    status.className = `status ${state}`;
  }
}
