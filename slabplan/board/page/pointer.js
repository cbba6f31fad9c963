/** The mouse: choosing by a click, and dragging. */

import {
  aim,
  aimAtGap,
  carry,
  coilsFor,
  drop,
  frozenUnits,
  isCarriedWhole,
  letGo,
  pickUpChosen,
  pickUpNew,
  pickUpUnit,
  turnToUnit,
} from "./carrying.js";
import { choose, chooseRun, chooseWith, showUnit } from "./choosing.js";
import { byId } from "./dom.js";
import { mayEdit, page } from "./page.js";
import { gapInProfile } from "./profile.js";
import { secondsAt, showGhost, timeAt } from "./timeline.js";

const DRAG_PX = 5;
/** A unit opens once coils have been held over it for so long. */
const DWELL_MS = 450;
const EDGE_PX = 28;

/**
 * @typedef {object} Press
 * @property {number} x
 * @property {number} y
 * @property {() => unknown} pickUp
 * @property {() => unknown} click
 * @property {Promise<unknown> | null} dragging It is kept once the coils are in hand.
 * @property {boolean} holdsUnit
 */
/** @type {Press | null} */
let press = null;
/** @type {{number: number, timer: number} | null} The unit in the timeline that the mouse is on. */
let dwelling = null;
/** @type {PointerEvent | null} */
let latest = null;

/**
 * @param {{clientX: number, clientY: number}} event
 * @param {string} selector
 * @returns {HTMLElement | null}
 */
function under(event, selector) {
  return document.elementFromPoint(event.clientX, event.clientY)?.closest(selector) ?? null;
}

/** @param {PointerEvent} event */
function pressed(event) {
  const { slab, unit, order } = under(event, "[data-slab], [data-unit], [data-order]")?.dataset ?? {};
  const at = { x: event.clientX, y: event.clientY, dragging: null, holdsUnit: false };
  if (event.button !== 0 || document.querySelector("dialog[open]")) return;
  if (carry) {
    if (under(event, "#coils tbody, #profile, #timeline"))
      press = { ...at, pickUp: () => {}, click: () => dropAt(event) };
  } else if (slab !== undefined) {
    const isKept = page.chosen.includes(slab) && !(event.shiftKey || event.ctrlKey || event.metaKey);
    if (!isKept) chooseWith(slab, event);
    press = { ...at, pickUp: pickUpChosen, click: () => isKept && choose([slab]) };
  } else if (unit !== undefined) {
    const shown = showUnit(Number(unit));
    press = { ...at, pickUp: () => shown.then(pickUpUnit), click: () => {}, holdsUnit: true };
  } else if (order !== undefined) press = { ...at, pickUp: () => coilsFor(order).then(pickUpNew), click: () => {} };
}

/** @param {PointerEvent} event */
function moved(event) {
  latest = event;
  if (
    press &&
    !press.dragging &&
    !carry &&
    mayEdit() &&
    Math.hypot(event.clientX - press.x, event.clientY - press.y) > DRAG_PX
  ) {
    const own = press;
    own.dragging = (async () => {
      await own.pickUp();
      scrollAtEdges(own);
    })();
  }
  if (carry && (press?.dragging || event.movementX || event.movementY)) aimWith(event, press);
}

/** @param {PointerEvent} event */
async function released(event) {
  const own = press;
  press = null;
  if (!own?.dragging) return own?.click();
  await own.dragging.catch(() => {}); // whoever began the drag has reported that
  await dropAt(event, own);
}

/**
 * @param {PointerEvent} event
 * @param {Press | null} held
 */
async function dropAt(event, held = null) {
  if (carry && under(event, "#timeline")) await carry.surveyed;
  aimWith(event, held);
  dwellOn(0);
  await drop();
}

/**
 * @param {PointerEvent} event
 * @param {Press | null} held
 */
function aimWith(event, held) {
  const [row, bar] = [under(event, "#coils tbody tr"), under(event, "[data-unit]")];
  dwellOn(bar && !carry?.isOwnUnit ? Number(bar.dataset.unit) : 0);
  if (!carry) return;
  if (carry.isOwnUnit && under(event, "#timeline")) aimInTime(event, held);
  else if (carry.isOwnUnit) held?.dragging && aim(null);
  else if (bar) aim(carry.best[Number(bar.dataset.unit)] ?? null);
  else if (under(event, "#profile")) aimAtGap(gapInProfile(event.clientX));
  else if (row instanceof HTMLTableRowElement) {
    const { top, height } = row.getBoundingClientRect();
    aimAtGap(row.sectionRowIndex + Number(event.clientY > top + height / 2));
  } else if (held?.dragging) aim(null);
}

/**
 * A unit that is dragged past the middle of another changes its turn. Short of that, or with Shift, it waits.
 * @param {PointerEvent} event
 * @param {Press | null} held
 */
function aimInTime(event, held) {
  const { units } = page.state.timeline;
  const own = units.find(isCarriedWhole);
  const shiftS = held?.holdsUnit ? secondsAt(event.clientX) - secondsAt(held.x) : 0;
  const atS = own && held?.holdsUnit ? (own.start_s + own.end_s) / 2 + shiftS : secondsAt(event.clientX);
  const rank = units.filter((bar) => bar !== own && (bar.start_s + bar.end_s) / 2 < atS).length;
  if (own && held?.holdsUnit && (rank === own.number - 1 || event.shiftKey)) {
    const isFree = own.start_s + shiftS <= (units[own.number - 2]?.end_s ?? 0);
    aim(null, shiftS > 0 || own.waits ? { until: isFree ? null : timeAt(own.start_s + shiftS) } : null);
  } else aim(carry?.ownUnits[Math.max(0, rank - frozenUnits())] ?? null);
  if (own && held?.holdsUnit) showGhost(own.start_s + shiftS, own.end_s + shiftS);
}

/** @param {number} number Of a unit, or 0 for none. */
function dwellOn(number) {
  if (dwelling?.number === number) return;
  clearTimeout(dwelling?.timer);
  dwelling = number ? { number, timer: setTimeout(() => void turnToUnit(number), DWELL_MS) } : null;
}

/** @param {Press} own */
function scrollAtEdges(own) {
  if (press !== own || !latest || !carry) return;
  const table = byId("coils");
  const { top, bottom, left, right } = table.getBoundingClientRect();
  const [fromTop, fromBottom] = [latest.clientY - top, bottom - latest.clientY];
  if (latest.clientX > left && latest.clientX < right && fromTop > 0) {
    table.scrollTop += fromTop < EDGE_PX ? -8 : fromBottom < EDGE_PX / 2 ? 8 : 0;
  }
  aimWith(latest, own);
  requestAnimationFrame(() => scrollAtEdges(own));
}

addEventListener("pointerdown", pressed);
addEventListener("pointermove", moved);
addEventListener("pointerup", released);
addEventListener("pointercancel", () => {
  if (press?.dragging) letGo();
  press = null;
});
addEventListener("dblclick", (event) => !carry && under(event, "[data-slab]") && chooseRun());
