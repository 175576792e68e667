// Keeps the page up with the run, and sends Stop and notes. Whatever comes from the run is set as text, never as markup.

"use strict";

/**
 * @typedef {{t: number, severity: string, source: string, text: string}} RunEvent
 * @typedef {{role: string, model: string, emulated: boolean, state: string, trouble?: string, rate_hz?: number,
 *   latency_s?: number, bad_frames?: number}} Device
 * @typedef {{run: number, revision: number, trial: string, rig: string, seed: string, simulated: boolean, t: number,
 *   subject: string, stage: string, phase: string, verdict?: string, reason?: string, period_s: number, missed: number,
 *   devices: Device[], samples: Sample[], events: RunEvent[], outlines?: number[][][],
 *   spots: Record<string, number[][]>, pictures: Record<string, {t: number, url: string}>}} State
 * @typedef {{caption: HTMLElement, canvas: HTMLCanvasElement, picture: HTMLImageElement, taken?: number,
 *   spotted?: boolean}} Camera
 */

const POLL_MS = 150;
const PATIENCE_MS = 2000;
const MOST_SAMPLES = 12000;
const MOST_EVENTS = 500;
const token = new URLSearchParams(location.search).get("token");

/** @type {State | undefined} */
let latest;
/** @type {Sample[]} */
let samples = [];
/** @type {number[][][]} */
let outlines = [];
/** @type {Map<string, Camera>} */
const cameras = new Map();
let stopFailed = false;

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
const canvasOf = (id) => /** @type {HTMLCanvasElement} */ (element(id));

/** @param {string} tag @param {string} text */
function textElement(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** Throws with the server's reason. @param {string} path @param {RequestInit} options */
async function ask(path, options = {}) {
  /** @type {Record<string, string>} */
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(path, { ...options, headers, signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!response.ok) throw new Error((await response.text()).trim());
  return response.json();
}

/** @param {State} state */
function showHeader(state) {
  const title = `${state.trial} on ${state.rig}${state.simulated ? " (simulated)" : ""}, seed ${state.seed}`;
  document.title = element("title").textContent = title;
  element("time").textContent = `${state.t.toFixed(1)} s`;
  element("phase").textContent = state.verdict ?? (state.stage === "running" ? state.phase : state.stage);
  element("phase").className = state.verdict ?? (state.stage === "holding" ? "warning" : "");
  element("reason").textContent = state.reason ?? "";
}

/** @param {Device} device */
function deviceRow({ role, model, emulated, state, trouble, rate_hz, latency_s, bad_frames }) {
  const row = document.createElement("tr");
  row.title = emulated ? `${model}, emulated` : model;
  row.append(
    textElement("td", role),
    textElement("td", trouble && state !== "closed" ? `${state}: ${trouble}` : state, state),
    textElement("td", rate_hz === undefined ? "" : `${rate_hz.toFixed(1)} Hz`),
    textElement("td", latency_s === undefined ? "" : `${(1e3 * latency_s).toFixed(1)} ms`),
    textElement("td", String(bad_frames ?? "")),
  );
  return row;
}

function showPlan() {
  const drawn = Object.entries(INKS).filter(([kind]) => samples.some((sample) => kind in sample));
  const keys = drawn.flatMap(([kind, ink]) => {
    const swatch = document.createElement("i");
    swatch.style.color = ink;
    return [swatch, `${kind} `];
  });
  element("legend").replaceChildren(...keys);
  drawPlan(canvasOf("plan"), samples, outlines);
}

/** @param {State} state */
function showErrors({ subject }) {
  element("subject").textContent = `${subject && `${subject}, `}with its 3-sigma band`;
  const states = [
    { index: 0, label: "x (mm)", unit: 1e3 },
    { index: 1, label: "y (mm)", unit: 1e3 },
    { index: 2, label: "z (mm)", unit: 1e3 },
    { index: 5, label: "yaw (deg)", unit: 180 / Math.PI },
  ];
  const sigma = samples.findLast((sample) => sample.sigma)?.sigma ?? [];
  const panels = states
    .filter(({ index }) => sigma[index] > 0)
    .map(({ index, label, unit }) => ({
      label,
      lines: [{ read: (/** @type {Sample} */ sample) => unit * (sample.error?.[index] ?? NaN), ink: INKS.estimate }],
      band: (/** @type {Sample} */ sample) => 3 * unit * (sample.sigma?.[index] ?? NaN),
    }));
  drawPanels(canvasOf("errors"), samples, panels, "No estimate to set against the truth yet");
}

/** @param {State} state */
function showTiming({ period_s, missed }) {
  element("loop").textContent = `${(1 / period_s).toFixed(0)} Hz, missed ticks: ${missed}; the worst of each 0.1 s`;
  /** @param {string} label @param {"lateness_s" | "work_s"} key */
  const panel = (label, key) => ({
    label,
    lines: [{ read: (/** @type {Sample} */ sample) => 1e3 * sample[key], ink: INKS.truth }],
  });
  drawPanels(canvasOf("timing"), samples, [panel("lateness (ms)", "lateness_s"), panel("work (ms)", "work_s")], "");
}

/** @param {string} role @returns {Camera} */
function addCamera(role) {
  const camera = { caption: textElement("small", ""), canvas: document.createElement("canvas"), picture: new Image() };
  const heading = textElement("h2", role);
  heading.append(camera.caption);
  element("cameras").append(heading, camera.canvas);
  cameras.set(role, camera);
  return camera;
}

/** @param {State} state */
async function showCameras(state) {
  element("cameras").hidden = Object.keys(state.spots).length === 0;
  for (const [role, spots] of Object.entries(state.spots)) {
    const camera = cameras.get(role) ?? addCamera(role);
    if (Object.hasOwn(state.pictures, role)) {
      camera.taken = state.pictures[role].t;
      camera.picture.src = state.pictures[role].url;
      await camera.picture.decode().catch(() => {});
    }
    // A camera that surveys the floor seeks no spots.
    camera.spotted ||= spots.length > 0 || camera.taken === undefined;
    const parts = camera.spotted ? [`${spots.length} ${spots.length === 1 ? "spot" : "spots"} now`] : [];
    if (camera.taken !== undefined) parts.push(`a picture ${(state.t - camera.taken).toFixed(0)} s old`);
    camera.caption.textContent = parts.join(", on ");
    drawCamera(camera.canvas, camera.picture, spots);
  }
}

/** @param {RunEvent[]} events */
function showEvents(events) {
  const list = element("events");
  for (const { t, severity, source, text } of events) {
    list.prepend(textElement("li", `${t.toFixed(1)} s  ${source}: ${text}`, severity));
  }
  while (list.childElementCount > MOST_EVENTS) list.lastElementChild?.remove();
}

/** @param {State} state */
async function show(state) {
  // The outlines come only with a run's whole state.
  if (state.outlines) {
    outlines = state.outlines;
    samples = [];
    element("events").replaceChildren();
  }
  latest = state;
  samples.push(...state.samples);
  // The trail is thinned, and what the panels show stays whole.
  if (samples.length > MOST_SAMPLES) samples = samples.filter(({ t }, i) => i % 2 === 0 || t > state.t - 60);
  showHeader(state);
  element("devices").replaceChildren(...state.devices.map(deviceRow));
  showEvents(state.events);
  showPlan();
  showErrors(state);
  showTiming(state);
  await showCameras(state);
}

/** @param {boolean} lost */
function showContact(lost) {
  const unexpected = lost && !latest?.verdict;
  document.body.classList.toggle("stale", unexpected);
  if (stopFailed) return;
  element("alarm").textContent = unexpected ? "No contact with hil. What you see is old, and Stop may not reach it." : "";
}

async function follow() {
  try {
    await show(await ask(`/api/state?run=${latest?.run ?? 0}&since=${latest?.revision ?? 0}`));
    showContact(false);
  } catch {
    // The next answer may come from another hil, so it must be whole.
    if (latest) latest.run = 0;
    showContact(true);
  }
  setTimeout(follow, POLL_MS);
}

async function stopMotion() {
  stopFailed = await ask("/api/stop", { method: "POST" }).then(() => false, () => !latest?.verdict);
  element("alarm").textContent = stopFailed ? "Stop was not confirmed. Use the emergency stop." : "";
}

/** @param {SubmitEvent} event */
async function addNote(event) {
  event.preventDefault();
  const input = /** @type {HTMLInputElement} */ (element("note"));
  try {
    await ask("/api/note", { method: "POST", body: input.value });
    input.value = element("note-answer").textContent = "";
  } catch (error) {
    element("note-answer").textContent = `Not logged: ${error instanceof Error ? error.message : error}`;
  }
}

// On the way down: a hurried hand may leave the button before it lets go. A click is what the keyboard gives.
element("stop").addEventListener("pointerdown", stopMotion);
element("stop").addEventListener("click", (event) => event.detail === 0 && stopMotion());
addEventListener("keydown", (event) => event.key === "Escape" && stopMotion());
element("notes").addEventListener("submit", addNote);
follow();
