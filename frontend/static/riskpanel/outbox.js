// Work that the server has not acknowledged. It stays in the browser's storage, and any page of the same seat sends it.
//
// An entry is one form as one page last held it: {writer, path, title, body}. The body says which version of the
// question and of the answer that page saw, so the server can tell a late arrival from an edit.

const seat = document.querySelector("[data-seat]").dataset;
const PREFIX = `riskpanel:${seat.seat}:`;
const TIMEOUT = 25000;
// Browsers limit what may still be sent while a page closes.
const LONGEST_KEEPALIVE = 30000;

export function newWriter() {
  return crypto.getRandomValues(new Uint32Array(3)).join("-");
}

// Without the personal link, which may be renewed before the entry is sent.
export function pathOf(address) {
  return address.slice(seat.home.length);
}

// Returns false where storage is refused, as in some private windows. Saving still works there.
export function keep(entry) {
  try {
    localStorage.setItem(PREFIX + entry.writer, JSON.stringify(entry));
    return true;
  } catch {
    return false;
  }
}

// Unless its page has typed more since.
export function forget(entry) {
  const key = PREFIX + entry.writer;
  if (read(key)?.body.serial === entry.body.serial) localStorage.removeItem(key);
}

export function entries() {
  return keys()
    .filter((key) => key.startsWith(PREFIX))
    .map(read)
    .filter(Boolean);
}

// Resolves to {reply}, or to {refused}, which says whether trying again is pointless.
export async function post(entry) {
  const body = new URLSearchParams({ ...entry.body, writer: entry.writer });
  if (seat.csrf) body.set("csrfmiddlewaretoken", seat.csrf);
  let response;
  try {
    response = await fetch(seat.home + entry.path, {
      method: "POST",
      body,
      headers: { Accept: "application/json" },
      keepalive: body.toString().length < LONGEST_KEEPALIVE,
      signal: AbortSignal.timeout(TIMEOUT),
    });
    return { reply: await response.json() };
  } catch {
    if (!response) return { refused: false };
    // A redirect leads to the sign-in page.
    return { refused: response.redirected || [403, 404].includes(response.status) };
  }
}

// Riskpanel 0.1.0 kept the changed fields under the form's address, with no version.
export function adoptOldEntries(prefix) {
  for (const key of keys().filter((key) => key.startsWith(prefix))) {
    const body = { ...read(key), version: "", serial: 1 };
    const entry = { writer: newWriter(), path: pathOf(key), title: "An earlier answer", body };
    if (keep(entry)) localStorage.removeItem(key);
  }
}

function keys() {
  try {
    return Object.keys(localStorage);
  } catch {
    return [];
  }
}

function read(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}
