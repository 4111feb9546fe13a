// The map, from paths that R drew. It is plain SVG so that the keyboard can reach each area.

const viridis = ["#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e"];

/**
 * @param {string} name
 * @param {Record<string, string>} attributes
 */
function shape(name, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  return /** @type {SVGGraphicsElement} */ (node);
}

/**
 * The limits of classes that hold equally many areas, so that one city does not pale the rest.
 * @param {Row[]} rows
 */
function classLimits(rows) {
  const values = rows.map((row) => row.mean).sort((a, b) => a - b);
  const starts = viridis.map((_, i) => values[Math.floor((i * values.length) / viridis.length)]);
  const classes = [...new Set(starts)].map((start, i, all) => ({
    start,
    end: values.filter((value) => value < (all[i + 1] ?? Infinity)).pop() ?? start,
    colour: viridis[Math.round((i * (viridis.length - 1)) / Math.max(all.length - 1, 1))],
  }));
  return classes.reverse();
}

/**
 * Tells of an area, and marks it on the map.
 * @param {Row} row
 * @param {Unit} unit
 */
function pointAt(row, unit) {
  byId("readout").textContent = `${row.name}: ${withInterval(row, unit)}`;
  byId("map").querySelector(".pointed")?.setAttribute("d", report.areas[row.area].path);
}

/**
 * @param {Row[]} rows In the order that the arrow keys take.
 * @param {Unit} unit
 */
function drawMap(rows, unit) {
  if (!showFigure("map", rows.some((row) => report.areas[row.area].path))) return;
  const classes = classLimits(rows);
  const paths = rows.map((row, i) => {
    const label = `${row.name}: ${withInterval(row, unit)}`;
    const path = shape("path", {
      d: report.areas[row.area].path, tabindex: i === 0 ? "0" : "-1", role: "link",
      fill: classes.find((one) => row.mean >= one.start)?.colour ?? "none", "aria-label": label,
    });
    path.appendChild(shape("title", {})).textContent = label;
    for (const type of ["mouseenter", "focus"]) path.addEventListener(type, () => pointAt(row, unit));
    path.addEventListener("click", () => openArea(row.area));
    path.addEventListener("keydown", (event) => {
      if (event.key === "Enter") openArea(row.area);
      const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      paths[(i + step + paths.length) % paths.length].focus({ preventScroll: true });
    });
    return path;
  });
  const map = shape("svg", { role: "group", "aria-label": byId("selection").textContent ?? "" });
  map.append(...paths, shape("path", { class: "pointed" }));
  const legend = element("div", ...classes.map(({ start, end, colour }) => {
    const key = element("span", [...new Set([shown(start, unit), shown(end, unit)])].join(" – "));
    key.style.borderColor = colour;
    return key;
  }));
  legend.className = "legend";
  byId("map").replaceChildren(map, legend);
  const box = map.getBBox();
  map.setAttribute("viewBox", `${box.x - 5} ${box.y - 5} ${box.width + 10} ${box.height + 10}`);
}
