/** Draws the table of a unit's coils. While coils are carried, each border between two rows has its cost. */

/** @import {Coil} from "./types.js" */
import { aimedAt, carry, placeAt, spots, staying } from "./carrying.js";
import { colourColumn, colouredValue, colourOf, swatch } from "./colours.js";
import { byId, classes, fill, html } from "./dom.js";
import { coils, on, page } from "./page.js";
import { figure, signed } from "./words.js";

/** @type {{header: string, column?: string, isNumber?: boolean, of: (coil: Coil) => string | number}[]} */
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
let unitId = "";

export function focusTable() {
  table.focus({ preventScroll: true });
}

function draw() {
  const extra = {
    header: colourColumn(),
    column: colourColumn(),
    isNumber: false,
    of: (/** @type {Coil} */ coil) => colouredValue(coil) ?? "",
  };
  const columns = COLUMNS.some((each) => each.column === extra.column) ? COLUMNS : [...COLUMNS, extra];
  const headers = columns.map((each) => html("th", { class: classes({ number: each.isNumber }) }, each.header));
  fill(
    head,
    html("tr", {}, html("th", { class: "state" }), ...headers, html("th", { class: "remarks" }, "remarks and notes")),
  );
  const changed = new Set(page.state.proposal?.changed_slabs);
  rows = new Map();
  for (const [at, coil] of coils().entries()) {
    const cells = columns.map(({ column, isNumber, of }) =>
      html("td", { class: classes({ number: isNumber }) }, column === extra.column && swatch(colourOf(coil)), of(coil)),
    );
    const kinds = {
      broken: coil.breaches.length,
      frozen: coil.is_frozen,
      changed: changed.has(coil.slab_id),
      parts: coil.order_id !== coils()[at - 1]?.order_id,
    };
    const state = kinds.changed ? "changed" : coil.is_frozen ? "frozen" : coil.is_pinned ? "pinned" : "";
    const first = html(
      "td",
      { class: "state" },
      html("span", { class: "word" }, state),
      html("span", { class: "cost" }),
    );
    rows.set(
      coil.slab_id,
      html(
        "tr",
        { id: `coil-${at}`, class: classes(kinds), "data-slab": coil.slab_id },
        first,
        ...cells,
        remarks(coil),
      ),
    );
  }
  const ending = html("td", { colspan: columns.length + 1 }, page.state.unit ? "roll change" : "The plan has no coil.");
  rows.set(
    null,
    html("tr", { class: "ending" }, html("td", { class: "state" }, html("span", { class: "cost" })), ending),
  );
  fill(body, ...rows.values());
  if (!table.isConnected) fill(byId("coils"), table);
  if (unitId !== page.state.unit?.id) byId("coils").scrollTop = 0;
  unitId = page.state.unit?.id ?? "";
  markChosen();
  markPlaces();
  if (!carry) reveal(".cursor");
}

/** @param {Coil} coil */
function remarks(coil) {
  const breaches = coil.breaches.map((words) => html("div", { class: "breach" }, `⚠ ${words}`));
  const note = coil.note && html("q", { class: "note" }, coil.note);
  return html(
    "td",
    { class: "remarks" },
    ...breaches,
    note,
    html("span", { class: classes({ late: coil.is_late }) }, coil.remarks.join(", ")),
  );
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
    const label = /** @type {HTMLElement} */ (row.querySelector(".cost"));
    row.classList.toggle("carried", Boolean(carry) && at === undefined);
    row.classList.toggle("aimed", at === aimed);
    row.classList.toggle("allowed", typeof place?.cost === "number");
    label.textContent = place ? (place.cost === null ? "✕" : signed(place.cost)) : "";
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
