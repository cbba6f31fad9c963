/** The lines that say how things stand: the header, the banners, the unit's title, the carry and the last word. */

import { carry, drop, letGo, placeAt, toggleOwnUnit } from "./carrying.js";
import { button, byId, classes, fill, html, keepingFocus } from "./dom.js";
import { showTab } from "./lists.js";
import { mayEdit, on, page, say } from "./page.js";
import { act, look } from "./server.js";
import { count, figure, signed } from "./words.js";

const CARRY_KEYS = "↑ ↓ next place · PageUp PageDown next that keeps the rules · ← → other unit · Enter puts it there";
/** @param {string | null} breach */
const nameOf = (breach) => breach?.split(": ")[0];

let bannersShown = "";

function drawHeader() {
  const { file, revision, is_saved, saved_total, standing, proposal } = page.state;
  const status = proposal?.is_shown
    ? "showing a proposal"
    : is_saved
      ? `revision ${revision}, saved`
      : "edited, not saved";
  document.title = `${is_saved ? "" : "* "}${file} · slabplan`;
  fill(
    byId("file"),
    html("span", {}, file),
    html("small", { class: classes({ unsaved: !is_saved || proposal?.is_shown }) }, status),
  );
  const [rise, broken] = [standing.total - saved_total, standing.breaches.length];
  const parts = [
    html(
      "span",
      {},
      "Total ",
      html("b", { id: "total" }, figure(standing.total, 2)),
      Math.abs(rise) >= 0.005 && html("small", { title: "Since the last save" }, signed(rise, 2)),
    ),
    button(broken ? `⚠ ${count(broken, "breach", "breaches")}` : "✓ Keeps the rules", () => showTab("attention"), {
      id: "verdict",
      class: broken ? "broken" : "sound",
    }),
    button(`${figure(standing.late.length)} late`, () => showTab("attention"), {
      id: "late",
      title: "Orders that are late",
    }),
    button(`${figure(standing.short)} short`, () => showTab("short"), { title: "Orders that are short" }),
  ];
  keepingFocus(byId("standing"), () => fill(byId("standing"), ...parts));
}

function drawBanners() {
  const { changed_files, notices } = page.state;
  const wanted = JSON.stringify([changed_files, notices, page.isConnected, mayEdit()]);
  if (wanted === bannersShown) return;
  bannersShown = wanted;
  const stopped =
    "The board has stopped. Start it again with the same command, and use its new address. Your edits are kept.";
  const written = `Written since the board read ${changed_files.length > 1 ? "them" : "it"}: ${changed_files.join(", ")}.`;
  fill(
    byId("banners"),
    !page.isConnected && html("div", { class: "broken" }, html("p", {}, `⚠ ${stopped}`)),
    page.isConnected &&
      changed_files.length > 0 &&
      html(
        "div",
        {},
        html("p", {}, written),
        button("Read again, with my edits", () => act("reopen"), { disabled: !mayEdit() }),
      ),
    notices.length > 0 &&
      html(
        "div",
        {},
        html("p", { class: "scrolled" }, notices.join("\n")),
        button("Dismiss", () => look({}, "dismiss")),
      ),
  );
}

function drawUnitTitle() {
  const { unit, timeline } = page.state;
  if (!unit) return void fill(byId("unit-title"), "No unit");
  const [bar, { max_km, max_slabs }] = [timeline.units[unit.number - 1], unit.limits];
  const facts = [
    bar.times,
    `${figure(bar.km, 1)} of ${max_km} km`,
    `${unit.opening.length + bar.coils} of ${max_slabs} slabs`,
    `${figure(unit.tonnes)} t${unit.opening.length ? " to roll" : ""}`,
    unit.missing_warmup && `${count(unit.missing_warmup, "warm-up slab")} from stock`,
    unit.wait_until && `waits until ${unit.wait_until.slice(11)}`,
  ];
  fill(byId("unit-title"), unit.id, html("small", {}, facts.filter(Boolean).join(" · ")));
}

const verdict = html("p", { id: "aim" });
const ownUnit = button("Own unit", toggleOwnUnit, { title: "Make the coils a unit of their own (U)" });
fill(
  byId("carry"),
  verdict,
  ownUnit,
  button("Put there", drop, { title: "Enter" }),
  button("Cancel", letGo, { title: "Escape" }),
);

function drawCarry() {
  byId("carry").hidden = !carry;
  byId("coil-commands").hidden = Boolean(carry);
  if (!carry) return;
  const place = placeAt(carry.aim);
  const wait =
    carry.wait && (carry.wait.until ? `it waits until ${carry.wait.until.replace("T", " ")}` : "it no longer waits");
  const judged = place && (place.cost === null ? `✕ ${nameOf(place.rule)}` : `✓ ${signed(place.cost, 2)}`);
  const gap = carry.gap && html("span", { class: "broken" }, ` ⚠ Its gap breaks ${nameOf(carry.gap)}`);
  ownUnit.setAttribute("aria-pressed", String(carry.isOwnUnit));
  fill(
    verdict,
    `Moving ${carry.name}: `,
    html("b", { class: classes({ broken: place?.cost === null }) }, wait ?? judged ?? "choose a place"),
    gap,
  );
  say([place?.rule ?? carry.gap ?? CARRY_KEYS]);
}

on(["state"], drawHeader);
on(["state"], drawUnitTitle);
on(["state", "pulse"], drawBanners);
on(["carry"], drawCarry);
on(["said"], () => {
  fill(byId("said"), page.said.isError && "⚠ ", page.said.lines.join(" "));
  byId("said").className = classes({ broken: page.said.isError });
});
