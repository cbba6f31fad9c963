/** The few questions that need a form. */

/** @import {Child} from "./dom.js" */
import { focusTable } from "./coils.js";
import { button, html } from "./dom.js";

/**
 * Enter gives the first of the answers, and Escape none.
 * @param {string} title
 * @param {Child[]} content
 * @param {string[]} answers
 * @returns {Promise<{answer: string, values: Record<string, string>} | null>}
 */
export function question(title, content, answers, refusal = "Cancel") {
  const buttons = answers.map((answer, at) => html("button", { value: answer, class: at ? "" : "main" }, answer));
  const cancel = button(refusal, () => dialog.close(""));
  const form = html(
    "form",
    { method: "dialog" },
    html("h2", { id: "question" }, title),
    ...content,
    html("div", { class: "answers" }, ...buttons, cancel),
  );
  const dialog = html("dialog", { "aria-labelledby": "question" }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      const values = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]));
      dialog.remove();
      focusTable();
      resolve(dialog.returnValue ? { answer: dialog.returnValue, values } : null);
    });
  });
}

/**
 * @param {string} label
 * @param {import("./dom.js").Attributes} attributes
 */
export function field(label, attributes) {
  return html(
    "label",
    { class: "field" },
    html("span", {}, label),
    html("input", { autocomplete: "off", ...attributes }),
  );
}

/**
 * @param {string} label
 * @param {import("./dom.js").Attributes} attributes
 */
export function tick(label, attributes) {
  return html("label", { class: "tick" }, html("input", attributes), label);
}

/** @param {string} words */
export function paragraph(words) {
  return html("p", {}, words);
}
