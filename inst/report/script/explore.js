// A map, ranked bars and a table of one indicator, which follow the same menus.

const barsPerPage = 40;

/** @type {{column: "name" | keyof Estimate, sign: number}} */
let sorting = { column: "mean", sign: -1 };

/** @returns {Choice[]} */
function levelChoices() {
  const names = new Map(report.areas.map((area) => [String(area.level), area.levelName]));
  return [...names].map(([id, label]) => ({ id, label }));
}

async function explore() {
  const id = offer("indicator", report.indicators, "prevalence");
  const indicator = /** @type {Indicator} */ (indicatorOf(id));
  const levels = levelChoices();
  const level = offer("level", levels, levels[levels.length - 1].id);
  const sex = offer("sex", among(report.sexes, indicator.sexes), "both");
  const age = offer("age", among(report.ages, indicator.ages), "Y015_049");
  const quarter = offer("quarter", among(report.quarters, indicator.quarters), report.present);
  const lookup = await estimatesOf(id);
  // A slow indicator must not overwrite one that was chosen after it.
  if (menu("indicator").value !== id) return;
  const rows = report.areas.flatMap(({ name, level: own }, area) => {
    const estimate = String(own) === level ? lookup(area, sex, age, quarter) : undefined;
    return estimate ? [{ ...estimate, name, area }] : [];
  });
  rows.sort((a, b) => b.mean - a.mean);
  const labels = [
    indicator.label, labelOf(report.sexes, sex), labelOf(report.ages, age),
    labelOf(report.quarters, quarter),
  ];
  byId("selection").textContent = labels.join(", ");
  byId("meaning").textContent = indicator.meaning;
  byId("readout").textContent = "";
  drawMap(rows, indicator.unit);
  drawTable(rows, indicator.unit, labels);
  const hasWhole = indicator.unit !== "count" && report.areas[1]?.level > report.areas[0].level;
  const whole = hasWhole ? lookup(0, sex, age, quarter) : undefined;
  const means = say("Means, with 95% intervals");
  setCaption("bars", whole ? `${means}. ${say("Dashed line: %s.", report.areas[0].name)}` : means);
  await drawRanks(rows, indicator.unit, whole);
}

/**
 * @param {Row[]} rows
 * @param {Unit} unit
 * @param {Estimate} [whole]
 */
async function drawRanks(rows, unit, whole) {
  const pages = rows.filter((_, i) => i % barsPerPage === 0).map((_, page) => ({
    label: `${page * barsPerPage + 1} – ${Math.min((page + 1) * barsPerPage, rows.length)}`,
  }));
  const first = Number(offer("ranks", numbered(pages))) * barsPerPage;
  const own = rows.slice(first, first + barsPerPage);
  const plot = await barChart("bars", own, unit, rows, whole);
  /** @param {Plotly.PlotMouseEvent} event */
  const rowAt = (event) => own[own.length - 1 - event.points[0].pointNumber];
  plot?.on("plotly_hover", (event) => pointAt(rowAt(event), unit));
  plot?.on("plotly_click", (event) => openArea(rowAt(event).area));
}

/**
 * @param {Row[]} rows
 * @param {Unit} unit
 * @param {string[]} labels Of the indicator, sex, age and quarter.
 */
function drawTable(rows, unit, labels) {
  const { column, sign } = sorting;
  const sorted = [...rows].sort((a, b) =>
    column === "name"
      ? sign * a.name.localeCompare(b.name, document.documentElement.lang, { numeric: true })
      : sign * ((a[column] ?? 0) - (b[column] ?? 0)),
  );
  const columns = /** @type {const} */ (["name", "mean", "lower", "upper"]);
  const titles = [say("Area"), say("Estimate"), say("Lower limit"), say("Upper limit")];
  const header = columns.map((own, i) => button(titles[i], () => {
    sorting = { column: own, sign: own === column ? -sign : own === "name" ? 1 : -1 };
    drawTable(rows, unit, labels);
    byId("table").querySelectorAll("button")[i].focus();
  }));
  fillTable("table", header, sorted.map((row) => {
    const name = button(row.name, () => openArea(row.area));
    for (const type of ["mouseenter", "focus"]) name.addEventListener(type, () => pointAt(row, unit));
    return [name, shown(row.mean, unit), shown(row.lower, unit), shown(row.upper, unit)];
  }));
  const sortedBy = header[columns.indexOf(column)].parentElement;
  sortedBy?.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  byId("download").onclick = () => download(sorted, unit, labels);
}

/**
 * Text that a spreadsheet would run gets an apostrophe, as in the package's other files.
 * @param {string | number | null} value
 */
function csvCell(value) {
  if (typeof value !== "string") return Number.isFinite(value) ? String(value) : "";
  return `"${value.replace(/^(?='*[=+\-@\t\r])/, "'").replace(/"/g, '""')}"`;
}

/**
 * @param {Row[]} rows
 * @param {Unit} unit
 * @param {string[]} labels
 */
function download(rows, unit, labels) {
  const [indicator, ...group] = labels;
  const title = unit === "percent" ? `${indicator} (%)` : indicator;
  const ids = ["sex", "age", "quarter"].map((id) => menu(id).value);
  const lines = rows.map((row) => [
    report.areas[row.area].id, row.name, title, group[0], ids[1], ids[2],
    ...[row.mean, row.lower, row.upper].map((x) => Number(((x ?? NaN) * scales[unit]).toPrecision(3))),
  ]);
  const header = "area_id,area_name,indicator,sex,age_group,calendar_quarter,mean,lower,upper";
  const text = [header, ...lines.map((cells) => cells.map(csvCell).join(",")), ""].join("\r\n");
  const link = element("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  link.download = `${[menu("indicator").value, ...ids].join("-")}.csv`;
  link.click();
}
