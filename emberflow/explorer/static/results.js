// The last design that worked, and whether it is the one that the inputs now describe.

import { design, inputText, isSlow, setChanges, state, stopSolving, watch } from "./design.js";
import { byId, difference, drawing, element, keepInStep, setText, withUnit } from "./dom.js";
import { findInput } from "./inputs.js";

const FIRST_LIMITS = 10;
const SMALLEST_SCALE = 0.7; // of a flowsheet, below which it scrolls
const SPEAK_AFTER = 700; // ms at rest, so that a screen reader is not flooded
const FADE_AFTER = 200; // ms for which the figures may trail the inputs
let showsAllLimits = false;
let flowsheetTexts = [];
let speaking = null;
let fading = null;

/** A message in which each input's key finds that input. */
function withLinks(message) {
  const link = (key) => element("button", { class: "link", onclick: () => findInput(key) }, key);
  return message.split(/(\w+(?:\.\w+)+)/).map((part) => (Object.hasOwn(design.first, part) ? link(part) : part));
}

function showState() {
  const now = state();
  const { good, refusal, stage } = design;
  document.body.dataset.state = now;
  byId("results").setAttribute("aria-busy", now === "solving");
  const solving = stage && stage !== "Solving" ? `Solving: ${stage.toLowerCase()}…` : "Solving…";
  setText(byId("status"), { solving, current: "Solved", refused: "No result" }[now]);
  byId("stop-solve").hidden = !(now === "solving" && stage);
  byId("refusal").hidden = !refusal;
  document.body.classList.toggle("refused", Boolean(refusal));
  if (refusal) {
    if (byId("reason").textContent !== refusal.error) byId("reason").replaceChildren(...withLinks(refusal.error));
    const keys = Object.keys({ ...good?.changes, ...design.changes }).filter((key) => good?.changes[key] !== design.changes[key]);
    const had = good && keys.length ? `, with ${keys.map((key) => `${key} = ${inputText(good.view, key)}`).join(", ")}` : "";
    setText(byId("kept"), good ? `The greyed results are those of the last design that worked${had}.` : "No design has worked yet. Change an input to find one.");
    byId("go-back").hidden = !good;
    byId("retry").hidden = !(refusal.stopped || refusal.passing);
  }
  clearTimeout(speaking);
  speaking = setTimeout(() => setText(byId("spoken"), spoken()), SPEAK_AFTER);
}

function fadeIfLagging(isFresh) {
  if (isFresh) {
    clearTimeout(fading);
    fading = null;
    document.body.classList.remove("lagging");
  }
  if (state() === "solving") fading ??= setTimeout(() => document.body.classList.add("lagging"), FADE_AFTER);
}

function spoken() {
  if (state() !== "current") return state() === "solving" ? "Solving." : "";
  const { headline, figures, warnings } = design.good.view;
  const said = headline.filter((name) => figures[name]).map((name) => `${figures[name].name} ${withUnit(figures[name].text, figures[name].unit)}`);
  return `Solved, with ${warnings.length} warnings. ${said.join("; ")}.`;
}

function showHeadline({ headline, figures }) {
  const make = () =>
    element("div", {}, element("dt"), element("dd", {}, element("b"), " ", element("small")),
      element("dd", { class: "under" }, element("span", { title: "The range of this estimate" }), element("em", { title: "Change from the case as it was opened" })));
  keepInStep(byId("headline"), headline.filter((name) => figures[name]), make, (card, name) => {
    const figure = figures[name];
    const texts = [figure.name, figure.text, figure.unit, figure.band, difference(figure, design.start?.[name])];
    card.querySelectorAll("dt, b, small, span, em").forEach((node, place) => setText(node, texts[place]));
    Object.assign(card.dataset, { name, value: figure.value });
  });
}

function showWarnings({ warnings }) {
  const box = byId("warnings");
  box.hidden = !warnings.length;
  setText(box.firstChild, `${warnings.length} warning${warnings.length === 1 ? "" : "s"}`);
  keepInStep(box.lastChild, warnings, () => element("li"), setText);
}

function showCapital({ capital }) {
  byId("capital-card").hidden = !capital;
  setText(byId("capital-unit"), capital?.unit ?? "");
  const make = () => element("tr", {}, element("th", { scope: "row" }), element("td", { class: "bar" }, element("i")), element("td", { class: "number" }));
  keepInStep(byId("capital"), capital?.rows ?? [], make, ({ cells }, [item, cost, bar]) => {
    setText(cells[0], item);
    cells[1].firstChild.style.width = `${bar}%`;
    setText(cells[2], cost);
  });
}

function showLimits({ limits }) {
  byId("limits-card").hidden = !limits.length;
  const first = Math.max(FIRST_LIMITS, limits.filter((limit) => limit[3]).length);
  const make = () => element("tr", {}, element("th", { scope: "row" }), element("td", { class: "number" }, element("b"), element("small")));
  keepInStep(byId("limits"), showsAllLimits ? limits : limits.slice(0, first), make, (row, [name, value, condition, isBroken]) => {
    const texts = [isBroken ? `Broken: ${name}` : name, value, condition];
    row.querySelectorAll("th, b, small").forEach((node, place) => setText(node, texts[place]));
    row.classList.toggle("broken", isBroken);
  });
  byId("all-limits").hidden = limits.length <= first;
  setText(byId("all-limits"), showsAllLimits ? "Show the nearest" : `Show all ${limits.length}`);
}

function showFlowsheet({ flowsheet }) {
  const panel = byId("flowsheet");
  panel.classList.toggle("lacking", !flowsheet);
  if (!flowsheet) return;
  if (flowsheet.svgs && panel.dataset.name !== flowsheet.name) {
    const drawings = flowsheet.svgs.map((svg, place) => drawing(svg, `Flowsheet, part ${place + 1}`));
    for (const node of drawings) node.style.minWidth = `${SMALLEST_SCALE * node.getAttribute("width")}px`;
    const remark = drawings.length ? "A stream that changes in time shows its mean." : "This plant has no flowsheet to draw.";
    panel.replaceChildren(...drawings, element("p", { class: "remark" }, remark));
    panel.dataset.name = flowsheet.name;
    flowsheetTexts = [...panel.querySelectorAll("text")];
  }
  flowsheetTexts.forEach((node, place) => setText(node, flowsheet.texts[place]));
}

function showEnergy({ energy }) {
  const remark = element("p", { class: "remark" }, energy ? energy.basis : "This plant has no energy flows to draw.");
  byId("energy").replaceChildren(...(energy ? [drawing(energy.svg, "Energy flows"), remark] : energy === null ? [remark] : []));
}

function showAll({ figures, notes }) {
  if (!notes) return byId("all").replaceChildren();
  const line = ({ name, text, unit, band }) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, text, " ", element("small", {}, unit, band && ` (${band})`)));
  byId("all").replaceChildren(
    element("dl", { class: "listing" }, Object.values(figures).map(line)),
    element("ul", { class: "remark" }, notes.map((note) => element("li", {}, note))),
  );
}

export function setUpResults() {
  byId("stop-solve").addEventListener("click", stopSolving);
  byId("go-back").addEventListener("click", () => (setChanges(design.good.changes), byId("results").focus()));
  byId("retry").addEventListener("click", () => setChanges(design.changes));
  byId("all-limits").addEventListener("click", () => {
    showsAllLimits = !showsAllLimits;
    showLimits(design.good.view);
  });
  watch((event) => {
    if (event === "solved" && design.good) {
      for (const show of [showHeadline, showWarnings, showCapital, showLimits, showFlowsheet, showEnergy, showAll]) show(design.good.view);
    }
    fadeIfLagging(event === "solved" && (state() !== "solving" || !isSlow()));
    showState();
  });
}
