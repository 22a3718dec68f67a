// A result along an input, as a drawing.

import { shape, withUnit } from "./dom.js";

const [HEIGHT, TOP, RIGHT, BOTTOM, LEFT] = [270, 24, 20, 40, 78]; // px

/** Round marks that span the values, and the function that places a value between two pixels. */
function axis(values, from, to) {
  let [low, high] = [Math.min(...values), Math.max(...values)];
  // A result that the input does not move must not show its round-off as a trend.
  if (high - low <= 1e-6 * Math.abs(high)) [low, high] = [low - (Math.abs(low) || 1) / 10, high + (Math.abs(high) || 1) / 10];
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = power * [1, 2, 5, 10].find((size) => (high - low) / (size * power) <= 6.001);
  const [first, last] = [Math.floor(low / step + 1e-9), Math.ceil(high / step - 1e-9)];
  return {
    marks: Array.from({ length: last - first + 1 }, (_, place) => (first + place) * step),
    at: (value) => from + ((value / step - first) / (last - first)) * (to - from),
  };
}

const label = (value) => value.toLocaleString("en", { maximumSignificantDigits: 9 });

/** `points` are { x, error, warnings, figures }. `present` is the input's value in the design, if that is on the line. */
export function chart({ points, name, input, unit, ends, present, width }) {
  const valueOf = (point) => point.figures?.[name]?.value ?? null;
  const solved = points.filter((point) => valueOf(point) !== null);
  const figure = solved[0]?.figures[name];
  const floor = HEIGHT - BOTTOM;
  const x = axis(ends, LEFT, width - RIGHT);
  const y = axis(solved.length ? solved.map(valueOf) : [0], floor - 14, TOP);
  const text = (across, down, anchor, words, kind) => shape("text", { x: across, y: down, "text-anchor": anchor, class: kind }, words);
  // The line breaks at a point with no result.
  const path = points.map((point, place) =>
    valueOf(point) === null ? "" : `${place && valueOf(points[place - 1]) !== null ? "L" : "M"}${x.at(point.x)},${y.at(valueOf(point))}`);
  const mark = (point) => {
    const where = withUnit(label(point.x), unit);
    if (point.error) return shape("path", { class: "infeasible", d: `M${x.at(point.x) - 4},${floor - 4}l8,8m0,-8l-8,8` }, shape("title", {}, `${where}: ${point.error}`));
    if (valueOf(point) === null) return null;
    const said = [`${where}: ${withUnit(point.figures[name].text, figure.unit)}`, ...point.warnings].join("\n");
    return shape("circle", { class: point.warnings.length ? "warned" : "solved", cx: x.at(point.x), cy: y.at(valueOf(point)), r: 4 }, shape("title", {}, said));
  };
  const title = figure ? (figure.unit ? `${figure.name} [${figure.unit}]` : figure.name) : "";
  const isInView = present !== null && present >= ends[0] && present <= ends[1];
  return shape("svg", { class: "chart", role: "img", "aria-label": `${title} along ${input}`, width, height: HEIGHT, viewBox: `0 0 ${width} ${HEIGHT}` },
    solved.length ? y.marks.flatMap((value) => [shape("path", { class: "grid", d: `M${LEFT},${y.at(value)}H${width - RIGHT}` }), text(LEFT - 8, y.at(value) + 4, "end", label(value))]) : [],
    x.marks.map((value) => text(x.at(value), floor + 18, "middle", label(value))),
    shape("path", { class: "axis", d: `M${LEFT},${floor}H${width - RIGHT}` }),
    text(0, 12, "start", title, "title"),
    text((LEFT + width - RIGHT) / 2, HEIGHT - 4, "middle", unit ? `${input} [${unit}]` : input, "title"),
    isInView && shape("path", { class: "present", d: `M${x.at(present)},${TOP}V${floor}` }, shape("title", {}, "The present design")),
    shape("path", { class: "line", d: path.join("") }),
    points.map(mark));
}
