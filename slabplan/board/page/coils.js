/** Draws the table of a unit's coils. While coils are carried, each border between two rows has its cost. */

/** @import {Coil} from "./types.js" */
import { aimedAt, carry, placeAt, spots, staying } from "./carrying.js";
import { colourColumn, colouredValue, colourOf } from "./colours.js";
import { byId, classes, fill, html } from "./dom.js";
import { coils, on, page } from "./page.js";
import { figure, signed } from "./words.js";

/** @typedef {{header: string, column?: string, isNumber?: boolean, of: (coil: Coil) => string | number}} Column */

const WIDEST_PX = 300;
const ruler = html("canvas").getContext("2d");
if (ruler) ruler.font = `${getComputedStyle(document.body).fontSize} ${getComputedStyle(document.body).fontFamily}`;
/** @type {Column[]} */
const COLUMNS = [
  { header: "no", isNumber: true, of: (coil) => coil.coil_no },
  { header: "start", of: (coil) => coil.start },
  { header: "slab", column: "slab.slab_id", of: (coil) => coil.slab_id },
  { header: "order", column: "order_id", of: (coil) => coil.order_id },
  { header: "grade", column: "grade", of: (coil) => coil.grade },
  { header: "width", column: "width_mm", isNumber: true, of: (coil) => coil.width_mm },
  { header: "gauge", column: "gauge_mm", isNumber: true, of: (coil) => figure(coil.gauge_mm, 2) },
  { header: "t", column: "coil_t", isNumber: true, of: (coil) => figure(coil.coil_t, 1) },
  { header: "km", isNumber: true, of: (coil) => figure(coil.unit_km, 1) },
  { header: "due", column: "due", of: (coil) => coil.due },
];

const body = html("tbody");
const head = html("thead");
const table = html(
  "table",
  { role: "grid", tabindex: 0, "aria-label": "The unit's coils", "aria-multiselectable": "true" },
  head,
  body,
);
/** @type {Map<string | null, HTMLTableRowElement>} By slab id. The row after the last has null. */
let rows = new Map();
let drawnFor = { unit: /** @type {string | undefined} */ (""), column: "" };
const ending = html("tr", { class: "ending" }, stateCell(), html("td"));
fill(byId("coils"), table);

export function focusTable() {
  table.focus({ preventScroll: true });
}

function draw() {
  const coloured = colourColumn();
  const extra = { header: coloured, column: coloured, of: (/** @type {Coil} */ coil) => colouredValue(coil) ?? "" };
  const columns = COLUMNS.some((each) => each.column === coloured) ? COLUMNS : [...COLUMNS, extra];
  const isOtherUnit = drawnFor.unit !== page.state.unit?.id;
  const kept = drawnFor.column === coloured ? rows : new Map();
  const changed = new Set(page.state.proposal?.changed_slabs);
  drawnFor = { unit: page.state.unit?.id, column: coloured };
  drawHead(columns);
  rows = new Map();
  for (const [at, coil] of coils().entries()) {
    const row = kept.get(coil.slab_id) ?? emptyRow(coil.slab_id, columns);
    const kinds = { broken: coil.breaches.length, frozen: coil.is_frozen, changed: changed.has(coil.slab_id) };
    Object.assign(row, {
      id: `coil-${at}`,
      className: classes({ ...kinds, parts: coil.order_id !== coils()[at - 1]?.order_id }),
    });
    write(
      row.cells[0].firstChild,
      kinds.changed ? "changed" : coil.is_frozen ? "frozen" : coil.is_pinned ? "pinned" : "",
    );
    for (const [nth, { of }] of columns.entries()) write(row.cells[nth + 1], String(of(coil)));
    row.querySelector(".coloured").style.setProperty("--colour", colourOf(coil));
    writeRemarks(row.cells[columns.length + 1], coil);
    rows.set(coil.slab_id, row);
  }
  write(ending.lastChild, page.state.unit ? "roll change" : "The plan has no coil.");
  arrange([...rows.set(null, ending).values()]);
  if (isOtherUnit) byId("coils").scrollTop = 0;
  markChosen();
  markPlaces();
  if (!carry) reveal(".cursor");
}

/**
 * It sets the columns' widths, so that the browser need lay out only the rows that are in sight.
 * @param {Column[]} columns
 */
function drawHead(columns) {
  const widths = columns.map(({ header, column, of }) => {
    const texts = new Set([header, ...coils().map((coil) => String(of(coil)).replace(/\d/g, "0"))]);
    const widest = Math.max(...[...texts].map((text) => ruler?.measureText(text).width ?? 0));
    return `${Math.ceil(Math.min(WIDEST_PX, widest)) + (column === colourColumn() ? 30 : 16)}px`;
  });
  table.style.setProperty("--columns", `74px ${widths.join(" ")} minmax(160px, 1fr)`);
  const headers = columns.map((each) => html("th", { class: classes({ number: each.isNumber }) }, each.header));
  fill(head, html("tr", {}, html("th"), ...headers, html("th", {}, "remarks and notes")));
}

function stateCell() {
  return html("td", { class: "state" }, html("span", { class: "word" }), html("span", { class: "cost" }));
}

/**
 * @param {string} slabId
 * @param {Column[]} columns
 */
function emptyRow(slabId, columns) {
  const cells = columns.map((each) =>
    html("td", { class: classes({ number: each.isNumber, coloured: each.column === colourColumn() }) }),
  );
  return html("tr", { "data-slab": slabId }, stateCell(), ...cells, html("td", { class: "remarks" }));
}

/**
 * @param {Node | null} node
 * @param {string} text
 */
function write(node, text) {
  if (node && node.textContent !== text) node.textContent = text;
}

/**
 * @param {HTMLElement} cell
 * @param {Coil} coil
 */
function writeRemarks(cell, coil) {
  const [breaches, remarks] = [coil.breaches.map((words) => `⚠ ${words}`), coil.remarks.join(", ")];
  if (cell.textContent === [...breaches, coil.note, remarks].join("")) return;
  const note = coil.note && html("q", { class: "note", title: coil.note }, coil.note);
  fill(
    cell,
    ...breaches.map((words) => html("div", { class: "breach" }, words)),
    note,
    html("span", { class: classes({ late: coil.is_late }) }, remarks),
  );
}

/**
 * With few moves, as a row that is moved must be laid out again.
 * @param {HTMLTableRowElement[]} wanted
 */
function arrange(wanted) {
  const stays = new Set(wanted);
  for (const row of [...body.rows]) if (!stays.has(row)) row.remove();
  for (const [at, row] of wanted.entries()) {
    if (body.children[at] !== row && body.children[at + 1] === row) body.children[at].remove();
    if (body.children[at] !== row) body.insertBefore(row, body.children[at] ?? null);
  }
}

function markChosen() {
  const chosen = new Set(page.chosen);
  for (const [slabId, row] of rows) {
    row.setAttribute("aria-selected", String(chosen.has(slabId ?? "")));
    row.classList.toggle("cursor", slabId !== null && slabId === page.cursor);
  }
  table.setAttribute("aria-activedescendant", (page.cursor && rows.get(page.cursor)?.id) ?? "");
}

function markPlaces() {
  const [rest, all, aimed] = [staying(), carry && !carry.isOwnUnit ? spots() : [], aimedAt()];
  const indexes = new Map([...rest.map((coil) => coil.slab_id), null].map((slabId, at) => [slabId, at]));
  table.classList.toggle("carrying", Boolean(carry));
  for (const [slabId, row] of rows) {
    const at = indexes.get(slabId);
    const place = at === undefined ? null : placeAt(all[at] ?? null);
    row.classList.toggle("carried", Boolean(carry) && at === undefined);
    row.classList.toggle("aimed", at === aimed);
    row.classList.toggle("allowed", typeof place?.cost === "number");
    write(row.cells[0].lastChild, place ? (place.cost === null ? "✕" : signed(place.cost)) : "");
  }
}

/** @param {string} selector */
function reveal(selector) {
  if (!byId("coils").matches(":hover") || !document.body.matches(":active"))
    body.querySelector(selector)?.scrollIntoView({ block: "nearest" });
}

on(["state", "colour"], draw);
on(["choice"], () => {
  markChosen();
  reveal(".cursor");
});
on(["carry"], () => {
  markPlaces();
  reveal(".aimed");
});
