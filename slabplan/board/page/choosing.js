/** Which unit is shown, and which of its coils are chosen. */

/** @import {Item, Subject} from "./types.js" */
import { coils, cursorCoil, on, page, tell } from "./page.js";
import { look } from "./server.js";

/** @type {string | null} Where a stretch that is chosen with Shift begins. */
let anchor = null;

/**
 * @param {string[]} slabIds
 * @param {Subject | null} subject
 */
export function choose(slabIds, cursor = slabIds.at(0), subject = cursor ? { kind: "slab", id: cursor } : null) {
  Object.assign(page, { chosen: slabIds, cursor: cursor ?? null, subject });
  anchor = slabIds.length === 1 || !slabIds.includes(anchor ?? "") ? page.cursor : anchor;
  tell("choice");
}

/**
 * As in a spreadsheet: Shift reaches to this coil, and Ctrl adds it or takes it off.
 * @param {string} slabId
 * @param {{shiftKey: boolean, ctrlKey: boolean, metaKey: boolean}} keys
 */
export function chooseWith(slabId, keys) {
  const all = coils().map((coil) => coil.slab_id);
  if (keys.shiftKey && all.includes(anchor ?? "")) {
    const ends = [all.indexOf(anchor ?? ""), all.indexOf(slabId)];
    choose(all.slice(Math.min(...ends), Math.max(...ends) + 1), slabId);
  } else if (keys.ctrlKey || keys.metaKey) {
    choose(
      all.filter((each) => page.chosen.includes(each) !== (each === slabId)),
      slabId,
    );
  } else choose([slabId]);
}

/**
 * @param {number} rows
 * @param {boolean} shiftKey
 */
export function moveCursor(rows, shiftKey) {
  const all = coils();
  const at = all.findIndex((coil) => coil.slab_id === page.cursor);
  const coil = all[Math.min(all.length - 1, Math.max(0, at + rows))];
  if (coil) chooseWith(coil.slab_id, { shiftKey, ctrlKey: false, metaKey: false });
}

/** The neighbours of the same width, gauge and grade. */
export function chooseRun() {
  const [all, coil] = [coils(), cursorCoil()];
  if (!coil) return;
  const isLike = all.map(
    (each) => [each.width_mm, each.gauge_mm, each.grade].join() === [coil.width_mm, coil.gauge_mm, coil.grade].join(),
  );
  const [first, end] = [
    isLike.lastIndexOf(false, all.indexOf(coil)) + 1,
    [...isLike, false].indexOf(false, all.indexOf(coil)),
  ];
  choose(
    all.slice(first, end).map((each) => each.slab_id),
    coil.slab_id,
  );
}

export function chooseOrder(orderId = cursorCoil()?.order_id) {
  if (orderId === undefined) return;
  const own = coils().filter((coil) => coil.order_id === orderId);
  const cursor = own.find((coil) => coil.slab_id === page.cursor) ?? own[0];
  choose(
    own.map((coil) => coil.slab_id),
    cursor?.slab_id,
    { kind: "order", id: orderId },
  );
}

/** @param {number} number */
export async function showUnit(number) {
  if (number >= 1 && number <= page.state.timeline.units.length) await look({ number });
}

/** @param {Item} item */
export async function turnTo(item) {
  if (item.slab_id && !coils().some((coil) => coil.slab_id === item.slab_id)) await look({ slab_id: item.slab_id });
  if (item.kind === "order") chooseOrder(item.id);
  else if (item.slab_id) choose([item.slab_id]);
  else if (item.kind === "slab") choose([], undefined, { kind: "slab", id: item.id });
}

on(["state"], () => {
  const shown = new Set(coils().map((coil) => coil.slab_id));
  page.chosen = page.chosen.filter((slabId) => shown.has(slabId));
  page.cursor = shown.has(page.cursor ?? "") ? page.cursor : (page.chosen[0] ?? null);
  sessionStorage.setItem("unit", page.state.unit?.id ?? "");
});
