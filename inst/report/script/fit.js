// The estimates beside the data, and beside Spectrum.

const namedOutliers = 5;

/** @param {Point} point */
function observation(point) {
  return { mean: point.observed, lower: point.least, upper: point.most };
}

async function showData() {
  if (report.datasets.length === 0) return;
  const dataset = report.datasets[Number(offer("dataset", numbered(report.datasets)))];
  const stage = dataset.stages[Number(offer("stage", numbered(dataset.stages)))];
  const unit = dataset.indicator === "art_current" ? "count" : "percent";
  /** @param {Point} point */
  const levelOf = (point) => String(report.areas[point.area].level);
  const levels = among(levelChoices(), stage.points.map(levelOf));
  const level = offer("data-level", levels, levels[levels.length - 1]?.id);
  const points = stage.points
    .filter((point) => levelOf(point) === level)
    .map((point) => ({ ...point, name: report.areas[point.area].name }))
    .sort((a, b) => Math.abs(b.observed - b.mean) - Math.abs(a.observed - a.mean));
  byId("data-title").textContent = `${dataset.label}; ${stage.label}`;
  const header = [say("Area"), say("Observed"), say("Estimate")];
  fillTable("gaps", header, points.map((point) => [
    button(point.name, () => openArea(point.area)), withInterval(observation(point), unit),
    withInterval(point, unit),
  ]));
  byId("gaps").classList.add("long");
  const axis = valueAxis([...extents(points), ...points.map((point) => point.observed)], unit);
  const top = Number(axis.range?.[1]);
  await chart("scatter", [{
    type: "scatter", mode: "markers", marker: { color: colours.blue },
    x: points.map((point) => point.observed), y: points.map((point) => point.mean),
    error_y: intervals(points, colours.sky),
    hovertext: points.map((point) => [
      point.name, `${header[1]}: ${withInterval(observation(point), unit)}`,
      `${header[2]}: ${withInterval(point, unit)}`,
    ].map(plain).join("<br>")),
  }], {
    height: 440, xaxis: axis, yaxis: axis,
    shapes: [{ ...dashes, x0: 0, y0: 0, x1: top, y1: top }],
    annotations: outlierLabels(points.slice(0, namedOutliers), top),
  });
}

/**
 * Stacked in the empty corners, so that no two overlap.
 * @param {{name: string, observed: number, mean: number}[]} points
 * @param {number} top The end of both axes.
 * @returns {Partial<Plotly.Annotations>[]}
 */
function outlierLabels(points, top) {
  return [true, false].flatMap((isAbove) => points
    .filter((point) => point.mean > point.observed === isAbove)
    .sort((a, b) => b.mean - a.mean)
    .map((point, i, all) => ({
      x: point.observed, y: point.mean, text: plain(point.name), axref: "x", ayref: "y",
      ax: top * (isAbove ? 0.25 : 0.75), ay: top * (isAbove ? 0.95 - 0.06 * i : 0.06 * (all.length - i)),
      arrowhead: 0, arrowwidth: 0.6, arrowcolor: "#999", standoff: 4,
    })));
}

async function showCalibration() {
  if (report.calibration.length === 0) return;
  const count = report.calibration[Number(offer("calibrated-count", numbered(report.calibration)))];
  const quarters = among(report.quarters, count.points.map((point) => point.quarter));
  const quarter = offer("calibrated-quarter", quarters, report.present);
  const points = count.points.filter((point) => point.quarter === quarter);
  const yaxis = valueAxis(points.flatMap((one) => [one.before, one.after, one.spectrum]), "count");
  await Promise.all(["female", "male"].map((sex) => {
    const own = points.filter((point) => point.sex === sex);
    const ages = own.map((point) => point.age);
    /** @type {Partial<Plotly.PlotData>[]} */
    const traces = [
      line(say("Before"), colours.red, ages, own.map((point) => point.before), "count"),
      line(say("After"), colours.blue, ages, own.map((point) => point.after), "count"),
      {
        ...line("Spectrum", colours.ink, ages, own.map((point) => point.spectrum), "count"),
        mode: "markers", marker: { color: colours.ink, size: 10, symbol: "circle-open" },
      },
    ];
    return chart(`calibrated-${sex}`, own.length > 0 ? traces : [], { yaxis, xaxis: { zeroline: false } });
  }));
}
