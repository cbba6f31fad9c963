/** Talks to slabplan. Requests that change or replace the page's state go one after another. */

/** @import {Look, Pulse, State} from "./types.js" */
import { page, say, tell } from "./page.js";

const PULSE_MS = { usual: 2000, duringJob: 250 };
const SLOW_MS = 300;
/** @type {Record<string, string>} */
const SLOW_WORDS = { save: "Saving…", reopen: "Reading the files…" };
let queue = Promise.resolve();
let waiting = 0;
let nextPulse = 0;

export class Refusal extends Error {
  /** @param {{error: string, trouble?: string | null}} answer */
  constructor(answer) {
    super(answer.error);
    this.trouble = answer.trouble;
  }
}

/**
 * @param {string} name
 * @param {object} request
 * @returns {Promise<any>}
 */
export async function ask(name, request = {}) {
  const sent = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(request) };
  const response = await fetch(name, sent).catch(() => null);
  const isConnected = response !== null && response.status !== 403;
  if (isConnected !== page.isConnected) {
    page.isConnected = isConnected;
    tell("pulse");
  }
  if (!isConnected) throw new Refusal({ error: "slabplan does not answer, so that was not done." });
  if (response.ok) return response.json();
  const isJson = response.headers.get("content-type") === "application/json";
  throw new Refusal(isJson ? await response.json() : { error: await response.text() });
}

/**
 * Does something to the plan that the planner sees. It rejects if that is refused.
 * @param {string} name
 * @param {object} request
 * @param {string | null} slabId The answer shows its unit.
 */
export function act(name, request = {}, slabId = null) {
  const made = () => ({ ...request, version: page.state.version, look: lookAt({ slab_id: slabId }) });
  return inTurn(name, made).catch(async (error) => {
    if (error instanceof Refusal && error.trouble === "outdated") await look();
    throw error;
  });
}

/** @param {Look} wanted */
export function look(wanted = {}, name = "look") {
  return inTurn(name, () => lookAt(wanted));
}

/** @param {Look} wanted */
function lookAt(wanted) {
  const unit = page.state?.unit;
  return wanted.number ? wanted : { unit_id: unit?.id, number: unit?.number, ...wanted };
}

/**
 * @param {string} name
 * @param {() => object} request It is made when its turn has come.
 */
function inTurn(name, request) {
  const slow = setTimeout(() => name in SLOW_WORDS && say([SLOW_WORDS[name]]), SLOW_MS);
  document.body.setAttribute("aria-busy", String(++waiting > 0));
  const done = queue
    .then(async () => show(await ask(name, request()).finally(() => clearTimeout(slow))))
    .finally(() => document.body.setAttribute("aria-busy", String(--waiting > 0)));
  queue = done.catch(() => {});
  return done;
}

/** @param {State} state */
function show(state) {
  page.state = state;
  tell("state");
  if (state.said.length) say(state.said);
  pulseSoon();
}

/** Hears of progress, of another tab's edits and of files that have been written. */
async function keepInTouch() {
  const before = page.state;
  try {
    /** @type {Pulse} */
    const pulse = await ask("pulse");
    if (!waiting && page.state === before) {
      if (pulse.version !== before.version || pulse.job?.has_ended !== before.job?.has_ended) await look();
      else {
        Object.assign(before, pulse);
        tell("pulse");
      }
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  } finally {
    pulseSoon();
  }
}

function pulseSoon() {
  const { job } = page.state;
  clearTimeout(nextPulse);
  nextPulse = setTimeout(keepInTouch, job && !job.has_ended ? PULSE_MS.duringJob : PULSE_MS.usual);
}
