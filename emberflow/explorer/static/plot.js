// Solving along one input. The points are asked for one at a time, so a moved input waits for one at most.

import { ask, startJob } from "./api.js";
import { chart } from "./chart.js";
import { alike, design, isSlow, numericInputs, numericResults, state, watch, without } from "./design.js";
import { asTyped, byId, element, offer, setText, withUnit } from "./dom.js";

const FOLLOW_AFTER = 400; // ms at rest
const QUICK_PLOT = 3000; // ms; one that took less is made again when the design changes
const FEW_POINTS = 7; // for a slow plant
let plot = null;
let following = null;
let isPointsTyped = false;

const say = (text) => setText(byId("plot-status"), text);
const isStale = () => !alike(without(design.changes, plot.input), plot.others);

function proposeRange() {
  const { slider, rebuilds } = design.inputs[byId("plot-input").value] ?? {};
  [byId("plot-low").value, byId("plot-high").value] = slider ?? ["", ""];
  if (!isPointsTyped) byId("plot-points").value = isSlow() || rebuilds ? FEW_POINTS : 21;
}

async function begin(event) {
  event.preventDefault();
  await design.typing;
  const input = byId("plot-input").value;
  const { unit, whole } = design.inputs[input];
  const ends = [];
  for (const field of [byId("plot-low"), byId("plot-high")]) {
    const { entry, error } = await ask("check", { changes: design.changes, key: input, typed: asTyped(field.value, unit) });
    if (error || entry.value === null) return say(error ?? "Give a number for each end.");
    ends.push(entry.value);
  }
  if (!(ends[0] < ends[1])) return say("The range must run from low to high.");
  const count = byId("plot-points").valueAsNumber;
  const spaced = Array.from({ length: count }, (_, place) => +(ends[0] + ((ends[1] - ends[0]) * place) / (count - 1)).toPrecision(12));
  solveAlong({ input, unit, ends, values: [...new Set(whole ? spaced.map(Math.round) : spaced)] });
}

async function solveAlong({ input, unit, ends, values }) {
  const own = (plot = { input, unit, ends, values, others: without(design.changes, input), points: [], isRunning: true });
  const began = performance.now();
  for (const x of values) {
    showPlot();
    own.job = startJob("solve", { changes: { ...own.others, [input]: withUnit(String(x), unit) }, detail: "point" });
    const answer = await own.job.answer;
    if (plot !== own) return;
    if (answer.stopped || answer.passing) {
      own.fault = answer.error;
      break;
    }
    own.points.push({ ...answer, x });
    if (own.fault) break;
  }
  Object.assign(own, { isRunning: false, follows: !own.fault && performance.now() - began < QUICK_PLOT });
  showPlot();
}

function stop() {
  plot.fault = "Stopped.";
  // A quick point is left to end, since stopping it would cost the compiled model.
  const { job } = plot;
  setTimeout(job.stop, 500);
  byId("plot-go").focus();
}

export function showPlot() {
  if (byId("plot").hidden) return;
  const results = numericResults();
  const plotted = Object.entries(plot?.points.find((point) => point.figures)?.figures ?? {});
  offer(byId("plot-result"), results.length ? results : plotted.map(([name, figure]) => [name, figure.name]), "coe");
  const before = byId("plot-input").value;
  offer(byId("plot-input"), numericInputs(), design.lastMoved || document.querySelector("#ranked .row")?.dataset.key);
  if (byId("plot-input").value !== before) proposeRange();
  if (!plot) return say("Choose a result and an input. The other inputs stay as they are now.");
  const { points, values, input, unit } = plot;
  const name = byId("plot-result").value;
  const failed = points.filter((point) => point.error).length;
  const warned = points.filter((point) => point.warnings?.length).length;
  byId("plot-stop").hidden = !plot.isRunning;
  const counts = `${points.length} of ${values.length} points${failed ? `; ${failed} with no feasible design (✕)` : ""}${warned ? `; ${warned} with warnings (amber)` : ""}.`;
  say(plot.isRunning ? `Solving point ${points.length + 1} of ${values.length}…` : isStale() ? "Other inputs have changed since this was plotted." : `${plot.fault ?? ""} ${counts}`);
  const present = isStale() || design.inputs[input].unit !== unit ? null : design.inputs[input].value;
  const line = ({ x, error, figures, warnings }) =>
    element("tr", {}, element("td", { class: "number" }, withUnit(String(+x.toPrecision(7)), unit)),
      element("td", { class: "number" }, figures?.[name] ? withUnit(figures[name].text, figures[name].unit) : ""), element("td", {}, error ?? warnings.join(" ")));
  const box = byId("plot-drawing");
  box.classList.toggle("stale", isStale());
  box.replaceChildren(
    chart({ ...plot, name, present, width: Math.max(box.clientWidth, 320) }),
    element("details", { open: box.querySelector("details")?.open }, element("summary", {}, "The points"), element("table", {}, element("tbody", {}, points.map(line)))),
  );
  clearTimeout(following);
  if (plot.follows && isStale() && state() === "current") following = setTimeout(() => solveAlong(plot), FOLLOW_AFTER);
}

export function setUpPlot() {
  byId("plot-form").addEventListener("submit", begin);
  byId("plot-input").addEventListener("change", proposeRange);
  byId("plot-result").addEventListener("change", showPlot);
  byId("plot-points").addEventListener("input", () => (isPointsTyped = true));
  byId("plot-stop").addEventListener("click", stop);
  watch((event) => event !== "progress" && showPlot());
}
