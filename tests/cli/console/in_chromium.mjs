// Works the console as an operator does, and prints what it saw as JSON. Usage: in_chromium.mjs URL NOTE [SCREENSHOT]

import { execSync } from "node:child_process";
import { chromium } from "playwright-core";

const [url, note, screenshot] = process.argv.slice(2);
const browser = await chromium.launch({
  executablePath: execSync("command -v chromium").toString().trim(),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});
const page = await browser.newPage({ viewport: { width: 1300, height: 900 } });
page.setDefaultTimeout(60_000);
const problems = [];
page.on("pageerror", (error) => problems.push(error.message));
page.on("dialog", (dialog) => problems.push(`dialog: ${dialog.message()}`));
page.on("request", (request) => {
  const address = request.url();
  if (!address.startsWith(new URL(url).origin) && !address.startsWith("data:")) problems.push(`loads ${address}`);
});

await page.goto(url);
await page.waitForFunction(() => samples.filter((sample) => sample.error).length > 20);
await page.fill("#note", note);
await page.press("#note", "Enter");
await page.getByText("operator:").waitFor();

const seen = await page.evaluate(() => ({
  title: document.querySelector("h1").textContent,
  phase: document.querySelector("#phase").textContent,
  devices: [...document.querySelectorAll("#devices tr")].map((row) => `${row.cells[0].textContent} ${row.cells[1].textContent}`),
  legend: document.querySelector("#legend").textContent,
  heading_deg: samples.at(-1).truth.heading_deg,
  camera: document.querySelector("#cameras").textContent,
  events: document.querySelector("#events").textContent,
  markup: document.querySelectorAll("h1 *, #events li *").length,
  buttons: [...document.querySelectorAll("button")].map((button) => button.textContent),
  // Of each figure, the pixels that are not grey.
  coloured: Object.fromEntries([...document.querySelectorAll("canvas")].map((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return [canvas.id || "camera", data.filter((value, i) => i % 4 === 0 && Math.abs(value - data[i + 1]) > 50).length];
  })),
}));
if (screenshot) await page.screenshot({ path: screenshot });

const answer = page.waitForResponse((response) => response.url().endsWith("/api/stop"));
await page.click("#stop");
const { arrived_s } = await (await answer).json();
await page.locator("#phase.aborted").waitFor();
console.log(JSON.stringify({ ...seen, arrived_s, reason: await page.textContent("#reason"), problems }));
await browser.close();
