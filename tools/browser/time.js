// Prints the seconds from choosing each indicator of a report to the frame that shows it.

import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
const page = await browser.newPage();
await page.goto(pathToFileURL(process.argv[2]).href);
await page.locator("[aria-busy=true]").first().waitFor({ state: "detached" });
const seconds = await page.evaluate(async () => {
  const [section, menu] = ["explore", "indicator"].map((id) => document.getElementById(id));
  const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  section.scrollIntoView();
  const times = [];
  for (const { value } of [...menu.options]) {
    const start = performance.now();
    menu.value = value;
    menu.dispatchEvent(new Event("change", { bubbles: true }));
    do await frame();
    while (section.ariaBusy === "true");
    times.push((performance.now() - start) / 1000);
  }
  return times;
});
console.log(seconds.join("\n"));
await browser.close();
