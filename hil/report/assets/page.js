// Lets each figure be saved, and on a screen replaces the drawing of each plot with one that can be zoomed.

/**
 * @typedef {[x: number, y: number | null]} Point A null y is a gap.
 * @typedef {{label: string, log: boolean, range: [number, number]}} Axis
 * @typedef {{label: string, colour: string, stroke: "solid" | "dashed" | "dots", points: Point[]}} Line
 * @typedef {object} Panel What plots_as_json.cpp writes.
 * @property {Axis} x
 * @property {Axis} y
 * @property {number} height
 * @property {{label: string, colour: string, shape: string}[]} legend
 * @property {Line[]} lines
 * @property {{colour: string, points: Point[]}[]} areas
 * @property {{label: string, from: number, to: number}[]} phases
 * @property {{colour: string, x: number}[]} marks
 * @property {number[]} limits
 * @typedef {import("dygraphs").default} Chart
 * @typedef {import("dygraphs").dygraphs.Area} Area
 */

/** @type {typeof import("dygraphs").default} */
const Dygraph = Reflect.get(window, "Dygraph");

const DASHES = [6, 4];
const X_TICKS_HEIGHT = 20;

/**
 * Appends a new element. Users' words only ever reach the page through `text`.
 * @param {Element} parent
 * @param {string} tag
 */
function append(parent, tag, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

/** @param {number} value */
function numberText(value, digits = 12) {
  const rounded = Number(value.toPrecision(digits));
  const lengthy = rounded !== 0 && Math.abs(rounded) < 1e-4;
  return (lengthy ? rounded.toExponential() : String(rounded)).replace(/^-/, "−");
}

/**
 * The table that dygraphs takes, in which null is no sample and NaN is a gap. Its last column is empty, so that a
 * panel without lines is drawn too.
 * @param {Panel} panel
 */
function rowsOf(panel) {
  /** @type {Map<number, (number | null)[]>} */
  const rows = new Map();
  /** @param {number} x */
  const rowAt = (x) => {
    const row = rows.get(x) ?? [x, ...panel.lines.map(() => null), null];
    rows.set(x, row);
    return row;
  };
  panel.x.range.forEach(rowAt);
  panel.lines.forEach((line, index) => line.points.forEach(([x, y]) => (rowAt(x)[index + 1] = y ?? NaN)));
  return [...rows].sort(([a], [b]) => a - b).map(([, row]) => row);
}

/**
 * The y axis for the stretch of x from `from` to `to`.
 * @param {Panel} panel
 * @param {number} from
 * @param {number} to
 * @returns {[number, number]}
 */
function fittedRange(panel, from, to) {
  if (from <= panel.x.range[0] && to >= panel.x.range[1]) return panel.y.range;
  let [low, high] = [Infinity, -Infinity];
  for (const [x, y] of [...panel.lines, ...panel.areas].flatMap((item) => item.points)) {
    if (y !== null && x >= from && x <= to) [low, high] = [Math.min(low, y), Math.max(high, y)];
  }
  if (!(low < high)) return panel.y.range;
  return panel.y.log ? [low / 1.2, high * 1.2] : [low - 0.05 * (high - low), high + 0.05 * (high - low)];
}

/**
 * Draws what lies under the lines: phases, bands, events, limits and the border.
 * @param {Panel} panel
 * @param {CanvasRenderingContext2D} context
 * @param {Area} area
 * @param {Chart} chart
 */
function drawUnderlay(panel, context, area, chart) {
  const xOf = (/** @type {number} */ x) => chart.toDomXCoord(x) ?? NaN;
  const yOf = (/** @type {number | null} */ y) => chart.toDomYCoord(y) ?? NaN;
  context.save();
  context.fillStyle = "#0000000d";
  panel.phases.forEach(({ from, to }, index) => {
    if (index % 2 === 1) context.fillRect(xOf(from), area.y, xOf(to) - xOf(from), area.h);
  });
  for (const { colour, points } of panel.areas) {
    context.fillStyle = `${colour}33`;
    context.beginPath();
    points.forEach(([x, y]) => context.lineTo(xOf(x), yOf(y)));
    context.fill();
  }
  context.lineWidth = 1;
  for (const { colour, x } of panel.marks) {
    context.strokeStyle = colour;
    context.stroke(new Path2D(`M${xOf(x)} ${area.y}v${area.h}`));
  }
  context.strokeStyle = "#666666";
  context.strokeRect(area.x + 0.5, area.y + 0.5, area.w - 1, area.h - 1);
  context.strokeStyle = "#222222";
  context.setLineDash(DASHES);
  for (const limit of panel.limits) context.stroke(new Path2D(`M${area.x} ${yOf(limit)}h${area.w}`));
  context.restore();
}

/**
 * Names each phase in view above its stretch, where there is room.
 * @param {HTMLElement} strip
 * @param {Panel} panel
 * @param {Chart} chart
 */
function namePhases(strip, panel, chart) {
  const area = chart.getArea();
  strip.replaceChildren();
  for (const { label, from, to } of panel.phases) {
    const left = Math.max(area.x, chart.toDomXCoord(from) ?? NaN);
    const width = Math.min(area.x + area.w, chart.toDomXCoord(to) ?? NaN) - left;
    if (!(width >= 6.6 * label.length)) continue;
    Object.assign(append(strip, "span", "", label).style, { left: `${left}px`, width: `${width}px` });
  }
}

/**
 * dygraphs puts the names of series into the page as HTML, so it is given only their numbers.
 * @param {Panel} panel
 * @param {boolean} withXTicks
 * @returns {import("dygraphs").dygraphs.Options}
 */
function chartOptions(panel, withXTicks) {
  const styles = panel.lines.map(({ colour, stroke }) => ({
    color: colour,
    strokeWidth: stroke === "dots" ? 0 : 1,
    strokePattern: stroke === "dashed" ? DASHES : null,
    drawPoints: stroke === "dots",
  }));
  const axisLabelFormatter = (/** @type {number | Date} */ value) => numberText(Number(value));
  return {
    labels: ["x", ...styles.map((_, index) => String(index)), "none"],
    series: Object.fromEntries(styles.entries()),
    connectSeparatedPoints: true,
    pointSize: 1.8,
    legend: "never",
    dateWindow: panel.x.range,
    valueRange: panel.y.range,
    rightGap: 16,
    xAxisHeight: X_TICKS_HEIGHT,
    gridLineColor: "#0000001b",
    gridLineWidth: 0.7,
    axisLineColor: "transparent",
    axisLabelFontSize: 13,
    axes: {
      x: { logscale: panel.x.log, pixelsPerLabel: 60, axisLabelFormatter: withXTicks ? axisLabelFormatter : () => "" },
      y: { logscale: panel.y.log, axisLabelWidth: 62, pixelsPerLabel: panel.height / 8, axisLabelFormatter },
    },
    underlayCallback: (context, area, chart) => drawUnderlay(panel, context, area, /** @type {Chart} */ (chart)),
  };
}

/**
 * Adds a panel below those in `view`, and its chart to `charts`, all of which zoom together.
 * @param {HTMLElement} view
 * @param {Panel[]} panels
 * @param {Chart[]} charts
 */
function addPanel(view, panels, charts) {
  const panel = panels[charts.length];
  const last = panel === panels.at(-1);
  const legend = append(view, "div", "legend");
  for (const { label, colour, shape } of panel.legend) {
    const key = append(legend, "span");
    append(key, "i", shape).style.color = colour;
    key.append(label);
  }
  const strip = charts.length === 0 && panel.phases.length > 0 ? append(view, "div", "phases") : null;

  const holder = append(view, "div", "panel");
  const surface = append(holder, "div", "chart");
  const readout = append(holder, "div", "readout");
  // Every panel has room for the x axis, since without it dygraphs moves the lowest y label off its value.
  surface.style.cssText = `width: 100%; height: ${panel.height + X_TICKS_HEIGHT}px`;
  holder.style.marginBottom = last ? "0" : "-8px";
  surface.title = "Drag to zoom; double-click to go back";
  append(holder, "div", "y-label", panel.y.label).style.height = `${panel.height}px`;

  const chart = new Dygraph(surface, /** @type {number[][]} */ (rowsOf(panel)), {
    ...chartOptions(panel, last),
    drawCallback: (drawn) => strip && namePhases(strip, panel, /** @type {Chart} */ (drawn)),
    zoomCallback: (from, to) => {
      if (chart.isZoomed("y") && from === shown[0] && to === shown[1]) return;
      shown = [from, to];
      for (const [index, each] of charts.entries()) {
        each.updateOptions({ dateWindow: shown, valueRange: fittedRange(panels[index], from, to) });
      }
    },
    highlightCallback: (_, x, points) => {
      const values = points
        .filter(({ yval }) => Number.isFinite(yval))
        .map(({ name, yval }) => `${panel.lines[Number(name)].label} ${numberText(Number(yval), 4)}`);
      readout.textContent = `At ${numberText(x, 7)}: ${values.join(", ")}`;
    },
    unhighlightCallback: () => readout.replaceChildren(),
  });
  let shown = panel.x.range;
  charts.push(chart);
}

/** @param {HTMLElement} figure */
function makeZoomable(figure) {
  if (!figure.dataset.panels) return;
  /** @type {Panel[]} */
  const panels = JSON.parse(figure.dataset.panels);
  /** @type {Chart[]} */
  const charts = [];
  const view = append(figure, "div", "zoomable");
  figure.prepend(view);
  panels.forEach(() => addPanel(view, panels, charts));
  append(view, "div", "x-label", panels[0].x.label);
}

/** @param {SVGSVGElement} svg */
function svgAddress(svg) {
  return `data:image/svg+xml;charset=utf-8,${encodeURIComponent(new XMLSerializer().serializeToString(svg))}`;
}

/**
 * At three times the size on the screen, which is over 300 dots an inch across a page.
 * @param {SVGSVGElement} svg
 */
async function pngAddress(svg) {
  const image = Object.assign(new Image(), { src: svgAddress(svg) });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: 3 * image.width, height: 3 * image.height });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL("image/png");
}

/** @param {HTMLElement} figure */
function offerSaving(figure) {
  const svg = figure.querySelector("svg");
  const caption = figure.querySelector("figcaption");
  if (!svg || !caption) return;
  const buttons = append(caption, "span", "save");
  for (const [kind, address] of Object.entries({ svg: svgAddress, png: pngAddress })) {
    append(buttons, "button", "", `Save ${kind.toUpperCase()}`).addEventListener("click", async () => {
      const href = await address(svg);
      Object.assign(document.createElement("a"), { href, download: `${figure.id}.${kind}` }).click();
    });
  }
}

for (const figure of document.querySelectorAll("figure")) {
  offerSaving(figure);
  makeZoomable(figure);
}
