/** Coils that are on their way to another place, by the mouse or by the keyboard. */

/** @import {Bar, Coil, CoilIds, Place, Spot} from "./types.js" */
import { choose, showUnit } from "./choosing.js";
import { chosenCoils, coils, on, page, say, tell } from "./page.js";
import { act, ask, Refusal } from "./server.js";
import { count } from "./words.js";

/**
 * @typedef {object} Carry
 * @property {CoilIds[]} coils
 * @property {Set<string>} slabIds
 * @property {string} name
 * @property {boolean} isOwnUnit Whether it is to be a unit, and not part of one.
 * @property {Spot | null} aim
 * @property {{until: string | null} | null} wait Where a whole unit is aimed at a time, and keeps its turn.
 * @property {Map<string, Place>} known By `keyOf`.
 * @property {Record<number, Place>} best By the unit's number.
 * @property {Place[]} ownUnits
 * @property {string | null} gap What breaks where it is taken from.
 * @property {Promise<void>} surveyed It is kept once `best` and `ownUnits` are there.
 * @property {number} version Of the plan that all this is known for.
 */

/** @type {Carry | null} */
export let carry = null;

/** @param {Spot} spot */
export function keyOf(spot) {
  return JSON.stringify([spot.beside, spot.is_after, spot.is_own_unit]);
}

/** @param {Spot | null} spot */
export function placeAt(spot) {
  return (spot && carry?.known.get(keyOf(spot))) ?? null;
}

/** @returns {Coil[]} Those of the unit that is shown. */
export function staying() {
  return coils().filter((coil) => !carry?.slabIds.has(coil.slab_id));
}

/** @returns {(Spot | null)[]} Before each coil that stays, and after the last. There is none before a frozen one. */
export function spots() {
  const rest = staying();
  const frozen = rest.findLastIndex((coil) => coil.is_frozen);
  const last = rest.slice(-1).map((coil) => ({ beside: coil.slab_id, is_after: true, is_own_unit: false }));
  return [
    ...rest.map((coil, at) => (at > frozen ? { beside: coil.slab_id, is_after: false, is_own_unit: false } : null)),
    ...last,
  ];
}

/** The index in `spots` of the aim, or −1. */
export function aimedAt() {
  const key = carry?.aim && keyOf(carry.aim);
  return spots().findIndex((spot) => spot && keyOf(spot) === key);
}

/** @param {Spot | null} spot */
export function aim(spot, wait = /** @type {Carry["wait"]} */ (null)) {
  if (
    !carry ||
    JSON.stringify([spot && keyOf(spot), wait]) === JSON.stringify([carry.aim && keyOf(carry.aim), carry.wait])
  )
    return;
  Object.assign(carry, { aim: spot, wait });
  tell("carry");
}

/** @param {number} gap How many of the unit's coils are before it, the carried ones too. */
export function aimAtGap(gap) {
  const before = coils()
    .slice(0, gap)
    .filter((coil) => !carry?.slabIds.has(coil.slab_id));
  aim(spots()[before.length] ?? null);
}

/** The chosen coils; or where an order is chosen, all its coils in every unit. */
export async function pickUpChosen() {
  const chosen = chosenCoils();
  if (chosen.some((coil) => coil.is_frozen) && page.subject?.kind !== "order")
    throw new Refusal({ error: "Frozen coils do not move: they are in the furnace." });
  if (page.subject?.kind === "order") {
    const { coils: own } = await ask("coils_of", page.subject);
    if (!own.length) throw new Refusal({ error: `Order ${page.subject.id} has no coil that may move.` });
    pickUp(own, `${count(own.length, "coil")} of order ${page.subject.id}`);
  } else
    pickUp(
      chosen.map(idsOf),
      chosen.length === 1
        ? `slab ${chosen[0].slab_id}`
        : `${count(chosen.length, "coil")} from slab ${chosen[0].slab_id} on`,
    );
  aimAtGap(coils().indexOf(chosen[0]));
}

export function pickUpUnit() {
  if (coils().some((coil) => coil.is_frozen))
    throw new Refusal({ error: "This unit has frozen coils, so it does not move." });
  pickUp(coils().map(idsOf), `unit ${page.state.unit?.id}`, true);
}

/**
 * @param {string} orderId
 * @returns {Promise<CoilIds[]>} What it lacks, from free slabs.
 */
export async function coilsFor(orderId) {
  return (await ask("coils_for", { kind: "order", id: orderId })).coils;
}

/** @param {CoilIds[]} added */
export function pickUpNew(added) {
  return pickUp(added, `${count(added.length, "new coil")} for order ${added[0][1]}`);
}

/**
 * Picks them up, and turns to the cheapest place in the whole plan.
 * @param {CoilIds[]} added
 */
export async function offerNew(added) {
  const own = pickUpNew(added);
  await own.surveyed;
  const allowed = Object.entries(own.best).filter(([, place]) => place.cost !== null);
  const [cheapest] = allowed.sort(([, one], [, other]) => (one.cost ?? 0) - (other.cost ?? 0));
  if (carry !== own) return;
  if (cheapest) await turnToUnit(Number(cheapest[0]));
  else if (page.state.unit) await turnToUnit(page.state.unit.number);
  else toggleOwnUnit();
}

/** @param {Coil} coil @returns {CoilIds} */
function idsOf(coil) {
  return [coil.slab_id, coil.order_id];
}

/**
 * @param {CoilIds[]} carried
 * @param {string} name
 */
function pickUp(carried, name, isOwnUnit = false) {
  const slabIds = new Set(carried.map(([slabId]) => slabId));
  const unknown = { aim: null, wait: null, known: new Map(), best: {}, ownUnits: [], gap: null };
  /** @type {Carry} */
  const own = {
    coils: carried,
    slabIds,
    name,
    isOwnUnit,
    version: page.state.version,
    surveyed: Promise.resolve(),
    ...unknown,
  };
  carry = own;
  own.surveyed = (isOwnUnit ? Promise.resolve() : survey(own, page.state.unit?.number)).then(() => survey(own));
  tell("carry");
  return own;
}

/**
 * @param {Carry} own
 * @param {number} [number] Of a unit; or else the whole plan is surveyed.
 */
async function survey(own, number) {
  if (carry !== own) return;
  const {
    gap,
    places = [],
    best = own.best,
    own_units = own.ownUnits,
  } = await ask("places", { coils: own.coils, number });
  Object.assign(own, { gap, best, ownUnits: own_units });
  for (const place of [...places, ...Object.values(best), ...own_units]) own.known.set(keyOf(place), place);
  if (carry === own) tell("carry");
}

/** @param {number} number */
export async function turnToUnit(number) {
  const own = carry;
  if (!own || !page.state.timeline.units[number - 1]) return;
  await Promise.all([showUnit(number), own.surveyed]);
  if (carry === own) aim(own.best[number] ?? null);
  await survey(own, number);
}

/**
 * @param {number} step −1 or 1.
 * @param {boolean} onlyAllowed
 */
export function stepWithinUnit(step, onlyAllowed) {
  const [all, from] = [spots(), aimedAt()];
  const ahead = step > 0 ? all.slice(from + 1) : all.slice(0, from < 0 ? undefined : from).reverse();
  const next = ahead.find((spot) => spot && (!onlyAllowed || typeof placeAt(spot)?.cost === "number"));
  if (next && !carry?.isOwnUnit) aim(next);
}

/** @param {number} step −1 or 1. */
export async function stepInTime(step) {
  const own = carry;
  if (!own?.isOwnUnit) return turnToUnit((page.state.unit?.number ?? 0) + step);
  await own.surveyed;
  const keys = own.ownUnits.map(keyOf);
  const from = own.aim ? keys.indexOf(keyOf(own.aim)) : (page.state.unit?.number ?? 1) - 1 - frozenUnits();
  aim(own.ownUnits[Math.min(keys.length - 1, Math.max(0, from + step))]);
}

/** @param {Bar} bar */
export function isCarriedWhole(bar) {
  return bar.coils === carry?.coils.length && carry.slabIds.has(bar.first_slab);
}

export function frozenUnits() {
  return page.state.timeline.units.filter((bar) => bar.is_frozen).length;
}

export function toggleOwnUnit() {
  if (!carry) return;
  Object.assign(carry, { isOwnUnit: !carry.isOwnUnit, aim: null, wait: null });
  tell("carry");
  void (carry.isOwnUnit ? stepInTime(1) : turnToUnit(page.state.unit?.number ?? 0));
}

export function letGo() {
  carry = null;
  tell("carry");
  say([]);
}

/** The page is drawn only once, when the answer has come. */
export async function drop() {
  if (!carry) return;
  const { aim: spot, wait, coils: carried, slabIds, name } = carry;
  const [first] = carried[0];
  const put = spot && {
    kind: "put",
    name,
    coils: carried,
    beside: spot.beside,
    is_after: spot.is_after,
    is_own_unit: spot.is_own_unit,
  };
  const edit = wait ? { kind: "wait", slab_id: first, ...wait } : put;
  carry = null;
  try {
    if (edit) await act("edit", { edit }, first);
    else say(["Nothing has changed."]);
    if (spot && !spot.is_own_unit) choose([...slabIds]);
  } finally {
    tell("carry");
  }
}

on(["state"], () => {
  if (carry && (carry.version !== page.state.version || page.state.job)) letGo();
});
