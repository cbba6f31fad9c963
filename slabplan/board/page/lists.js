/** The tabs beside the unit, and the search. */

/** @import {Child} from "./dom.js" */
/** @import {Listed} from "./types.js" */
import { button, byId, classes, fill, html, keepingFocus } from "./dom.js";
import { listOf } from "./items.js";
import { on, page } from "./page.js";
import { ask } from "./server.js";
import { figure } from "./words.js";

/** The reasons are slow to work out, so they wait until the planner has paused. */
const REASONS_AFTER_MS = 700;
const words = /** @type {HTMLInputElement} */ (byId("words"));

/** @type {Record<string, {label: () => string, content: () => Child[] | Promise<Child[]>}>} */
const TABS = {
  attention: { label: () => "Attention", content: attention },
  short: {
    label: () => `Short ${figure(page.state.standing.short)}`,
    content: () => asked("short", "No order is short."),
  },
  free: {
    label: () => `Free slabs ${figure(page.state.standing.free)}`,
    content: () => asked("free", "The plan rolls every slab."),
  },
  costs: { label: () => "Costs", content: costs },
};

let tab = "attention";
/** What the list is of, so that it is not drawn again for another unit. */
let drawnFor = "";
/** @type {{plan: string, concerns: {text: string, is_urgent: boolean}[]}} */
let reasons = { plan: "", concerns: [] };
let reasonsTimer = 0;

const planShown = () => `${page.state.version} ${page.state.proposal?.is_shown}`;

/** @param {string} name */
export function showTab(name) {
  [tab, words.value] = [name, ""];
  return draw();
}

async function draw() {
  const sought = words.value.trim();
  const wanted = JSON.stringify([tab, sought, planShown(), reasons.plan]);
  if (wanted === drawnFor) return;
  const isOtherList = !drawnFor.startsWith(JSON.stringify([tab, sought]).slice(0, -1));
  drawnFor = wanted;
  const tabs = Object.entries(TABS).map(([name, { label }]) =>
    button(label(), () => showTab(name), { role: "tab", "aria-selected": String(name === tab && !sought) }),
  );
  keepingFocus(byId("tabs"), () => fill(byId("tabs"), ...tabs));
  const content = await (sought
    ? asked("find", "No id or note has that in it.", { words: sought })
    : TABS[tab].content());
  if (wanted !== drawnFor) return;
  keepingFocus(byId("list"), () => fill(byId("list"), ...content));
  if (isOtherList) byId("list").scrollTop = 0;
}

/**
 * @param {string} name
 * @param {string} none
 */
async function asked(name, none, request = {}) {
  /** @type {Listed} */
  const listed = await ask(name, request);
  return listed.length ? listOf(listed) : [html("p", { class: "quiet" }, none)];
}

function attention() {
  const { breaches, late } = page.state.standing;
  const isCurrent = reasons.plan === planShown();
  clearTimeout(reasonsTimer);
  if (!isCurrent) reasonsTimer = setTimeout(fetchReasons, reasons.plan ? REASONS_AFTER_MS : 0);
  const concerns = reasons.concerns.map(({ text, is_urgent }) =>
    html("p", { class: classes({ concern: true, urgent: is_urgent }) }, is_urgent && html("em", {}, "act"), text),
  );
  return [
    ...(breaches.length ? [html("h3", {}, "Rules that are broken"), ...listOf(breaches, "⚠ ")] : []),
    ...(late.length ? [html("h3", {}, "Late orders"), ...listOf(late)] : []),
    html("h3", {}, isCurrent ? "To know" : "To know (being worked out)"),
    html(
      "div",
      { id: "concerns", class: classes({ outdated: !isCurrent }) },
      ...concerns,
      isCurrent && !concerns.length && html("p", { class: "quiet" }, "Nothing else needs attention."),
    ),
  ];
}

async function fetchReasons() {
  const plan = planShown();
  const { concerns } = await ask("attention");
  if (!concerns || plan !== planShown()) return;
  reasons = { plan, concerns };
  await draw();
}

function costs() {
  const { costs: terms, total, tonnes } = page.state.standing;
  const rows = [...terms, { term: "total", meaning: `for ${figure(tonnes)} t of coil`, cost: total }].map(
    ({ term, meaning, cost }) =>
      html(
        "tr",
        {},
        html("th", {}, term, html("small", {}, meaning)),
        html("td", { class: "number" }, figure(cost, 2)),
      ),
  );
  return [html("table", { class: "costs" }, ...rows)];
}

on(["state"], () => void draw());
words.addEventListener("input", () => void draw());
words.addEventListener("keydown", async (event) => {
  if (event.key === "Escape") {
    words.blur();
    await showTab(tab);
  } else if (event.key === "Enter" || event.key === "ArrowDown") {
    drawnFor = "";
    await draw();
    const first = byId("list").querySelector("button");
    first?.focus();
    if (event.key === "Enter") first?.click();
  }
});
