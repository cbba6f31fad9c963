/** Draws a unit's width and gauge over its km, with its limits. */

/** @import {Strip, Unit} from "./types.js" */
import { aimedAt, carry, placeAt, spots, staying } from "./carrying.js";
import { colouredValue, colourOf } from "./colours.js";
import { byId, classes, fill, hatching, svg } from "./dom.js";
import { coils, on, page } from "./page.js";
import { widthRange } from "./timeline.js";
import { figure, signed } from "./words.js";

const EDGES = { left: 62, right: 14, top: 18, between: 10, bottom: 18 };
const WIDTH_SHARE = 0.72;
const LETTER_PX = 6.3;

/**
 * @typedef {object} Scales
 * @property {(km: number) => number} x
 * @property {(mm: number) => number} width
 * @property {(mm: number) => number} gauge
 * @property {number} endKm
 * @property {{top: number, foot: number, least: number, most: number}} widths
 * @property {{top: number, foot: number, least: number, most: number}} gauges
 */
/** @type {Scales} */
let scales;
const overlay = svg("g", { class: "overlay" });

/**
 * How many coils lie before the border that is nearest.
 * @param {number} clientX
 */
export function gapInProfile(clientX) {
  const at = clientX - byId("profile").getBoundingClientRect().left;
  return coils().filter((coil) => scales.x(coil.unit_km - coil.km / 2) < at).length;
}

/**
 * @param {Unit} unit
 * @param {Strip[]} strips
 * @param {HTMLElement} box
 * @returns {Scales}
 */
function scalesOf(unit, strips, box) {
  const unitKm = unit.coils.at(-1)?.unit_km ?? 0;
  const endKm = 1.02 * Math.max(unitKm, Math.min(unit.limits.max_km, 5 * unitKm)) || 1;
  const pxPerKm = (box.clientWidth - EDGES.left - EDGES.right) / endKm;
  const foot = EDGES.top + WIDTH_SHARE * (box.clientHeight - EDGES.top - EDGES.bottom);
  const [mm, thick] = [[...widthRange(), ...strips.map((each) => each.width_mm)], strips.map((each) => each.gauge_mm)];
  const widths = { top: EDGES.top, foot, least: Math.max(0, Math.min(...mm) - 200), most: Math.max(...mm) + 40 };
  const gauges = {
    top: foot + EDGES.between,
    foot: box.clientHeight - EDGES.bottom,
    least: 0.75 * Math.min(...thick),
    most: 1.1 * Math.max(...thick),
  };
  /** @type {(panel: Scales["widths"], share: number) => number} */
  const within = (panel, share) => panel.foot - (panel.foot - panel.top) * Math.min(1, Math.max(0, share));
  return {
    x: (km) => EDGES.left + pxPerKm * Math.min(km, endKm),
    width: (value) => within(widths, (value - widths.least) / (widths.most - widths.least)),
    gauge: (value) => within(gauges, Math.log(value / gauges.least) / Math.log(gauges.most / gauges.least)),
    endKm,
    widths,
    gauges,
  };
}

function draw() {
  const [box, { unit }] = [byId("profile"), page.state];
  if (!unit) return void fill(box);
  const strips = [...unit.opening, ...unit.coils];
  let km = 0;
  const ends = [0, ...strips.map((strip) => (km += strip.km))];
  scales = scalesOf(unit, strips, box);
  const { x, gauge } = scales;
  const gauges = strips.map((strip, at) => `${at ? "V" : `M${x(0)} `}${gauge(strip.gauge_mm)}H${x(ends[at + 1])}`);
  const picture = svg(
    "svg",
    {
      width: box.clientWidth,
      height: box.clientHeight,
      role: "img",
      "aria-label": `The width and gauge of ${unit.id} over its km`,
    },
    hatching("barred"),
    ...axes(strips),
    ...limits(unit),
    ...bars(unit, ends),
    climbLimit(unit, strips, ends),
    svg("path", { class: "gauge", d: gauges.join("") }),
    ...captions(unit, ends),
    overlay,
  );
  fill(box, picture);
  drawOverlay();
}

/**
 * Round numbers between two, about so many.
 * @param {number} least
 * @param {number} most
 * @param {number} wanted
 */
function roundNumbers(least, most, wanted) {
  const size = 10 ** Math.floor(Math.log10((most - least) / wanted));
  const step = size * ([1, 2, 5].find((factor) => (most - least) / (factor * size) <= wanted) ?? 10);
  const first = Math.ceil(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, at) =>
    Number(((first + at) * step).toPrecision(6)),
  );
}

/** @param {Strip[]} strips */
function* axes(strips) {
  const { x, width, gauge, widths, gauges, endKm } = scales;
  const thick = strips.map((each) => each.gauge_mm);
  const [thinnest, thickest] = [Math.min(...thick), Math.max(...thick)];
  const levels = roundNumbers(widths.least, widths.most, (widths.foot - widths.top) / 22).map((mm) => [mm, width(mm)]);
  levels.push(
    [thinnest, gauge(thinnest)],
    ...(gauge(thinnest) - gauge(thickest) > 11 ? [[thickest, gauge(thickest)]] : []),
  );
  for (const [mm, y] of levels) {
    yield svg("line", { class: "grid", x1: x(0), x2: x(endKm), y1: y, y2: y });
    yield svg("text", { class: "level", x: x(0) - 5, y: y + 4 }, mm);
  }
  for (const km of roundNumbers(0, endKm, 12))
    yield svg("text", { class: "middle", x: x(km), y: gauges.foot + 13 }, km || "0 km");
  for (const [name, panel] of /** @type {const} */ ([
    ["width, mm", widths],
    ["gauge", gauges],
  ])) {
    yield svg("line", { class: "foot", x1: x(0), x2: x(endKm), y1: panel.foot, y2: panel.foot });
    yield svg(
      "text",
      { class: "middle", transform: `translate(17 ${(panel.top + panel.foot) / 2}) rotate(-90)` },
      name,
    );
  }
}

/** @param {Unit} unit */
function* limits({ limits: { wide_max_km, thin_max_km, max_km, min_km } }) {
  const { x, width, gauge, widths, gauges, endKm } = scales;
  const areas = [
    ...wide_max_km.map(([mm, km]) => ({
      km,
      top: widths.top,
      foot: width(mm),
      words: `${mm} mm or wider ends by ${km} km`,
    })),
    ...thin_max_km.map(([mm, km]) => ({
      km,
      top: gauge(mm),
      foot: gauges.foot,
      words: `${mm} mm or thinner ends by ${km} km`,
    })),
    { km: max_km, top: widths.top, foot: gauges.foot, words: `A unit ends by ${max_km} km` },
  ];
  for (const { km, top, foot, words } of areas.filter((area) => area.km < endKm && area.foot > area.top)) {
    const box = { x: x(km), y: top, width: x(endKm) - x(km), height: foot - top };
    const fits = box.height > 12 && words.length * LETTER_PX < box.width;
    const label = fits && svg("text", { x: box.x + 4, y: foot - 3 }, words);
    yield svg("g", { class: "limit" }, svg("title", {}, words), svg("rect", { ...box, fill: "url(#barred)" }), label);
  }
  for (const [km, name] of /** @type {[number, string][]} */ ([
    [min_km, "min"],
    [max_km, "max"],
  ])) {
    if (!km || km >= endKm) continue;
    yield svg("line", { class: "bound", x1: x(km), x2: x(km), y1: 4, y2: gauges.foot });
    yield svg("text", { class: "level", x: x(km) - 4, y: 12 }, `${name} ${km} km`);
  }
}

/**
 * @param {Unit} unit
 * @param {number[]} ends The km before each strip, and after the last.
 */
function* bars(unit, ends) {
  const { x, width, widths } = scales;
  /** @type {(strip: Strip, at: number) => {x: number, y: number, width: number, height: number}} */
  const boxOf = (strip, at) => ({
    x: x(ends[at]),
    y: width(strip.width_mm),
    width: x(ends[at + 1]) - x(ends[at]),
    height: widths.foot - width(strip.width_mm),
  });
  yield* unit.opening.map((strip, at) => svg("rect", { ...boxOf(strip, at), class: "rolled" }));
  const changed = new Set(page.state.proposal?.changed_slabs);
  for (const [at, coil] of unit.coils.entries()) {
    const box = boxOf(coil, at + unit.opening.length);
    const facts = [
      `${coil.slab_id} for ${coil.order_id}`,
      `${coil.width_mm} x ${coil.gauge_mm} mm`,
      colouredValue(coil) ?? "blank",
    ];
    yield svg(
      "rect",
      { ...box, class: "coil", fill: colourOf(coil), "data-slab": coil.slab_id },
      svg("title", {}, [facts.join(", "), ...coil.breaches].join("\n")),
    );
    const sign = coil.breaches.length ? "⚠" : changed.has(coil.slab_id) ? "✎" : coil.is_pinned ? "•" : "";
    if (sign)
      yield svg(
        "text",
        {
          class: classes({ middle: true, sign: true, broken: coil.breaches.length }),
          x: box.x + box.width / 2,
          y: box.y - 3,
        },
        sign,
      );
  }
  let first = 0;
  for (const [at, coil] of unit.coils.entries()) {
    const [value, next] = [colouredValue(coil), unit.coils[at + 1]];
    if (next && colouredValue(next) === value) continue;
    const [left, right] = [x(ends[first + unit.opening.length]), x(coil.unit_km)];
    if (String(value ?? "").length * LETTER_PX < right - left)
      yield svg("text", { class: "middle value", x: (left + right) / 2, y: widths.foot - 4 }, value);
    first = at + 1;
  }
}

/**
 * @param {Unit} unit
 * @param {Strip[]} strips
 * @param {number[]} ends
 */
function climbLimit(unit, strips, ends) {
  let narrowest = Infinity;
  const steps = strips.slice(unit.warmup, -1).map((strip, at) => {
    narrowest = Math.min(narrowest, strip.width_mm);
    const [from, to] = ends.slice(unit.warmup + at + 1).map(scales.x);
    return `${at ? "V" : `M${from} `}${scales.width(narrowest + unit.limits.max_climb_mm)}H${to}`;
  });
  const words = `No coil of the body is more than ${unit.limits.max_climb_mm} mm wider than one before it`;
  return svg("path", { class: "climb", d: steps.join("") }, svg("title", {}, words));
}

/**
 * @param {Unit} unit
 * @param {number[]} ends
 */
function* captions(unit, ends) {
  const rolled = unit.opening.length;
  const frozen = rolled + unit.coils.findLastIndex((coil) => coil.is_frozen) + 1;
  const parts = /** @type {[string, number, number][]} */ ([
    ["rolled", 0, rolled],
    ["frozen", rolled, frozen],
    ["warm-up", frozen, unit.warmup],
  ]);
  for (const [name, first, end] of parts.filter((part) => part[2] > part[1])) {
    const [left, right] = [scales.x(ends[first]), scales.x(ends[end])];
    yield svg("path", { class: "bracket", d: `M${left + 1} 18v-3H${right - 1}v3` });
    yield svg("text", { x: left + 1, y: 12 }, name === "warm-up" || right - left > 40 ? name : name[0]);
  }
}

function drawOverlay() {
  if (!page.state.unit) return;
  const { x, widths, gauges } = scales;
  const marked = coils().filter((coil) =>
    carry ? carry.slabIds.has(coil.slab_id) : page.chosen.includes(coil.slab_id),
  );
  const outlines = marked.map((coil) => {
    const y = scales.width(coil.width_mm);
    return svg("rect", {
      class: carry ? "carried" : "chosen",
      x: x(coil.unit_km - coil.km),
      y,
      width: x(coil.km) - x(0),
      height: widths.foot - y,
    });
  });
  const [rest, aimed] = [staying(), aimedAt()];
  const places = (carry && !carry.isOwnUnit ? spots() : []).map((spot, at) => {
    const [cost, border] = [placeAt(spot)?.cost, x(rest[at] ? rest[at].unit_km - rest[at].km : rest[at - 1].unit_km)];
    const isAllowed = typeof cost === "number";
    if (at !== aimed)
      return isAllowed && svg("path", { class: "allowed", d: `M${border} ${widths.foot + 1}l3.5 7h-7z` });
    const label = isAllowed ? signed(cost) : placeAt(spot) ? "✕" : `${figure(rest[at - 1]?.unit_km ?? 0, 1)} km`;
    const line = svg("line", { x1: border, x2: border, y1: 16, y2: gauges.foot });
    const box = svg("rect", { x: border - 26, y: 1, width: 52, height: 15, rx: 3 });
    return svg(
      "g",
      { class: classes({ tag: true, aimed: true, barred: !isAllowed }) },
      line,
      box,
      svg("text", { x: border, y: 12.5 }, label),
    );
  });
  fill(overlay, ...outlines, ...places);
}

on(["state", "colour"], draw);
on(["choice", "carry"], drawOverlay);
addEventListener("resize", () => page.state && draw());
