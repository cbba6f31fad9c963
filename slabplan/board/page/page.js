/** What the page knows. Each part of it draws itself again when it is told of a change. */

/** @import {Coil, State, Subject} from "./types.js" */
/** @typedef {"state" | "choice" | "carry" | "colour" | "pulse" | "said"} Topic */

export const page = {
  /** @type {State} */
  state: /** @type {any} */ (null),
  /** @type {string[]} The slabs of the chosen coils. */
  chosen: [],
  /** @type {string | null} The slab of the coil that the keyboard is on. */
  cursor: null,
  /** @type {Subject | null} Whose story is told. */
  subject: null,
  said: { lines: /** @type {string[]} */ ([]), isError: false },
  isConnected: true,
};

/** @type {[Topic[], () => void][]} */
const listeners = [];

/**
 * @param {Topic[]} topics
 * @param {() => void} listener
 */
export function on(topics, listener) {
  listeners.push([topics, listener]);
}

/** @param {Topic} topic */
export function tell(topic) {
  for (const [topics, listener] of listeners) if (page.state && topics.includes(topic)) listener();
}

/** @param {string[]} lines */
export function say(lines, isError = false) {
  page.said = { lines, isError };
  tell("said");
}

/** @returns {Coil[]} Those of the unit that is shown. */
export function coils() {
  return page.state.unit?.coils ?? [];
}

export function chosenCoils() {
  const chosen = new Set(page.chosen);
  return coils().filter((coil) => chosen.has(coil.slab_id));
}

export function cursorCoil() {
  return coils().find((coil) => coil.slab_id === page.cursor);
}

/** A proposal is only looked at. */
export function mayEdit() {
  return page.isConnected && !page.state.job;
}
