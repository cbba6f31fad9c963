/** Every command once, for its button, its key and the list of keys. */

import { discard, improve, promiseNew } from "./asking.js";
import { carry, drop, letGo, pickUpChosen, pickUpUnit, stepInTime, stepWithinUnit, toggleOwnUnit } from "./carrying.js";
import { choose, chooseOrder, chooseRun, moveCursor, showUnit } from "./choosing.js";
import { focusTable } from "./coils.js";
import { question } from "./dialogs.js";
import { button, byId, html } from "./dom.js";
import { changeSlab, join, letWait, save, split, takeOut, togglePin, writeNote } from "./edits.js";
import { showTab } from "./lists.js";
import { coils, mayEdit, on, page } from "./page.js";
import { act } from "./server.js";
import { addOrder } from "./story.js";

const PAGE_ROWS = 10;

/**
 * @typedef {object} Command
 * @property {string[]} keys
 * @property {string} does
 * @property {(event: {shiftKey: boolean, key: string}) => unknown} run
 * @property {() => unknown} [when]
 * @property {["plan" | "unit" | "coil", string]} [button] Its bar and its label.
 */

const hasUnit = () => mayEdit() && page.state.unit;
const mayMoveUnit = () => hasUnit() && !coils()[0].is_frozen;
const hasCoils = () => mayEdit() && page.chosen.length;
/** @param {{key: string}} event */
const sign = ({ key }) => (/Up|Left|Home/.test(key) ? -1 : 1);

/** @type {Command[]} */
const COMMANDS = [
  {
    keys: ["ArrowUp", "ArrowDown"],
    does: "Go to another coil; with Shift, choose several",
    run: (event) => moveCursor(sign(event), event.shiftKey),
  },
  {
    keys: ["PageUp", "PageDown"],
    does: "Go ten coils further",
    run: (event) => moveCursor(PAGE_ROWS * sign(event), event.shiftKey),
  },
  {
    keys: ["Home", "End"],
    does: "Go to the first or the last coil",
    run: (event) => moveCursor(Infinity * sign(event), event.shiftKey),
  },
  {
    keys: ["ArrowLeft", "ArrowRight"],
    does: "Go to another unit",
    run: (event) => showUnit((page.state.unit?.number ?? 0) + sign(event)),
  },
  { keys: ["Ctrl+A"], does: "Choose all the unit's coils", run: () => choose(coils().map((coil) => coil.slab_id)) },
  { keys: ["/"], does: "Find an id or a note", run: () => /** @type {HTMLInputElement} */ (byId("words")).select() },
  { keys: ["1", "2", "3", "4"], does: "Go to one of the lists", run: ({ key }) => goToList(Number(key)) },
  {
    keys: ["R"],
    button: ["coil", "Run"],
    does: "Choose the coil's whole run of like strip",
    run: chooseRun,
    when: () => page.cursor,
  },
  {
    keys: ["O"],
    button: ["coil", "Order"],
    does: "Choose the coil's whole order",
    run: () => chooseOrder(),
    when: () => page.cursor,
  },
  { keys: ["M"], button: ["coil", "Move…"], does: "Move what is chosen", run: pickUpChosen, when: hasCoils },
  { keys: ["Delete"], button: ["coil", "Take out"], does: "Take the chosen coils out", run: takeOut, when: hasCoils },
  { keys: ["S"], button: ["coil", "Slab…"], does: "Change the coil's slab", run: changeSlab, when: hasCoils },
  {
    keys: ["X"],
    button: ["coil", "Split"],
    does: "Change the rolls before the chosen coil",
    run: split,
    when: hasCoils,
  },
  {
    keys: ["P"],
    button: ["coil", "Pin"],
    does: "Pin the chosen coils, or let them go",
    run: togglePin,
    when: hasCoils,
  },
  { keys: ["N"], button: ["coil", "Note…"], does: "Write a note", run: writeNote, when: hasCoils },
  {
    keys: ["A"],
    does: "Add the short order that is chosen",
    run: addOrder,
    when: () => mayEdit() && page.subject?.kind === "order",
  },
  {
    keys: ["T"],
    button: ["unit", "Move unit…"],
    does: "Give the unit another turn",
    run: pickUpUnit,
    when: mayMoveUnit,
  },
  { keys: ["W"], button: ["unit", "Wait…"], does: "Let the unit wait until a time", run: letWait, when: mayMoveUnit },
  {
    keys: ["J"],
    button: ["unit", "Join next"],
    does: "Join the unit with the next",
    run: join,
    when: () => hasUnit() && page.state.timeline.units[page.state.unit?.number ?? 0],
  },
  {
    keys: ["Ctrl+Z"],
    button: ["plan", "Undo"],
    does: "Undo",
    run: () => act("undo"),
    when: () => mayEdit() && page.state.to_undo,
  },
  {
    keys: ["Ctrl+Y"],
    button: ["plan", "Redo"],
    does: "Redo",
    run: () => act("redo"),
    when: () => mayEdit() && page.state.to_redo,
  },
  {
    keys: ["F"],
    button: ["plan", "Mend"],
    does: "Make the plan allowed with the least change",
    run: () => act("mend"),
    when: () => mayEdit() && page.state.standing.breaches.length,
  },
  { keys: ["I"], button: ["plan", "Improve…"], does: "Search around the pins", run: improve, when: mayEdit },
  { keys: ["Q"], button: ["plan", "Promise…"], does: "Answer an inquiry", run: promiseNew, when: mayEdit },
  {
    keys: ["Ctrl+S"],
    button: ["plan", "Save"],
    does: "Save the plan as its next revision",
    run: () => save(),
    when: () => mayEdit() && !page.state.is_saved,
  },
  { keys: ["C"], does: "Save a copy beside the plan, and leave that as it is", run: () => save("copy"), when: mayEdit },
  {
    keys: ["Escape"],
    does: "Discard a proposal, or choose nothing",
    run: () => (page.state.job ? discard() : choose([])),
  },
  { keys: ["?"], button: ["plan", "?"], does: "List the keys", run: listKeys },
];

/** @type {Command[]} */
const WHILE_CARRYING = [
  { keys: ["ArrowUp", "ArrowDown"], does: "Go to the next place", run: (event) => stepWithinUnit(sign(event), false) },
  {
    keys: ["PageUp", "PageDown"],
    does: "Go to the next place that keeps the rules",
    run: (event) => stepWithinUnit(sign(event), true),
  },
  {
    keys: ["ArrowLeft", "ArrowRight"],
    does: "Go to the best place in another unit",
    run: (event) => stepInTime(sign(event)),
  },
  { keys: ["U"], does: "Make the coils a unit of their own", run: toggleOwnUnit },
  { keys: ["Enter"], does: "Put them there", run: drop },
  { keys: ["Escape"], does: "Leave them where they were", run: letGo },
];

/** @param {number} number */
async function goToList(number) {
  await showTab(["attention", "short", "free", "costs"][number - 1]);
  byId("list").querySelector("button")?.focus();
}

/** @param {Command} command */
function keysText({ keys }) {
  const arrows = { ArrowUp: "↑", ArrowDown: "↓", ArrowLeft: "←", ArrowRight: "→" };
  return keys.map((key) => arrows[/** @type {keyof typeof arrows} */ (key)] ?? key).join(" ");
}

function listKeys() {
  const lines = (/** @type {Command[]} */ commands) =>
    commands.map((each) => html("p", {}, html("kbd", {}, keysText(each)), each.does));
  const keys = html(
    "div",
    { class: "keys" },
    ...lines(COMMANDS),
    html("h3", {}, "While you move coils"),
    ...lines(WHILE_CARRYING),
  );
  return question("Keys", [keys], [], "Close");
}

/** @param {KeyboardEvent} event */
function keyOf(event) {
  const key = event.key.length === 1 ? event.key.toUpperCase() : event.key;
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return event.altKey && !event.ctrlKey ? "" : key;
  return key === "Z" && event.shiftKey ? "Ctrl+Y" : `Ctrl+${key}`;
}

addEventListener("keydown", (event) => {
  const [key, target] = [keyOf(event), /** @type {Element} */ (event.target)];
  if (!page.state || document.querySelector("dialog") || (target.matches("input, select") && key !== "Ctrl+S")) return;
  if (target.matches(".scrolled") && /Arrow|Page|Home|End/.test(key)) return;
  const command = (carry ? WHILE_CARRYING : COMMANDS).find((each) => each.keys.includes(key));
  if (!command) return;
  event.preventDefault();
  if (/Arrow|Page|Home|End|Escape|^[MT]$/.test(key)) focusTable();
  if (!command.when || command.when()) void Promise.resolve().then(() => command.run(event)); // so that a refusal is shown
});

const buttons = COMMANDS.flatMap((command) => {
  if (!command.button) return [];
  const [bar, label] = command.button;
  const run = async () => {
    focusTable();
    return command.run({ shiftKey: false, key: "" });
  };
  const made = button(label, run, {
    "aria-keyshortcuts": command.keys[0].replace("Ctrl", "Control"),
    disabled: true,
    class: label === "Save" ? "main" : null,
  });
  byId(`${bar}-commands`).append(made);
  return [{ command, made }];
});

on(["state", "choice", "carry", "pulse"], () => {
  const deeds = { Undo: page.state.to_undo, Redo: page.state.to_redo };
  for (const { command, made } of buttons) {
    const deed = deeds[/** @type {keyof typeof deeds} */ (command.does)];
    made.disabled = Boolean(carry) || Boolean(command.when && !command.when());
    made.title = `${command.does}${deed ? `: ${deed}` : ""} (${keysText(command)})`;
  }
});
