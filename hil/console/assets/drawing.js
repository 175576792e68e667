// The console's figures.

"use strict";

/**
 * @typedef {{position_m: number[], heading_deg: number}} Pose
 * @typedef {object} Sample
 * @property {number} t
 * @property {number} lateness_s
 * @property {number} work_s
 * @property {Pose} [truth]
 * @property {Pose} [estimate]
 * @property {Pose} [reference]
 * @property {Pose} [target]
 * @property {number[]} [error] x, y, z in metres, then the rotation in radians.
 * @property {number[]} [sigma]
 *
 * @typedef {(sample: Sample) => number} Reading NaN where a sample has none.
 * @typedef {{label: string, lines: {read: Reading, ink: string}[], band?: Reading}} Panel
 * @typedef {{pen: CanvasRenderingContext2D, width: number, height: number}} Sheet
 */

const INKS = { target: "#009e73", reference: "#e69f00", truth: "#222", estimate: "#0072b2" };
const WINDOW_S = 30;

/** @param {HTMLCanvasElement} canvas @returns {Sheet} */
function blankSheet(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px Helvetica, Arial, sans-serif";
  pen.lineJoin = "round";
  return { pen, width, height };
}

/** The least 1, 2 or 5 times a power of ten that is not below `value`. @param {number} value */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number((power * ([1, 2, 5].find((step) => step * power >= value) ?? 10)).toPrecision(1));
}

/** A point that is not finite leaves a gap.
 * @param {CanvasRenderingContext2D} pen @param {number[][]} points @param {string} ink */
function drawLine(pen, points, ink, width = 1.5) {
  pen.beginPath();
  let joined = false;
  for (const [x, y] of points) {
    const finite = Number.isFinite(x + y);
    if (finite) pen[joined ? "lineTo" : "moveTo"](x, y);
    joined = finite;
  }
  pen.strokeStyle = ink;
  pen.lineWidth = width;
  pen.stroke();
}

/** @param {CanvasRenderingContext2D} pen @param {string} text @param {number} x @param {number} y
 * @param {CanvasTextAlign} align */
function drawText(pen, text, x, y, align = "left", ink = "#555") {
  pen.fillStyle = ink;
  pen.textAlign = align;
  // A halo keeps it legible over a line.
  pen.strokeStyle = "#fff";
  pen.lineWidth = 3;
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

/** @param {HTMLCanvasElement} canvas @param {Sample[]} samples @param {number[][][]} outlines */
function drawPlan(canvas, samples, outlines) {
  const { pen, width, height } = blankSheet(canvas);
  const kinds = /** @type {(keyof INKS)[]} */ (Object.keys(INKS));
  const trails = kinds.map((kind) => samples.map((sample) => sample[kind]?.position_m ?? [NaN, NaN]));
  // An estimate that has run away must not shrink the rig to a dot.
  const framed = [...outlines, ...trails.filter((_, i) => kinds[i] !== "estimate")].flat();
  const known = framed.filter(([x, y]) => Number.isFinite(x + y));
  if (known.length === 0) return drawText(pen, "No pose yet", width / 2, height / 2, "center");
  const [[left, right], [bottom, top]] = [0, 1].map((axis) =>
    known.reduce(([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])], [Infinity, -Infinity]),
  );
  const scale = Math.min((width - 70) / Math.max(right - left, 0.2), (height - 70) / Math.max(top - bottom, 0.2));
  /** @param {number[]} point */
  const place = ([x, y]) => [width / 2 + scale * (x - (left + right) / 2), height / 2 - scale * (y - (bottom + top) / 2)];

  for (const outline of outlines) drawLine(pen, outline.map(place), "#999", 4);
  kinds.forEach((kind, i) => {
    drawLine(pen, trails[i].map(place), INKS[kind], kind === "reference" ? 3 : 1.2);
    const pose = samples.at(-1)?.[kind];
    if (!pose) return;
    const [x, y] = place(pose.position_m);
    const size = { target: 16, reference: 20, truth: 16, estimate: 11 }[kind];
    const corners = [0, 140, 220, 0].map((turn) => ((pose.heading_deg + turn) * Math.PI) / 180);
    const reach = [1, 0.7, 0.7, 1];
    const marker = corners.map((angle, k) => [x + size * reach[k] * Math.cos(angle), y - size * reach[k] * Math.sin(angle)]);
    drawLine(pen, marker, INKS[kind], 2);
  });
  const bar = roundUp(50 / scale);
  drawLine(pen, [[8, height - 6], [8 + bar * scale, height - 6]], "#555", 2);
  drawText(pen, `${bar} m; x to the right, y up`, 8, height - 12);
}

/** The top of a panel's scale. An estimator's start would flatten all that follows, so only the band's present width
 * counts, and no error from when it was far wider. @param {Sample[]} samples @param {Panel} panel */
function limitOf(samples, { lines, band = () => 0 }) {
  const present = Math.max(0, ...samples.slice(-10).map(band).filter(Number.isFinite));
  const settled = samples.filter((sample) => present === 0 || band(sample) <= 5 * present);
  const sizes = settled.flatMap((sample) => lines.map(({ read }) => Math.abs(read(sample))));
  return roundUp(Math.max(1e-3, present, ...sizes.filter(Number.isFinite)));
}

/** Panels above one another, over the last WINDOW_S seconds.
 * @param {HTMLCanvasElement} canvas @param {Sample[]} samples @param {Panel[]} panels @param {string} ifEmpty */
function drawPanels(canvas, samples, panels, ifEmpty) {
  const { pen, width, height } = blankSheet(canvas);
  if (panels.length === 0) return drawText(pen, ifEmpty, width / 2, height / 2, "center");
  const end = Math.max(samples.at(-1)?.t ?? 0, WINDOW_S);
  const recent = samples.filter(({ t }) => t >= end - WINDOW_S);
  const left = 46;
  const pitch = (height - 16) / panels.length;
  /** @param {number} t */
  const xOf = (t) => width - 12 - ((end - t) / WINDOW_S) * (width - 12 - left);
  for (let t = 5 * Math.ceil((end - WINDOW_S) / 5); t <= end; t += 5) {
    drawLine(pen, [[xOf(t), 0], [xOf(t), height - 16]], "#eee", 1);
    drawText(pen, `${t} s`, xOf(t), height - 2, "center");
  }
  panels.forEach(({ label, lines, band }, i) => {
    const limit = limitOf(recent, panels[i]);
    const [top, bottom] = [i * pitch + 7, (i + 1) * pitch - 9];
    const zero = band ? (top + bottom) / 2 : bottom;
    /** @param {number} value */
    const yOf = (value) => zero - (Math.max(-limit, Math.min(limit, value)) / limit) * (zero - top);
    if (band) {
      const banded = recent.filter((sample) => Number.isFinite(band(sample)));
      pen.beginPath();
      for (const sample of banded) pen.lineTo(xOf(sample.t), yOf(band(sample)));
      for (const sample of banded.reverse()) pen.lineTo(xOf(sample.t), yOf(-band(sample)));
      pen.fillStyle = "#0072b226";
      pen.fill();
    }
    for (const value of band ? [-limit, 0, limit] : [0, limit]) {
      drawLine(pen, [[left, yOf(value)], [width - 12, yOf(value)]], "#ccc", 1);
      drawText(pen, String(value), left - 5, yOf(value) + 4, "right");
    }
    for (const { read, ink } of lines) drawLine(pen, recent.map((sample) => [xOf(sample.t), yOf(read(sample))]), ink);
    drawText(pen, label, left + 4, top + 13, "left", "#222");
  });
}

/** @param {HTMLCanvasElement} canvas @param {HTMLImageElement} picture @param {number[][]} spots */
function drawCamera(canvas, picture, spots) {
  const { pen, width, height } = blankSheet(canvas);
  const across = picture.naturalWidth || 64 * Math.ceil(Math.max(640, ...spots.map(([u]) => u)) / 64);
  const down = picture.naturalHeight || 48 * Math.ceil(Math.max(480, ...spots.map(([, v]) => v)) / 48);
  const scale = Math.min(width / across, height / down);
  pen.translate((width - scale * across) / 2, (height - scale * down) / 2);
  if (picture.naturalWidth) pen.drawImage(picture, 0, 0, scale * across, scale * down);
  pen.strokeStyle = "#777";
  pen.strokeRect(0, 0, scale * across, scale * down);
  pen.strokeStyle = "#3f6";
  pen.lineWidth = 1.5;
  for (const [u, v] of spots) {
    pen.beginPath();
    pen.arc(scale * (u + 0.5), scale * (v + 0.5), 8, 0, 2 * Math.PI);
    pen.stroke();
  }
}
