// Every page of someone who is signed in: sends what they typed for a panelist and could not send at the time.

import { adoptOldEntries } from "./outbox.js";
import { sendStranded } from "./stranded.js";

const RETRY = 5000;

async function deliver() {
  await sendStranded([]);
  setTimeout(deliver, RETRY);
}

adoptOldEntries("/studies/");
deliver();
