/** The edits that need no dragging, and saving. */

import { choose } from "./choosing.js";
import { field, paragraph, question } from "./dialogs.js";
import { html } from "./dom.js";
import { chosenCoils, coils, cursorCoil, page } from "./page.js";
import { act, ask, Refusal } from "./server.js";
import { signed } from "./words.js";

/**
 * @param {object} change
 * @param {string | null} slabId Whose unit is shown afterwards.
 */
function edit(change, slabId = null) {
  return act("edit", { edit: change }, slabId);
}

export async function takeOut() {
  const [all, gone] = [coils(), new Set(page.chosen)];
  const next = all.slice(all.findIndex((coil) => gone.has(coil.slab_id))).find((coil) => !gone.has(coil.slab_id));
  if (!chosenCoils().some((coil) => coil.is_frozen)) choose(next ? [next.slab_id] : []); // the key may be pressed again at once
  await edit({ kind: "take out", slab_ids: [...gone] });
}

export function togglePin() {
  return edit({ kind: "pin", slab_ids: page.chosen, is_pinned: !chosenCoils().every((coil) => coil.is_pinned) });
}

export function split() {
  const [{ slab_id }] = chosenCoils();
  return edit({ kind: "split", slab_id }, slab_id);
}

export function join() {
  const [{ slab_id }] = coils();
  return edit({ kind: "join", slab_id }, slab_id);
}

export async function writeNote() {
  const [slabIds, value] = [page.chosen, chosenCoils().find((coil) => coil.note)?.note];
  const title = slabIds.length > 1 ? `A note on ${slabIds.length} coils` : `A note on slab ${slabIds[0]}`;
  const given = await question(
    title,
    [field("Note", { name: "note", value, maxlength: 2000, size: 50 })],
    ["Write it"],
  );
  if (given) await edit({ kind: "note", slab_ids: slabIds, note: given.values.note });
}

export async function letWait() {
  const { unit } = page.state;
  if (!unit) return;
  const time = field("Start no sooner than", {
    name: "until",
    type: "datetime-local",
    value: unit.wait_until ?? unit.start,
    required: true,
  });
  const given = await question(`Let ${unit.id} wait`, [time], unit.wait_until ? ["Wait", "Do not wait"] : ["Wait"]);
  if (given)
    await edit({
      kind: "wait",
      slab_id: unit.coils[0].slab_id,
      until: given.answer === "Wait" ? given.values.until : null,
    });
}

export async function changeSlab() {
  const coil = cursorCoil();
  if (!coil) return;
  if (coil.is_frozen) throw new Refusal({ error: "Frozen coils keep their slabs: they are in the furnace." });
  /** @type {{slabs: {id: string, text: string, where: string, cost: number, is_ready: boolean}[]}} */
  const { slabs } = await ask("other_slabs", { kind: "slab", id: coil.slab_id });
  if (!slabs.length)
    throw new Refusal({ error: `No other slab that fits order ${coil.order_id} is free, or can be swapped.` });
  const offers = slabs.map((slab, at) => {
    const choice = html("input", { type: "radio", name: "other", value: slab.id, checked: at === 0 });
    const where = slab.where + (slab.is_ready ? "" : "; the mill would wait");
    return html(
      "label",
      {},
      choice,
      html("b", {}, slab.id),
      html("span", {}, slab.text),
      html("span", {}, where),
      html("span", { class: "number" }, signed(slab.cost)),
    );
  });
  const content = [
    paragraph(`These fit order ${coil.order_id}. The figure is the change in the cost of allocation.`),
    html("div", { class: "offers" }, ...offers),
  ];
  const given = await question(`Change slab ${coil.slab_id}`, content, ["Change it"]);
  if (!given) return;
  await edit({ kind: "change slab", slab_id: coil.slab_id, other_id: given.values.other }, given.values.other);
  choose([given.values.other]);
}

/** @param {"save" | "overwrite" | "copy"} how */
export async function save(how = "save") {
  try {
    await act("save", { how });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.trouble === "breach") await askAfterBreach(error.message);
    else if (error.trouble === "written meanwhile") await askAfterClash(error.message);
    else throw error;
  }
}

/** @param {string} message */
async function askAfterBreach(message) {
  const content = [
    paragraph(message),
    paragraph("Mend it first. Or save a copy beside it, in which each breach is marked."),
  ];
  const given = await question("Not saved", content, ["Mend", "Save a copy"]);
  if (given) await (given.answer === "Mend" ? act("mend") : save("copy"));
}

/** @param {string} message */
async function askAfterClash(message) {
  const ways = `The nightly job or another planner has written it. You can read that plan and have your edits made again on it, or save yours under another name, or replace theirs.`;
  const given = await question(
    "Not saved",
    [paragraph(message), paragraph(ways)],
    ["Read it, with my edits", "Save a copy", "Replace theirs"],
  );
  if (given?.answer.startsWith("Read")) await act("reopen");
  else if (given) await save(given.answer === "Save a copy" ? "copy" : "overwrite");
}
