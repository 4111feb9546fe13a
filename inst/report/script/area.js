// One area's own view.

/** @type {[string, string][]} */
const keyEstimates = [
  ["population", "Y000_999"], ["plhiv", "Y000_999"], ["prevalence", "Y015_049"],
  ["aware_plhiv_prop", "Y000_999"], ["art_coverage", "Y000_999"], ["art_current", "Y000_999"],
  ["untreated_plhiv_num", "Y000_999"], ["incidence", "Y015_049"], ["infections", "Y000_999"],
];

const cascadeCounts = ["plhiv", "aware_plhiv_num", "art_current_residents"];

/** @param {number} area */
function openArea(area) {
  menu("area-choice").value = String(area);
  byId("area").scrollIntoView();
  menu("area-choice").focus({ preventScroll: true });
  void refresh("area");
}

/**
 * The area, its parent, and so on.
 * @param {number} area
 * @returns {number[]}
 */
function lineage(area) {
  const { parent, level } = report.areas[area];
  return parent === null || report.areas[parent].level >= level ? [area] : [area, ...lineage(parent)];
}

async function showArea() {
  const choices = report.areas.map((area, i) => ({
    id: String(i), label: `${area.name} (${area.levelName})`,
  }));
  // With these at hand, no view can finish after a later one.
  await Promise.all([...keyEstimates.map(([id]) => id), ...cascadeCounts].map(estimatesOf));
  const area = Number(offer("area-choice", choices));
  const quarter = offer("area-quarter", report.quarters, report.present);
  byId("area-title").textContent = `${choices[area].label}, ${labelOf(report.quarters, quarter)}`;
  await Promise.all([
    besideParents(area, quarter), drawCascade(area, quarter),
    drawPyramid("population", ["population"], area, quarter),
    drawPyramid("pyramid", ["plhiv", "art_current_residents"], area, quarter),
    drawPyramid("infections", ["infections"], area, quarter),
    drawSeries("art-series", area, false), drawSeries("anc-series", area, true),
    drawSurvey("prevalence", area), drawSurvey("art_coverage", area),
  ]);
  besideSurvey(area);
  drawFlows(area, quarter);
}

/** @param {number} area */
function besideSurvey(area) {
  const rows = report.datasets.flatMap(({ indicator, label, stages }) => {
    const point = stages[0].points.find((one) => one.area === area);
    if (!point || !["prevalence", "art_coverage"].includes(indicator)) return [];
    return [[label, withInterval(observation(point), "percent"), withInterval(point, "percent")]];
  });
  const stage = report.datasets[0]?.stages[0].label;
  fillTable("area-survey", [say("Survey"), say("Observed"), `${say("Estimate")}, ${stage}`], rows);
  byId("area-survey").hidden = rows.length === 0;
}

/**
 * @param {number} area
 * @param {string} quarter
 */
async function besideParents(area, quarter) {
  const areas = lineage(area).filter((_, i, all) => i < 2 || i === all.length - 1);
  const rows = await Promise.all(keyEstimates.map(async ([id, age]) => {
    const [indicator, lookup] = [indicatorOf(id), await estimatesOf(id)];
    if (!indicator || !lookup(area, "both", age, quarter)) return [];
    const cells = areas.map((own) => withInterval(lookup(own, "both", age, quarter), indicator.unit));
    return [[`${indicator.label}, ${labelOf(report.ages, age)}`, ...cells]];
  }));
  const names = areas.map((own) => `${report.areas[own].name} (${report.areas[own].levelName})`);
  fillTable("area-table", [say("Indicator"), ...names], rows.flat());
}

/**
 * @param {number} area
 * @param {string} quarter
 */
async function drawCascade(area, quarter) {
  const names = [say("Living with HIV"), say("Know that they have HIV"), say("On ART")];
  const counts = await Promise.all(cascadeCounts.map(estimatesOf));
  const steps = counts.flatMap((lookup, i) => {
    const estimate = lookup(area, "both", "Y000_999", quarter);
    return estimate ? [{ ...estimate, name: names[i] }] : [];
  });
  await barChart("cascade", steps, "count");
}

/**
 * @param {string} id
 * @param {string[]} counts A whole, and perhaps a part to draw over it.
 * @param {number} area
 * @param {string} quarter
 */
async function drawPyramid(id, counts, area, quarter) {
  const ages = report.fiveYears.map((age) => labelOf(report.ages, age));
  const lookups = await Promise.all(counts.map(estimatesOf));
  const traces = lookups.flatMap((lookup, part) => ["male", "female"].flatMap((sex, side) => {
    const own = report.fiveYears.map((age) => lookup(area, sex, age, quarter));
    if (!own.some(Boolean)) return [];
    const name = [labelOf(report.sexes, sex), ...(part ? [say("On ART")] : [])].join(", ");
    /** @type {Partial<Plotly.PlotData>} */
    const trace = {
      type: "bar", orientation: "h", name, y: ages.map((_, i) => i),
      x: own.map((one) => (side ? 1 : -1) * (one?.mean ?? 0)),
      hovertext: own.map((one, i) => plain(`${name}, ${ages[i]}: ${withInterval(one, "count")}`)),
      marker: { color: [[colours.sand, colours.sky], [colours.red, colours.blue]][part][side] },
    };
    return [trace];
  }));
  const values = traces.flatMap((trace) => /** @type {number[]} */ (trace.x));
  await chart(id, traces, { xaxis: valueAxis(values, "count", true), yaxis: nameAxis(ages) });
}

/**
 * @param {string} id
 * @param {number} area
 * @param {boolean} isRate
 */
function drawSeries(id, area, isRate) {
  const own = report.series.filter((one) => one.area === area && one.isRate === isRate);
  own.sort((a, b) => a.label.localeCompare(b.label));
  const unit = isRate ? "percent" : "count";
  const years = own.flatMap((one) => one.years);
  return chart(
    id,
    own.map((one, i) => line(one.label, i ? colours.red : colours.blue, one.years, one.values, unit)),
    {
      xaxis: { dtick: Math.ceil((Math.max(...years) - Math.min(...years) + 1) / 6), tickformat: "d" },
      yaxis: valueAxis(own.flatMap((one) => one.values), unit),
    },
  );
}

/**
 * The area's own points, or else those of the nearest area around it that has some.
 * @param {string} indicator
 * @param {number} area
 */
function drawSurvey(indicator, area) {
  const id = `survey-${indicator}`;
  const surveys = lineage(area)
    .map((own) => report.surveys.filter((one) => one.area === own && one.indicator === indicator))
    .find((found) => found.length > 0) ?? [];
  const traces = surveys.flatMap((survey, number) => ["female", "male"].flatMap((sex, isMale) => {
    const points = survey.age.flatMap((age, i) => survey.isMale[i] !== isMale ? [] : [{
      age, mean: survey.mean[i], lower: survey.lower[i], upper: survey.upper[i],
      estimate: survey.estimate[i],
    }]);
    const [name, colour] = [labelOf(report.sexes, sex), isMale ? colours.red : colours.blue];
    const x = points.map((point) => point.age + 2 + isMale + number / 3);
    /** @type {Partial<Plotly.PlotData>[]} */
    const own = [
      { ...line("", colour, x, points.map((point) => point.estimate), "percent"), mode: "lines", hoverinfo: "none" },
      {
        type: "scatter", mode: "markers", name: number ? "" : name, x, y: points.map((point) => point.mean),
        marker: { color: colour, symbol: isMale ? "square" : "circle" }, error_y: intervals(points, colour),
        hovertext: points.map((point) =>
          plain(`${survey.source}, ${name}, ${point.age}-${point.age + 4}: ${withInterval(point, "percent")}`)),
      },
    ];
    return points.length > 0 ? own : [];
  }));
  if (surveys.length > 0) {
    setCaption(id, say(
      "%s by age in %s. Points: %s, with sampling intervals. Lines: the model, %s.",
      indicatorOf(indicator)?.label ?? "", report.areas[surveys[0].area].name,
      surveys.map((survey) => survey.source).join(", "), surveys[0].stage,
    ));
  }
  const values = surveys.flatMap((one) => [...one.mean, ...one.upper, ...one.estimate]);
  return chart(id, traces, { yaxis: valueAxis(values, "percent") });
}

/**
 * @param {number} area
 * @param {string} quarter
 */
function drawFlows(area, quarter) {
  const known = report.flows.map((flow) => flow.quarter).filter((own) => own <= quarter).sort().pop();
  for (const [id, own, other, share] of /** @type {const} */ ([
    ["arrivals", "clinic", "home", "ofPatients"], ["departures", "home", "clinic", "ofResidents"],
  ])) {
    const flows = report.flows.filter((flow) => flow[own] === area && flow.quarter === known);
    flows.sort((a, b) => b[share][0] - a[share][0]);
    showFigure(id, flows.length > 0);
    fillTable(id, [say("Area"), labelOf(report.quarters, known ?? "")], flows.map((flow) => {
      const [mean, lower, upper] = flow[share];
      return [report.areas[flow[other]]?.name ?? "", withInterval({ mean, lower, upper }, "percent")];
    }));
  }
}
