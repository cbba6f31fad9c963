/** Tells the story of the coil or the order that is chosen, as `slabplan explain` does. */

/** @import {Subject} from "./types.js" */
import { promiseOrder } from "./asking.js";
import { coilsFor, offerNew } from "./carrying.js";
import { chooseOrder } from "./choosing.js";
import { focusTable } from "./coils.js";
import { field, question } from "./dialogs.js";
import { button, byId, fill, html } from "./dom.js";
import { cursorCoil, mayEdit, on, page } from "./page.js";
import { ask, Refusal } from "./server.js";

/** So that a held arrow key does not ask for every coil. */
const AFTER_MS = 120;
/** For more than these, it asks how many to add. */
const FEW_COILS = 3;
let toldOf = "";
let timer = 0;

function draw() {
  const { subject } = page;
  const wanted = JSON.stringify([subject, page.state.version, page.state.proposal?.is_shown, mayEdit()]);
  if (wanted === toldOf) return;
  toldOf = wanted;
  clearTimeout(timer);
  if (subject) timer = setTimeout(() => void tellOf(subject, false), AFTER_MS);
  else
    fill(
      byId("story"),
      html("p", { class: "quiet" }, "Choose a coil or an order to read its story. Press ? for the keys."),
    );
}

/**
 * @param {Subject} subject
 * @param {boolean} withRoom
 */
async function tellOf(subject, withRoom) {
  const wanted = toldOf;
  /** @type {{lines: string[], is_short?: boolean, is_late?: boolean}} */
  const story = await ask("story", { ...subject, with_room: withRoom }).catch((error) => {
    if (error instanceof Refusal) return { lines: [error.message] };
    throw error;
  });
  if (wanted !== toldOf) return;
  const [isLacking, coil] = [mayEdit() && (story.is_short || story.is_late), cursorCoil()];
  const answers = [
    subject.kind === "slab" && coil?.slab_id === subject.id && button("Its order", () => chooseOrder(coil.order_id)),
    isLacking && story.is_short && button("Add…", addOrder, { title: "Add it from free slabs (A)" }),
    isLacking && button("Promise…", () => promiseOrder(subject.id), { title: "Let slabplan fit it in" }),
    isLacking &&
      !withRoom &&
      button("Room?", () => askForRoom(subject), { title: "What would make room in each unit" }),
  ];
  const title = html("h2", {}, `${subject.kind === "slab" ? "Slab" : "Order"} ${subject.id}`);
  const lines = story.lines.map((line) => html("p", { class: "line" }, line));
  fill(
    byId("story"),
    html("div", { class: "answers" }, title, ...answers),
    html("div", { class: "scrolled", tabindex: 0 }, ...lines),
  );
}

/** @param {Subject} subject */
async function askForRoom(subject) {
  const [box, waiting] = [byId("story"), html("p", { class: "quiet" }, "Trying it in each unit…")];
  const told = box.querySelectorAll(".line").length;
  box.querySelector(".scrolled")?.append(waiting);
  waiting.scrollIntoView();
  await tellOf(subject, true);
  box.querySelectorAll(".line")[told]?.scrollIntoView();
}

export async function addOrder() {
  focusTable();
  if (page.subject?.kind !== "order") return;
  const added = await coilsFor(page.subject.id);
  if (added.length <= FEW_COILS) return offerNew(added);
  const many = field(`Coils, up to ${added.length}`, {
    name: "many",
    type: "number",
    min: 1,
    max: added.length,
    value: added.length,
    required: true,
  });
  const given = await question(`Add to order ${page.subject.id}`, [many], ["Find a place"]);
  if (given) await offerNew(added.slice(0, Number(given.values.many)));
}

on(["state", "choice"], draw);
