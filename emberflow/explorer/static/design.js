// This tab's design: what was asked for, what was last solved, and the one solve between them.

import { startJob } from "./api.js";

const SLOW = 250; // ms for a solve, above which a slider waits to come to rest
const REST = 350; // ms
const PARTS = { flowsheet: "flowsheet", energy: "energy", results: "notes" }; // of a view, by detail

export const design = {
  first: {}, // each input as the case has it
  inputs: {}, // and as it is now
  changes: {}, // the typed text of each changed input; replaced, never altered
  good: null, // the last design that worked, as { changes, view }
  start: null, // the figures with no changes
  refusal: null, // the answer to the last solve, if that failed
  stage: "", // of a long solve
  detail: "flowsheet",
  lastMoved: "",
  typing: null, // ends when the value that was last typed has been read
};
let answered = null; // the changes that the last solve was for
let job = null;
let resting = null;
let drawn = "";
let times = [0]; // ms, of the last solves
const listeners = [];

export const watch = (listener) => listeners.push(listener);
const tell = (event) => listeners.forEach((listener) => listener(event));
export const isSlow = () => Math.min(...times) > SLOW;
export const state = () => (answered !== design.changes ? "solving" : design.refusal ? "refused" : "current");
export const stopSolving = () => job?.stop();
export const without = (changes, key) => Object.fromEntries(Object.entries(changes).filter(([name]) => name !== key));
export const alike = (a, b) => Object.keys({ ...a, ...b }).every((key) => a[key] === b[key]);

export function setChanges(changes, waits = false) {
  for (const key in design.changes) if (!(key in changes)) design.inputs[key] = design.first[key];
  design.changes = { ...changes };
  clearTimeout(resting);
  resting = waits ? setTimeout(() => ((resting = null), solve()), REST) : null;
  solve();
  tell("asked");
}

/** `entry` is the input as it now stands. */
export function change(key, typed, entry, bySlider = false) {
  design.inputs[key] = entry;
  design.lastMoved = key;
  setChanges({ ...design.changes, [key]: typed }, bySlider && (entry.rebuilds || isSlow()));
}

export function showDetail(detail) {
  design.detail = detail;
  solve();
}

/** One request at a time, and the next is for the latest changes, so moves never queue. */
async function solve() {
  if (job || resting) return;
  const isNew = answered !== design.changes;
  const part = PARTS[design.detail];
  if (!isNew && !(design.good && part && !(part in design.good.view))) return;
  const changes = isNew ? design.changes : design.good.changes;
  const began = performance.now();
  job = startJob("solve", { changes, detail: design.detail, drawn }, (stage) => {
    design.stage = stage;
    tell("progress");
  });
  const view = await job.answer;
  job = null;
  design.stage = "";
  drawn = view.flowsheet?.name ?? drawn;
  if (isNew) accept(changes, view, performance.now() - began);
  else design.good.view = { ...design.good.view, [part]: view[part] ?? null };
  solve();
  tell("solved");
}

function accept(changes, view, time) {
  answered = changes;
  design.refusal = view.error ? view : null;
  if (changes === design.changes && view.inputs) design.inputs = { ...design.first, ...view.inputs };
  if (view.error) return;
  if (design.good) times = [times.at(-1), time];
  design.good = { changes, view };
  if (!Object.keys(changes).length) design.start = view.figures;
}

/** The inputs of a solved design, as text with units. */
export function inputText(view, key) {
  const { text, unit } = view.inputs[key] ?? design.first[key];
  return unit && text !== "none" ? `${text} ${unit}` : text;
}

export const numericInputs = () =>
  Object.entries(design.inputs)
    .filter(([, entry]) => !entry.locked && entry.value !== null)
    .map(([key, entry]) => [key, entry.unit ? `${key} [${entry.unit}]` : key]);

/** The results that are numbers, with the headline first. */
export function numericResults() {
  if (!design.good) return (design.refusal?.names ?? []).map((name) => [name, name.replaceAll("_", " ")]);
  const { figures, headline } = design.good.view;
  return [...new Set([...headline, ...Object.keys(figures)])].filter((name) => figures[name]).map((name) => [name, figures[name].name]);
}
