// The best design over chosen inputs, from the present one.

import { startJob } from "./api.js";
import { alike, design, numericInputs, numericResults, setChanges, watch } from "./design.js";
import { asTyped, byId, element, offer, setText } from "./dom.js";

let proposed = {};
let job = null;
let optimum = null;

const say = (text) => setText(byId("search-status"), text);

function addRange(key, ends = design.inputs[key].slider ?? ["", ""]) {
  if ([...byId("varied").rows].some((row) => row.dataset.key === key)) return;
  const { unit } = design.inputs[key];
  const end = (word, value) => element("td", {}, element("input", { value, size: 8, required: true, "aria-label": `${key}, ${word}` }));
  const remove = () => (row.remove(), byId("vary-input").focus());
  const row = element("tr", { "data-key": key, "data-unit": unit }, element("th", { scope: "row" }, key),
    end("from", ends[0]), element("td", {}, "to"), end("to", ends[1]), element("td", {}, unit),
    element("td", {}, element("button", { type: "button", class: "quiet", "aria-label": `Do not vary ${key}`, onclick: remove }, "Remove")));
  byId("varied").append(row);
}

function table({ title, blocks, length }) {
  const block = (columns) =>
    element("table", {},
      element("thead", {}, element("tr", {}, columns.map(([name, unit, style]) => element("th", { scope: "col", class: style }, name, " ", element("small", {}, unit))))),
      element("tbody", {}, Array.from({ length }, (_, row) => element("tr", {}, columns.map(([, , style, cells]) => element("td", { class: style }, cells[row]))))));
  return [element("h3", {}, title), ...blocks.map(block)];
}

function showOptimum({ tables, warnings, notes }) {
  const list = (texts, kind) => texts.length > 0 && element("ul", { class: kind }, texts.map((text) => element("li", {}, text)));
  byId("optimum").replaceChildren(element("div", {},
    element("button", { type: "button", id: "use-optimum", class: "primary", onclick: () => setChanges(optimum.after) }, "Use this design"),
    element("p", { id: "optimum-stale", class: "fault" }), tables.slice(0, 2).flatMap(table), list(warnings, "warned"),
    element("details", {}, element("summary", {}, "More of the search"), tables.slice(2).flatMap(table), list(notes, "remark"))));
}

async function begin(event) {
  event.preventDefault();
  await design.typing;
  if (job) return;
  const ranges = [...byId("varied").rows].map((row) => [row.dataset.key, [...row.querySelectorAll("input")].map((end) => asTyped(end.value, row.dataset.unit))]);
  if (!ranges.length) return say("Add at least one input to vary.");
  const { changes } = design;
  const subject_to = byId("constraints").value.split(";").filter((text) => text.trim());
  const order = { changes, sense: byId("sense").value, objective: byId("objective").value, vary: Object.fromEntries(ranges), subject_to };
  const bar = byId("search-progress");
  job = startJob("optimize", order, (stage, done, total) => {
    say(done === null ? stage : `${stage}: ${done}${total ? ` of ${total}` : ""}`);
    if (total) Object.assign(bar, { max: total, value: done });
    else bar.removeAttribute("value");
  });
  optimum = null;
  byId("optimum").replaceChildren();
  say("Starting");
  bar.removeAttribute("value");
  bar.hidden = byId("search-stop").hidden = false;
  const answer = await job.answer;
  job = null;
  if (document.activeElement === byId("search-stop")) byId("search-go").focus();
  bar.hidden = byId("search-stop").hidden = true;
  say(answer.error ?? (answer.stopped ? "Stopped. This is the best design so far." : "Done."));
  if (answer.error) return;
  optimum = { before: changes, after: { ...changes, ...answer.found } };
  showOptimum(answer);
  showSearch();
}

export function showSearch() {
  if (byId("optimise").hidden) return;
  const results = numericResults();
  offer(byId("objective"), results.length || !proposed.objective ? results : [[proposed.objective, proposed.objective]], proposed.objective ?? "coe");
  offer(byId("vary-input"), numericInputs(), design.lastMoved);
  if (!optimum) return;
  const isStale = !alike(design.changes, optimum.before) && !alike(design.changes, optimum.after);
  setText(byId("optimum-stale"), isStale ? "Inputs have changed since this search. Using its design undoes those changes." : "");
}

export function setUpSearch(search) {
  proposed = search;
  byId("sense").value = search.sense ?? "minimize";
  byId("constraints").value = (search.subject_to ?? []).join("; ");
  for (const [key, ends] of Object.entries(search.vary ?? {})) addRange(key, ends);
  byId("vary-add").addEventListener("click", () => addRange(byId("vary-input").value));
  byId("search-form").addEventListener("submit", begin);
  byId("search-stop").addEventListener("click", () => job?.stop());
  addEventListener("pagehide", () => job?.stop());
  watch((event) => event !== "progress" && showSearch());
}
