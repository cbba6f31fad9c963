/** Colours the coils by one column, and draws the legend. The table has that column too. */

/** @import {Coil, Value} from "./types.js" */
import { byId, fill, html } from "./dom.js";
import { coils, on, page, tell } from "./page.js";

/** Paul Tol's light scheme, which stays distinct for the colour-blind and bears dark text. */
const KINDS = ["#77aadd", "#ee8866", "#44bb99", "#eedd88", "#ffaabb", "#99ddff", "#bbcc33", "#aaaa00"];
const RAMP = ["#e3eef7", "#bcd7ec", "#92bddd", "#6aa2cd", "#4a87ba"];
const BLANK = "#dddddd";

let column = "grade";
/** @type {Map<Value, string>} */
let colours = new Map();
/** @type {Map<Value, string>} So that a value keeps its colour from one unit to the next. */
const remembered = new Map();

export const colourColumn = () => column;

/** @param {Coil} coil */
export function colouredValue(coil) {
  return coil.values[page.state.unit?.columns.indexOf(column) ?? -1] ?? null;
}

/** @param {Coil} coil */
export function colourOf(coil) {
  return colours.get(colouredValue(coil)) ?? BLANK;
}

/** @param {[string, string]} legend */
function legendEntry([colour, words]) {
  const entry = html("span", { class: "coloured" }, words);
  entry.style.setProperty("--colour", colour);
  return entry;
}

/**
 * @param {Value[]} values
 * @returns {[string, string][]} The legend, as colours and words.
 */
function colourByKind(values) {
  colours = new Map();
  const isFree = (/** @type {string | undefined} */ colour) => colour && ![...colours.values()].includes(colour);
  for (const value of values) if (isFree(remembered.get(value))) colours.set(value, remembered.get(value) ?? BLANK);
  for (const [at, value] of values.entries()) {
    const unused = KINDS.filter(isFree).sort((one, other) => uses(one) - uses(other));
    if (!colours.has(value)) colours.set(value, unused[0] ?? KINDS[at % KINDS.length]);
    if (!remembered.has(value)) remembered.set(value, colours.get(value) ?? BLANK);
  }
  return values.length > KINDS.length ? [] : values.map((value) => [colours.get(value) ?? BLANK, String(value)]);
}

/** @param {string} colour */
function uses(colour) {
  return [...remembered.values()].filter((each) => each === colour).length;
}

/**
 * @param {Value[]} values In rising order.
 * @returns {[string, string][]}
 */
function colourBySize(values) {
  colours = new Map(values.map((value, at) => [value, RAMP[Math.floor((at * RAMP.length) / values.length)]]));
  return RAMP.map((colour) => {
    const own = values.filter((value) => colours.get(value) === colour);
    return [colour, own.length > 1 ? `${own[0]} to ${own.at(-1)}` : String(own[0])];
  });
}

function draw() {
  const [select, columns] = [/** @type {HTMLSelectElement} */ (byId("colour-by")), page.state.unit?.columns ?? []];
  if ([...select.options].map((option) => option.value).join() !== columns.join()) {
    fill(select, ...columns.map((name) => html("option", { value: name }, name)));
  }
  select.value = column;
  const values = [...new Set(coils().map(colouredValue))].filter((value) => value !== null);
  const hasOrder =
    values.every((value) => typeof value === "number") || /^(due|not_before|slab\.available_at)$/.test(column);
  const legend =
    hasOrder && values.length > RAMP.length
      ? colourBySize(values.sort((one, other) => (one < other ? -1 : 1)))
      : colourByKind(values);
  if (coils().some((coil) => colouredValue(coil) === null)) legend.push([BLANK, "blank"]);
  const many =
    values.length > KINDS.length && !hasOrder && html("span", {}, `${values.length} values, so the colours repeat.`);
  fill(byId("legend"), many, ...legend.map(legendEntry));
}

on(["state", "colour"], draw);
byId("colour-by").addEventListener("change", (event) => {
  column = /** @type {HTMLSelectElement} */ (event.target).value;
  remembered.clear();
  tell("colour");
});
