/** Draws the units in time. */

/** @import {Bar, Place, Span, Timeline} from "./types.js" */
import { carry, frozenUnits, isCarriedWhole, keyOf } from "./carrying.js";
import { byId, classes, fill, hatching, svg } from "./dom.js";
import { on, page } from "./page.js";
import { count, figure, signed } from "./words.js";

/** The lanes, from the top. */
const Y = { days: 12, hours: 26, shifts: 29, units: 45, outlines: 61, zones: 92, end: 109 };
const MARGIN_PX = 12;
const LEAST_PX_PER_S = 6 / 3600;
const LETTER_PX = 6.3;
const WAIT_STEP_S = 300;

let pxPerS = 1;
const overlay = svg("g", { class: "overlay" });
const ghost = svg("rect", { class: "ghost", y: Y.units, height: Y.zones - Y.units - 2, width: 0 });

/** @param {number} atS */
const x = (atS) => MARGIN_PX + atS * pxPerS;

/** @param {number} clientX */
export function secondsAt(clientX) {
  const box = byId("timeline");
  return (clientX - box.getBoundingClientRect().left + box.scrollLeft - MARGIN_PX) / pxPerS;
}

/**
 * On the mill's clock, to five minutes.
 * @param {number} atS
 */
export function timeAt(atS) {
  const { ticks } = page.state.timeline;
  const tick = ticks.findLast((each) => each.at_s <= atS) ?? ticks[0];
  const afterS = Math.round((atS - tick.at_s) / WAIT_STEP_S) * WAIT_STEP_S;
  return new Date(Date.parse(`${tick.time}Z`) + 1000 * afterS).toISOString().slice(0, 16);
}

/**
 * @param {number} startS
 * @param {number} endS
 */
export function showGhost(startS, endS) {
  ghost.setAttribute("x", String(x(startS)));
  ghost.setAttribute("width", String(x(endS) - x(startS)));
}

function draw() {
  const [box, { timeline, unit }] = [byId("timeline"), page.state];
  pxPerS = Math.max((box.clientWidth - 2 * MARGIN_PX) / timeline.end_s, LEAST_PX_PER_S);
  const widths = widthRange();
  const picture = svg(
    "svg",
    { width: x(timeline.end_s) + MARGIN_PX, height: Y.end },
    hatching("stopped"),
    ...axis(timeline),
    ...timeline.shifts.map((span, at) => band(span, Y.shifts, `shift ${at % 2 ? "odd" : "even"}`, timeline.end_s)),
    ...timeline.zones.map((span) => band(span, Y.zones, `zone ${span.name}`, timeline.end_s)),
    ...timeline.units.map((bar) => drawBar(bar, widths)),
    ...timeline.stops.map(drawStop),
    timeline.horizon_s < timeline.end_s && mark(timeline.horizon_s, "horizon"),
    timeline.now_s !== null && mark(timeline.now_s, "now"),
    overlay,
    ghost,
  );
  fill(box, picture);
  drawCarry();
  if (pxPerS === LEAST_PX_PER_S)
    box.querySelector(`[data-unit="${unit?.number}"]`)?.scrollIntoView({ inline: "nearest" });
}

/** @returns {[number, number]} Of the whole plan, so that its units can be compared. */
export function widthRange() {
  const widths = page.state.timeline.units.flatMap((bar) => bar.outline.map(([, width]) => width));
  return [
    widths.reduce((one, other) => Math.min(one, other), Infinity),
    widths.reduce((one, other) => Math.max(one, other), 0),
  ];
}

/** @param {Timeline} timeline */
function* axis({ ticks }) {
  const every = [1, 2, 3, 6, 12, 24].find((hours) => hours * 3600 * pxPerS >= 40) ?? 24;
  const firstOfDays = ticks.filter((tick, at) => tick.day !== ticks[at - 1]?.day);
  for (const [at, tick] of firstOfDays.entries()) {
    const [from, next] = [x(Math.max(0, tick.at_s)), firstOfDays[at + 1]];
    if (tick.at_s >= 0) yield svg("line", { class: "midnight", x1: from, x2: from, y2: Y.zones });
    if (!next || x(next.at_s) - from > 100) yield svg("text", { class: "day", x: from + 4, y: Y.days }, tick.day);
  }
  for (const tick of ticks.filter((each) => each.at_s >= 0 && each.hour % every === 0)) {
    yield svg("line", { class: "grid", x1: x(tick.at_s), x2: x(tick.at_s), y1: Y.days + 6, y2: Y.zones });
    yield svg("text", { x: x(tick.at_s) + 3, y: Y.hours }, tick.time.slice(11, 16));
  }
}

/**
 * @param {Span} span
 * @param {number} y
 * @param {string} kind
 * @param {number} endS
 */
function band(span, y, kind, endS) {
  const width = x(Math.min(span.end_s, endS)) - x(span.start_s);
  const label = span.name.length * LETTER_PX < width ? span.name : width > 12 && span.name.slice(0, 1).toUpperCase();
  const text = svg("text", { class: "middle", x: x(span.start_s) + width / 2, y: y + 11 }, label);
  return svg(
    "g",
    { class: kind },
    svg("title", {}, span.name),
    svg("rect", { x: x(span.start_s), y, width, height: 14 }),
    text,
  );
}

/** @param {Span} span */
function drawStop(span) {
  const box = { x: x(span.start_s), y: Y.shifts, width: Math.max(3, x(span.end_s) - x(span.start_s)), height: 14 };
  const over = svg("rect", { ...box, class: "over", height: Y.zones - Y.shifts - 2, fill: "url(#stopped)" });
  const label = box.width > 30 && svg("text", { x: box.x + 3, y: Y.shifts + 11 }, "stop");
  return svg(
    "g",
    { class: "stop" },
    svg("title", {}, `The mill stands for ${span.name}`),
    svg("rect", box),
    over,
    label,
  );
}

/**
 * @param {number} atS
 * @param {string} name
 */
function mark(atS, name) {
  const line = svg("line", { x1: x(atS), x2: x(atS), y1: Y.shifts, y2: Y.end });
  return svg("g", { class: `mark ${name}` }, line, svg("text", { x: x(atS) + 3, y: Y.zones + 11 }, name));
}

/**
 * @param {Bar} bar
 * @param {[number, number]} widths
 */
function drawBar(bar, [narrowest, widest]) {
  const [left, width, foot] = [x(bar.start_s), Math.max(4, x(bar.end_s) - x(bar.start_s)), Y.zones - 3];
  const y = (/** @type {number} */ mm) =>
    foot - 5 - ((foot - 5 - Y.outlines) * (mm - narrowest)) / (widest - narrowest || 1);
  const steps = bar.outline.map(([startS, mm]) => `H${x(startS)}V${y(mm)}`).join("");
  const isChanged = page.state.proposal?.changed_units.includes(bar.number);
  const facts = [
    bar.breaches && `⚠ ${bar.breaches}`,
    isChanged && "✎",
    bar.late && count(bar.late, "late coil"),
    bar.waits && "waits",
    `${figure(bar.km)} km`,
  ];
  const labels = facts.filter(Boolean).map((_, at, all) => [bar.id, ...all.slice(0, all.length - at)].join(" · "));
  const label = labels.find((each) => each.length * LETTER_PX < width - 4) ?? (width > 20 ? bar.id : "");
  const sign = label === bar.id || !label ? (bar.breaches ? "⚠" : isChanged ? "✎" : "") : "";
  const title = `${bar.id}, ${bar.times}: ${count(bar.coils, "coil")}, ${facts.filter(Boolean).join(", ")}`;
  return svg(
    "g",
    {
      class: classes({ unit: true, shown: bar.number === page.state.unit?.number, broken: bar.breaches }),
      "data-unit": bar.number,
    },
    svg("title", {}, title),
    svg("rect", { x: left, y: Y.units, width, height: foot - Y.units + 1, rx: 2 }),
    svg("path", { d: `M${left} ${foot}${steps}H${left + width}V${foot}Z` }),
    svg("text", { x: left + 3, y: Y.units + 12 }, label),
    sign && svg("text", { x: left + 3, y: foot - 4 }, sign),
  );
}

/** The cheapest place in each unit, or the places between the units, in place of the zones. */
function drawCarry() {
  const { units, end_s } = page.state.timeline;
  if (!carry) {
    showGhost(0, 0);
    return void fill(overlay);
  }
  const { best, ownUnits, isOwnUnit } = carry;
  const others = units.filter((bar) => !isCarriedWhole(bar)).slice(frozenUnits());
  const tags = isOwnUnit
    ? ownUnits.map((place, at) => tag(place, x(others[at]?.start_s ?? units.at(-1)?.end_s ?? 0) - 2, true))
    : units.map((bar) => best[bar.number] && tag(best[bar.number], x((bar.start_s + bar.end_s) / 2), false));
  const sorted = tags
    .filter(Boolean)
    .sort((one, other) => Number(one.matches(".aimed")) - Number(other.matches(".aimed")));
  fill(
    overlay,
    svg("rect", { class: "cover", y: Y.zones - 1, width: x(end_s) + MARGIN_PX, height: Y.end - Y.zones }),
    ...sorted,
  );
}

/**
 * @param {Place} place
 * @param {number} middle
 * @param {boolean} hasLine
 */
function tag(place, middle, hasLine) {
  const size = Math.abs(place.cost ?? 0);
  const label = place.cost === null ? "✕" : size < 1000 ? signed(place.cost, 0) : `${signed(place.cost / 1000, 0)}k`;
  const [width, isAimed] = [label.length * LETTER_PX + 6, carry?.aim && keyOf(carry.aim) === keyOf(place)];
  return svg(
    "g",
    { class: classes({ tag: true, barred: place.cost === null, aimed: isAimed }) },
    hasLine && svg("line", { x1: middle, x2: middle, y1: Y.units - 2, y2: Y.zones }),
    svg("rect", { x: middle - width / 2, y: Y.zones, width, height: 15, rx: 3 }),
    svg("text", { x: middle, y: Y.zones + 11.5 }, label),
  );
}

on(["state"], draw);
on(["carry"], drawCarry);
addEventListener("resize", () => page.state && draw());
