// Making elements. Text is only ever set as text, so a user's words cannot become markup.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

export const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** One of the reports' drawings, whose words the server has escaped. */
export function drawing(svg, label) {
  const node = new DOMParser().parseFromString(svg, "text/html").querySelector("svg");
  node.setAttribute("aria-label", label);
  return node;
}

/** Keeps `parent`'s children in step with `items`, making only those that it lacks. */
export function keepInStep(parent, items, make, update) {
  while (parent.children.length > items.length) parent.lastChild.remove();
  items.forEach((item, place) => update(parent.children[place] ?? parent.appendChild(make()), item));
}

/** `options` are [value, label]. The choice stays if it is still among them, and is otherwise `wanted`. */
export function offer(select, options, wanted) {
  const values = options.map(([value]) => value);
  if (String(options) === String([...select.options].map((option) => [option.value, option.textContent]))) return;
  const chosen = [select.options.length ? select.value : null, wanted, values[0]].find((x) => values.includes(x));
  select.replaceChildren(...options.map(([value, label]) => element("option", { value }, label)));
  select.value = chosen;
}

export function save(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const withUnit = (text, unit) => (unit && text !== "none" ? `${text} ${unit}` : text);

/** A bare number is in the unit shown beside its field. */
export const asTyped = (text, unit) => (/^[-+−]?[\d.,\s]+(e[-+]?\d+)?$/i.test(text) ? withUnit(text.trim(), unit) : text.trim());

/** How far one figure lies from another, or "" if they are alike or in different units. */
export function difference(figure, other) {
  if (figure?.value == null || other?.value == null || figure.unit !== other.unit) return "";
  const gap = figure.value - other.value;
  if (Math.abs(gap) <= 2e-5 * Math.abs(other.value) + 1e-9) return "";
  const size = Math.abs(gap).toLocaleString("en", { maximumSignificantDigits: 2 });
  return `${gap > 0 ? "+" : "−"}${size}${figure.unit === "%" ? " pt" : ""}`;
}
