// Starting the page: its tabs, its downloads, and what it keeps over a reload.

import { ask, startJob } from "./api.js";
import { pins, setUpPins, showPins } from "./compare.js";
import { design, setChanges, showDetail, state, watch } from "./design.js";
import { byId, save, setText } from "./dom.js";
import { setUpInputs } from "./inputs.js";
import { setUpSearch, showSearch } from "./optimise.js";
import { setUpPlot, showPlot } from "./plot.js";
import { setUpResults } from "./results.js";

const DETAILS = { flowsheet: "flowsheet", energy: "energy", all: "results" }; // by panel
const tabs = [...document.querySelectorAll("[role=tab]")];
const notify = (text) => setText(byId("notice"), text);

function openTab(chosen) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  showDetail(DETAILS[chosen.getAttribute("aria-controls")] ?? "");
  for (const show of [showPlot, showPins, showSearch]) show();
}

function setUpTabs() {
  tabs.forEach((tab, place) => {
    tab.addEventListener("click", () => openTab(tab));
    tab.addEventListener("keydown", (event) => {
      const next = { ArrowLeft: place - 1, ArrowRight: (place + 1) % tabs.length, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      tabs.at(next).focus();
      openTab(tabs.at(next));
    });
  });
  openTab(tabs[0]);
}

function setUpDownloads(name) {
  const stem = name.replace(/[^\p{L}\p{N}_-]+/gu, "-");
  let report = null;
  byId("save-case").addEventListener("click", async () => {
    await design.typing; // the click may itself have ended the typing
    const { text, error } = await ask("case-file", { changes: design.changes });
    if (error) notify(error);
    else save(`${stem}-explored.toml`, text);
  });
  byId("save-report").addEventListener("click", async () => {
    await design.typing;
    if (report) return;
    setText(byId("save-report"), "Writing…");
    report = startJob("report", { changes: design.changes });
    const { text, error } = await report.answer;
    report = null;
    setText(byId("save-report"), "Report");
    if (error) notify(error);
    else save(`${stem}-report.html`, text);
  });
  addEventListener("pagehide", () => report?.stop());
  watch((event) => {
    byId("save-report").disabled = state() !== "current";
    if (event === "asked") notify("");
  });
}

/** Session storage belongs to one tab, and the path to one run of the server. */
function kept() {
  addEventListener("pagehide", () => sessionStorage.setItem(location.pathname, JSON.stringify({ changes: design.changes, start: design.start, pins })));
  try {
    return JSON.parse(sessionStorage.getItem(location.pathname)) ?? {};
  } catch {
    return {};
  }
}

const opened = await ask("case");
if (opened.error) {
  notify(opened.error);
} else {
  const before = kept();
  Object.assign(design, { first: opened.inputs, inputs: { ...opened.inputs }, start: before.start ?? null });
  document.title = `${opened.name} · Emberflow`;
  setText(byId("name"), opened.name);
  setText(byId("description"), opened.description);
  byId("description").title = opened.description;
  setUpInputs();
  setUpResults();
  setUpPins(before.pins ?? []);
  setUpPlot();
  setUpSearch(opened.search);
  setUpDownloads(opened.name);
  setChanges(before.changes ?? {});
  setUpTabs();
}
