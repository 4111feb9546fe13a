// Uses the report in Chromium, as a reader would. Any console error or request fails a test.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const folder = mkdtempSync(join(tmpdir(), "report-"));
execFileSync("Rscript", [fileURLToPath(new URL("pages.R", import.meta.url)), folder], { stdio: "pipe" });
const expected = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const settled = (page) => page.locator("[aria-busy=true]").first().waitFor({ state: "detached" });

function onPage(title, name, options, use) {
  test(title, async () => {
    const page = await browser.newPage(options);
    page.setDefaultTimeout(60_000);
    const faults = [];
    const address = pathToFileURL(join(folder, name)).href;
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
    await page.goto(address);
    await settled(page);
    await use(page);
    assert.deepEqual(faults, []);
    await page.close();
  });
}

async function choose(page, choices) {
  for (const [id, value] of Object.entries(choices)) await page.selectOption(`#${id}`, value);
  await settled(page);
}

function cells(page, id) {
  return page.locator(`#${id} tbody tr`).evaluateAll((rows) =>
    rows.map((row) => [...row.cells].map((cell) => cell.textContent)),
  );
}

const rounded = (value) => Number(value.toPrecision(3));
const numbers = (text) => text.replace(/,/g, "").match(/[0-9.]+/g).map(Number);
const limits = (row, scale) => [row.mean, row.lower, row.upper].map((x) => rounded(x * scale));

function estimates(labels) {
  const usual = { sex: "both", age_group: "Y015_049", calendar_quarter: "CY2023Q4", area_level: 2 };
  const wanted = Object.entries({ ...usual, ...labels });
  return expected.estimates.filter((row) => wanted.every(([key, value]) => row[key] === value));
}

async function assertViews(page, rows, scale) {
  const table = await cells(page, "table");
  assert.deepEqual(
    new Map(table.map(([name, ...values]) => [name, values.flatMap(numbers)])),
    new Map(rows.map((row) => [row.area_name, limits(row, scale)])),
  );
  const means = table.map((row) => numbers(row[1])[0]);
  assert.deepEqual(means, [...means].sort((a, b) => b - a));
  const bars = await page.locator("#bars .js-plotly-plot").evaluate((plot) => plot.data[0].x);
  assert.deepEqual(bars.reverse().map((x) => rounded(x * scale)), means.slice(0, 40));
  const labels = await page.locator("#map path[role]").evaluateAll((all) => all.map((x) => x.ariaLabel));
  assert.deepEqual(labels.map((label, i) => label.startsWith(`${table[i][0]}: ${table[i][1]}`)), rows.map(() => true));
}

onPage("the map, bars and table follow the menus", "run.html", {}, async (page) => {
  await assertViews(page, estimates({ indicator: "prevalence" }), 100);
  await choose(page, { indicator: "incidence", sex: "female", age: "Y015_024", quarter: expected.firstQuarter });
  const group = { sex: "female", age_group: "Y015_024", calendar_quarter: expected.firstQuarter };
  await assertViews(page, estimates({ indicator: "incidence", ...group }), 1000);
  assert.match(await page.textContent("#selection"), /per 1,000, Female, 15-24/);
  await choose(page, { indicator: "anc_clients", level: "1" });
  await assertViews(page, estimates({ indicator: "anc_clients", ...group, area_level: 1 }), 1);
  await choose(page, { level: "2", ranks: "1" });
  assert.equal(await page.locator("#bars .ytick").count(), 5);
});

onPage("every choice of every menu can be drawn", "zip-fr.html", {}, async (page) => {
  for (const id of ["indicator", "level", "dataset", "data-level", "stage", "calibrated-count", "area-quarter"]) {
    const count = await page.locator(`#${id} option`).count();
    assert.ok(count > 1, id);
    for (let index = 0; index < count; index++) await choose(page, { [id]: { index } });
  }
  assert.doesNotMatch(await page.innerText("main"), /NaN|undefined|null|Estimate\b/);
  await choose(page, { indicator: "prevalence", sex: "both", age: "Y015_049", quarter: "CY2023Q4" });
  const top = Math.max(...estimates({ indicator: "prevalence" }).map((row) => row.mean));
  assert.equal((await cells(page, "table"))[0][1], `${rounded(100 * top)}%`.replace(".", ","));
});

onPage("the table sorts, and downloads as it is shown", "run.html", {}, async (page) => {
  await page.locator("#table th button").nth(2).click();
  const table = await cells(page, "table");
  const lower = table.map((row) => numbers(row[2])[0]);
  assert.deepEqual(lower, [...lower].sort((a, b) => b - a));
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  const text = readFileSync(await download.path(), "utf8");
  const lines = text.trimEnd().split("\r\n").slice(1);
  assert.deepEqual(lines.map((line) => Number(line.split(",").at(-2))), lower);
  assert.ok(text.includes(`"'=1+1"`) && text.includes('""%s""'));
});

onPage("the keyboard reaches an area, whose view has its numbers", "run.html", {}, async (page) => {
  await page.focus("#map path[tabindex='0']");
  await page.keyboard.press("ArrowRight");
  const [name] = (await cells(page, "table"))[1];
  assert.ok((await page.textContent("#readout")).startsWith(name));
  await page.keyboard.press("Enter");
  await page.locator("#area-title", { hasText: name }).waitFor();
  await settled(page);
  const [own] = estimates({ indicator: "plhiv", age_group: "Y000_999", area_name: name });
  const [nation] = estimates({ indicator: "plhiv", age_group: "Y000_999", area_level: 0 });
  const row = (await cells(page, "area-table"))[1];
  assert.deepEqual([numbers(row[1]), numbers(row[3])], [limits(own, 1), limits(nation, 1)]);
  const shares = expected.flows
    .filter((flow) => flow.reside_area_id === own.area_id && flow.calendar_quarter === "CY2023Q4")
    .map((flow) => rounded(100 * flow.prop_residents_mean));
  const departures = (await cells(page, "departures")).map((cell) => numbers(cell[1])[0]);
  assert.deepEqual(departures, shares.sort((a, b) => b - a));
  for (const id of ["pyramid", "cascade", "art-series", "anc-series", "survey-prevalence"]) {
    assert.ok(await page.locator(`#${id} .js-plotly-plot`).isVisible(), id);
  }
});

onPage("the data stand beside the estimates of the stage that is named", "run.html", {}, async (page) => {
  const label = "ART number (attending); CY2023Q4; Both sexes, aged 15+";
  await choose(page, { dataset: { label } });
  const rows = expected.fitted.filter((row) =>
    row.area_level === 2 && row.age_group === "Y015_999" && row.source === "Naomi estimate CY2023Q4");
  const shown = async () => new Map((await cells(page, "gaps")).map((row) => [row[0], numbers(row[2])]));
  const before = await shown();
  assert.deepEqual(before, new Map(rows.map((row) => [row.area_name, limits(row, 1)])));
  assert.match(await page.textContent("#data-title"), /before calibration$/);
  await choose(page, { stage: { label: "after calibration" } });
  assert.notDeepEqual(await shown(), before);
});

onPage("names stay text, in charts too", "run.html", {}, async (page) => {
  const ticks = () => page.locator("#bars .ytick").allTextContents();
  const names = await ticks();
  await choose(page, { ranks: "1" });
  names.push(...(await ticks()));
  const seen = names.map((name) => name.replaceAll("\u200b", ""));
  assert.deepEqual(expected.names.filter((name) => !seen.includes(name)), []);
  assert.equal(await page.locator("main b").count(), 0);
});

onPage("nothing overflows a phone", "zip-fr.html", { viewport: { width: 360, height: 700 } }, async (page) => {
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
});

onPage("the summary needs no script", "run.html", { javaScriptEnabled: false }, async (page) => {
  const [nation] = estimates({ indicator: "prevalence", area_level: 0 });
  const tile = await page.locator(".tiles > div").nth(1).innerText();
  assert.deepEqual(numbers(tile).slice(0, 3), limits(nation, 100));
  assert.ok(await page.locator("#areas table").isVisible());
  assert.ok(await page.locator("#areas img").isVisible());
  assert.ok(await page.locator("#explore").isHidden());
});
