/** Mend, Improve and Promise: their forms, their progress, and what they propose. */

import { field, paragraph, question, tick } from "./dialogs.js";
import { button, byId, fill, html, keepingFocus } from "./dom.js";
import { listOf } from "./items.js";
import { on, page, say } from "./page.js";
import { act, look } from "./server.js";

const SECONDS = [5, 15, 60];
const DISPLACE = "Other orders may become short or late";
/** @type {Record<string, string>} So that the next inquiry can begin from the last. */
let lastInquiry = { order_id: "INQUIRY" };

export async function improve() {
  const words =
    "slabplan searches around your pins, and leaves the frozen coils as they are. You see what it would change before you take it.";
  const choices = SECONDS.map((value, at) =>
    tick(`${value} seconds`, { type: "radio", name: "seconds", value, checked: at === 0 }),
  );
  const given = await question("Improve the plan", [paragraph(words), ...choices], ["Search"]);
  if (given) await act("improve", { seconds: Number(given.values.seconds) });
}

export async function promiseNew() {
  const size = { type: "number", min: 0.001, step: "any", required: true };
  /** @type {[string, string, import("./dom.js").Attributes][]} */
  const columns = [
    ["grade", "Grade", { required: true }],
    ["width_mm", "Width, mm", size],
    ["gauge_mm", "Gauge, mm", size],
    ["quantity_t", "Tonnes", size],
    ["due", "Wished for by", { placeholder: `${page.state.timeline.ticks[0].time.slice(0, 10)} 18:00, or blank` }],
    ["hardness", "Hardness", { ...size, min: 0, required: false }],
    ...page.state.inquiry_columns.map((name) => /** @type {[string, string, {}]} */ ([name, name, {}])),
    ["order_id", "Its id", { required: true }],
  ];
  const fields = columns.map(([name, label, more]) => field(label, { name, value: lastInquiry[name], ...more }));
  const given = await question(
    "How soon could a new order be rolled?",
    [...fields, tick(DISPLACE, { type: "checkbox", name: DISPLACE })],
    ["Ask"],
  );
  if (!given) return;
  const { [DISPLACE]: displace, ...values } = given.values;
  lastInquiry = values;
  await act("promise", {
    asked: Object.fromEntries(Object.entries(values).filter(([, value]) => value.trim())),
    displace: Boolean(displace),
  });
}

/** @param {string} orderId */
export async function promiseOrder(orderId) {
  const words =
    "slabplan looks for the least change that completes it in time, from stock, by an exchange or from the caster.";
  const given = await question(
    `How soon could order ${orderId} be rolled?`,
    [paragraph(words), tick(DISPLACE, { type: "checkbox", name: DISPLACE })],
    ["Ask"],
  );
  if (given) await act("promise", { asked: orderId, displace: DISPLACE in given.values });
}

export async function discard() {
  await look({}, "discard");
  say([]);
}

function draw() {
  const [box, { job, proposal }] = [byId("proposal"), page.state];
  const isNew = box.dataset.stage !== String(Boolean(proposal)) || box.hidden;
  box.hidden = !job;
  box.dataset.stage = String(Boolean(proposal));
  if (!job) return;
  keepingFocus(box, () => fill(box, html("h2", {}, job.title), ...(proposal ? proposed(proposal) : progress(job))));
  if (!isNew) return;
  box.querySelector("button")?.focus();
  say(proposal?.is_shown ? ["The board shows the proposal. Your plan is not changed unless you take it."] : []);
}

/** @param {import("./types.js").Job} job */
function progress(job) {
  const stop = job.title === "Improve" ? button("Stop", () => look({}, "stop")) : button("Cancel", discard);
  return [
    html("progress", { value: job.share, "aria-label": "How far it is" }),
    html("p", { id: "remark" }, job.remark),
    html("div", { class: "answers" }, stop),
  ];
}

/** @param {import("./types.js").Proposal} proposal */
function proposed(proposal) {
  const take = proposal.can_be_taken && button("Take it", () => act("take"), { class: "main" });
  const answers = html("div", { class: "answers" }, take, button(take ? "Discard" : "Close", discard));
  const lines = proposal.lines.map((line) => html("p", { class: "line" }, line));
  return [answers, html("div", { class: "scrolled" }, ...lines, ...listOf(proposal.changes))];
}

on(["state"], draw);
on(["pulse"], () => {
  const { job } = page.state;
  if (!job || job.has_ended) return;
  if (job.share !== null) byId("proposal").querySelector("progress")?.setAttribute("value", String(job.share));
  fill(byId("remark"), job.remark);
});
