// The list of inputs: finding, ranking, typing and sliding.

import { ask } from "./api.js";
import { change, design, setChanges, state, watch, without } from "./design.js";
import { asTyped, byId, element, offer, setText, withUnit } from "./dom.js";

const MOST_FOUND = 60;
const rows = new Set();
let ranks = null;
let rowsMade = 0;

class Row {
  constructor(key, share) {
    const entry = design.inputs[key];
    const id = `input-${rowsMade++}`;
    const described = { id, "aria-describedby": `${id}-doc ${id}-unit ${id}-fault`, disabled: entry.locked };
    this.key = key;
    this.field = entry.options
      ? element("select", described, entry.options.map((name) => element("option", {}, name)))
      : element("input", { ...described, type: "text", autocomplete: "off", spellcheck: "false", maxlength: 2000, title: entry.allowed });
    this.field.addEventListener("change", () => (design.typing = this.typed()));
    this.field.addEventListener("input", () => (this.isTyping = true));
    this.field.addEventListener("blur", () => this.field.value === this.entry.text && this.restore());
    this.field.addEventListener("keydown", (event) => event.key === "Escape" && this.restore());
    this.unit = element("span", { class: "unit", id: `${id}-unit` });
    this.slider = element("input", { type: "range", "aria-label": `${key}, slider`, oninput: () => this.slid() });
    this.fault = element("p", { class: "fault", id: `${id}-fault`, role: "alert" });
    const effect = share && element("span", { class: "effect", title: "Its effect, beside that of the strongest input" }, element("i"));
    if (effect) effect.firstChild.style.width = `${100 * share}%`;
    const remark = entry.locked ? " (change it in the case file)" : entry.rebuilds ? " (rebuilds the model)" : "";
    this.node = element(
      "div",
      { class: "row", "data-key": key },
      element("label", { for: id }, key.split(/(?<=\.)/).flatMap((part) => [part, element("wbr")])),
      element("span", { class: "value" }, this.field, this.unit),
      element("p", { class: "doc", id: `${id}-doc` }, effect, entry.doc + remark),
      this.slider,
      this.fault,
    );
    rows.add(this);
    this.update();
  }

  update() {
    const entry = design.inputs[this.key];
    this.node.classList.toggle("changed", this.key in design.changes);
    if (entry === this.entry) return;
    const { slider } = this;
    const isSameUnit = entry.unit === this.entry?.unit;
    if (entry.text !== this.entry?.text && document.activeElement !== this.field) this.clearFault();
    this.entry = entry;
    if (!this.isTyping) this.field.value = entry.text;
    setText(this.unit, entry.unit);
    slider.hidden = !entry.slider || entry.locked;
    if (slider.hidden) return;
    // The ends stay put while the value lies between them, or the thumb would run from the hand.
    if (!isSameUnit || !slider.max || entry.value < +slider.min || entry.value > +slider.max) {
      [slider.min, slider.max, slider.step] = entry.slider;
    }
    slider.value = entry.value;
    slider.setAttribute("aria-valuetext", withUnit(entry.text, entry.unit));
  }

  slid() {
    const entry = { ...this.entry, text: this.slider.value, value: +this.slider.value };
    this.clearFault();
    change(this.key, withUnit(entry.text, entry.unit), entry, true);
  }

  async typed() {
    const text = this.field.value;
    if (!text.trim()) return this.restore();
    const typed = asTyped(text, this.entry.unit);
    const { entry, error } = await ask("check", { changes: design.changes, key: this.key, typed });
    if (this.field.value !== text) return; // moved or typed again meanwhile
    if (error) {
      this.field.setAttribute("aria-invalid", "true");
      return setText(this.fault, `${error} It is still ${withUnit(this.entry.text, this.entry.unit)}.`);
    }
    this.clearFault();
    change(this.key, typed, entry);
  }

  clearFault() {
    this.isTyping = false;
    this.field.removeAttribute("aria-invalid");
    setText(this.fault, "");
  }

  restore() {
    this.clearFault();
    this.field.value = this.entry.text;
  }
}

function fill(parent, keys, shares = []) {
  for (const row of rows) if (parent.contains(row.node)) rows.delete(row);
  parent.replaceChildren(...keys.map((key, place) => new Row(key, shares[place]).node));
}

function find() {
  const plain = (text) => text.toLowerCase().replace(/[._-]/g, " ");
  const words = plain(byId("find").value).split(/\s+/).filter(Boolean);
  const has = (text) => words.every((word) => plain(text).includes(word));
  const keys = words.length ? Object.keys(design.first) : [];
  const exact = keys.filter((key) => plain(key) === words.join(" "));
  const found = [...new Set([...exact, ...keys.filter(has), ...keys.filter((key) => has(`${key} ${design.first[key].doc}`))])];
  fill(byId("found"), found.slice(0, MOST_FOUND));
  byId("browse").hidden = words.length > 0;
  const cut = found.length > MOST_FOUND ? `; the first ${MOST_FOUND} are listed` : "";
  setText(byId("found-count"), words.length ? `${found.length} of ${keys.length} inputs match${cut}` : "");
}

export function findInput(key) {
  byId("find").value = key;
  find();
  byId("found").querySelector(".value > :first-child").focus();
}

function showRanked() {
  const ranked = ranks[byId("rank-by").value] ?? [];
  byId("leading").hidden = !ranked.length;
  fill(byId("ranked"), ranked.map(([key]) => key), ranked.map(([, share]) => share));
}

async function rank() {
  if (!design.good) return;
  ranks ??= {};
  const { changes, view } = design.good;
  ranks = (await ask("rank", { changes })).ranks ?? ranks;
  offer(byId("rank-by"), Object.keys(ranks).sort((a, b) => !b - !a).map((name) => [name, view.figures[name]?.name ?? "all headline results"]), "");
  showRanked();
  if (byId("leading").hidden) byId("groups").firstChild.open = true;
}

function showChanges() {
  const list = byId("changes");
  const keys = Object.keys(design.changes);
  for (const chip of [...list.children]) if (!keys.includes(chip.dataset.key)) chip.remove();
  for (const key of keys) {
    const undo = () => (setChanges(without(design.changes, key)), byId("results").focus());
    const chip =
      [...list.children].find((node) => node.dataset.key === key) ??
      list.appendChild(element("li", { "data-key": key }, element("span"), element("button", { "aria-label": `Reset ${key}`, onclick: undo }, "×")));
    setText(chip.firstChild, `${key} = ${design.changes[key].replace(/\d+\.\d{8,}/, (long) => +(+long).toPrecision(7))}`);
  }
  byId("reset").hidden = !keys.length;
}

export function setUpInputs() {
  const tables = new Map();
  for (const key in design.first) {
    const table = key.split(".", key.startsWith("sections.") ? 2 : +key.includes(".")).join(".") || "plant";
    tables.set(table, [...(tables.get(table) ?? []), key]);
  }
  for (const [table, keys] of tables) {
    const body = element("div");
    const ontoggle = (event) => fill(body, event.target.open ? keys : []);
    byId("groups").append(element("details", { ontoggle }, element("summary", {}, table.replaceAll("_", " "), element("small", {}, ` ${keys.length}`)), body));
  }
  byId("find").addEventListener("input", find);
  byId("rank-by").addEventListener("change", showRanked);
  byId("rank").addEventListener("click", rank);
  byId("reset").addEventListener("click", () => (setChanges({}), byId("results").focus()));
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target.matches("input:not([type=range]), select")) return;
    event.preventDefault();
    byId("find").focus();
    byId("find").select();
  });
  watch(() => {
    rows.forEach((row) => row.update());
    showChanges();
    if (!ranks && state() === "current") rank();
  });
}
