// Pinned designs, side by side with the present one.

import { alike, design, inputText, setChanges, state, watch } from "./design.js";
import { byId, difference, element, setText, withUnit } from "./dom.js";

const MOST_PINS = 6;
export const pins = [];

async function pin() {
  await design.typing;
  if (state() !== "current") return setText(byId("notice"), "Not pinned, since an input had just changed. Pin it once it is solved.");
  const { changes, view } = design.good;
  const same = pins.find((other) => alike(other.changes, changes));
  if (same) return setText(byId("notice"), `This design is pinned already, as ${same.name}.`);
  if (pins.length >= MOST_PINS) return setText(byId("notice"), `At most ${MOST_PINS} designs can be pinned. Remove one under Compare.`);
  const letter = [..."ABCDEFGHIJ"].find((x) => !pins.some(({ name }) => name === x));
  const { inputs, figures, headline, warnings } = view;
  pins.push({ name: letter, changes, view: { inputs, figures, headline, warnings } });
  setText(byId("spoken"), `Pinned as ${letter}.`);
  setText(byId("notice"), "");
  showPins();
}

function heading(pinned) {
  if (!pins.includes(pinned)) return element("th", { scope: "col", class: "number live" }, pinned.name);
  const action = (word, act) =>
    element("button", { class: "quiet", "aria-label": `${word} ${pinned.name}`, onclick: () => (act(), showPins(), byId("compare").focus()) }, word);
  return element("th", { scope: "col", class: "number" }, pinned.name, element("br"),
    action("Open", () => setChanges(pinned.changes)), action("Remove", () => pins.splice(pins.indexOf(pinned), 1)));
}

export function showPins() {
  setText(byId("tab-compare"), pins.length ? `Compare (${pins.length})` : "Compare");
  const panel = byId("compare");
  if (panel.hidden) return;
  if (!pins.length) return panel.replaceChildren(element("p", { class: "remark" }, "Pin a design to keep it here, beside the present one."));
  const columns = [...pins, ...(design.good ? [{ ...design.good, name: design.refusal ? "Last that worked" : "Present" }] : [])];
  const line = (name, cell) =>
    element("tr", {}, element("th", { scope: "row" }, name),
      columns.map((column) => element("td", { class: pins.includes(column) ? "number" : "number live" }, cell(column.view))));
  const part = (title) => element("tr", { class: "part" }, element("th", { colspan: columns.length + 1 }, title));
  const among = (names) => [...new Set(columns.flatMap(names))];
  const keys = among(({ view }) => Object.keys(view.inputs)).filter((key) => among(({ view }) => inputText(view, key)).length > 1);
  const result = (name) => {
    const title = columns.map(({ view }) => view.figures[name]?.name).find(Boolean);
    // Money of another year has the same unit, but is not the same money.
    const isSameMoney = (view) => !("finance.cost_year" in design.first) || inputText(view, "finance.cost_year") === inputText(pins[0].view, "finance.cost_year");
    return title && line(title, (view) => {
      const figure = view.figures[name];
      const gap = (isSameMoney(view) || !/^[A-Z]{3}/.test(figure?.unit)) && difference(figure, pins[0].view.figures[name]);
      return figure ? [withUnit(figure.text, figure.unit), gap && element("em", {}, gap), element("small", {}, figure.band)] : "";
    });
  };
  const warned = ({ warnings }) => (warnings.length ? element("details", {}, element("summary", {}, `${warnings.length}`), warnings.map((text) => element("p", {}, text))) : "none");
  panel.replaceChildren(
    element("table", {}, element("thead", {}, element("tr", {}, element("td"), columns.map(heading))),
      element("tbody", {}, keys.length > 0 && part("Inputs that differ"), keys.map((key) => line(key, (view) => inputText(view, key))),
        part(`Results, with their change from ${pins[0].name}`), among(({ view }) => view.headline).map(result), line("Warnings", warned))),
  );
}

export function setUpPins(saved) {
  pins.push(...saved);
  byId("pin").addEventListener("click", pin);
  watch((event) => {
    byId("pin").disabled = state() !== "current";
    if (event === "solved") showPins();
  });
}
