/** A list of slabs, orders or breaches, each of which turns the page to what it names. */

/** @import {Item, Listed} from "./types.js" */
import { turnTo } from "./choosing.js";
import { classes, html } from "./dom.js";
import { figure } from "./words.js";

/**
 * Tab reaches its first item, and the arrows the others.
 * @param {Listed} listed
 */
export function listOf({ items, length }, mark = "") {
  const rest =
    length > items.length &&
    html("p", { class: "quiet" }, `And ${figure(length - items.length)} more, which the search finds.`);
  return [
    html("ul", { keydown: stepThrough }, ...items.map((item, at) => html("li", {}, entry(item, mark, at === 0)))),
    rest,
  ];
}

/**
 * @param {Item} item
 * @param {string} mark
 * @param {boolean} isFirst
 */
function entry(item, mark, isFirst) {
  const attributes = {
    type: "button",
    class: classes({ item: true, broken: mark }),
    tabindex: isFirst ? 0 : -1,
    "data-order": item.is_short ? item.id : null,
    click: () => void turnTo(item),
  };
  const due = item.is_due && html("em", {}, "due");
  return html("button", attributes, html("b", {}, mark, item.id), due, " ", item.text);
}

/** @param {KeyboardEvent} event */
function stepThrough(event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  const buttons = [.../** @type {HTMLElement} */ (event.currentTarget).querySelectorAll("button")];
  buttons[buttons.indexOf(/** @type {HTMLButtonElement} */ (event.target)) + step]?.focus();
  event.preventDefault();
  event.stopPropagation();
}
