// Events wait here until the server has taken them. Each has an id of its own, so sending one twice does no harm.

import { csrfToken } from "../page.js";

const MOST_AT_A_TIME = 200;
const PATIENCE_MS = 20000;

export class Outbox {
  constructor(url) {
    this.url = url;
    this.name = `kutay-outbox ${url}`;
    this.unstored = [];
  }

  // Read anew each time, as another tab may have added to them.
  get waiting() {
    try {
      return [...JSON.parse(localStorage.getItem(this.name) ?? "[]"), ...this.unstored];
    } catch {
      return this.unstored;
    }
  }

  set waiting(entries) {
    try {
      localStorage.setItem(this.name, JSON.stringify(entries));
      this.unstored = [];
    } catch {
      this.unstored = entries;
    }
  }

  // `entry.event` is what is sent; the rest is for the page.
  add(entry) {
    const id = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("-");
    const added = { ...entry, event: { ...entry.event, id } };
    this.waiting = [...this.waiting, added];
    return added;
  }

  // Returns the server's outcome for each, and throws if there was no answer.
  async send() {
    const events = this.waiting.slice(0, MOST_AT_A_TIME).map((entry) => entry.event);
    if (!events.length) return [];
    const { outcomes } = await askFor(this.url, { method: "POST", body: JSON.stringify({ events }), headers: { "X-CSRFToken": csrfToken() } });
    const taken = new Set(outcomes.map((outcome) => outcome.id));
    this.waiting = this.waiting.filter((entry) => !taken.has(entry.event.id));
    return outcomes;
  }
}

export class LoggedOut extends Error {}

export async function askFor(url, options) {
  const response = await fetch(url, { ...options, signal: AbortSignal.timeout(PATIENCE_MS) });
  if (response.redirected || response.status === 403) throw new LoggedOut();
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}
