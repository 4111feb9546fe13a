// Charts, by plotly.js. Debian's R package has its version 1 and CRAN's has 2, so this suits both.

// Okabe and Ito's, as in the R plots.
const colours = { blue: "#0072B2", red: "#D55E00", sky: "#56B4E9", sand: "#E69F00", ink: "#222" };

/** @type {Partial<Plotly.Shape>} */
const dashes = { type: "line", line: { dash: "dash", color: "#777", width: 1 } };

/**
 * Plotly reads tags and entities in text, and version 1 reads escaped tags too. A space of no
 * width spoils them all.
 * @param {string} text
 */
function plain(text) {
  return text.replace(/[<&]/g, "$&\u200b");
}

/**
 * An axis from 0, or to both sides of it, whose numbers read as they do in the tables.
 * @param {(number | null)[]} values
 * @param {Unit} unit
 * @returns {Partial<Plotly.LayoutAxis>}
 */
function valueAxis(values, unit, isMirrored = false) {
  const known = values.map((value) => value ?? NaN).filter(Number.isFinite);
  const most = Math.max(0, ...known.map(Math.abs)) || 1;
  const rough = most / (isMirrored ? 2 : unit === "count" ? 4 : 5);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((times) => times * power >= rough) ?? 10);
  const least = isMirrored ? -most : Math.min(0, ...known);
  const tickvals = [-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5].map((i) => i * step);
  const ticktext = tickvals.map((value) => shown(isMirrored ? Math.abs(value) : value, unit));
  return { range: [1.06 * least, 1.06 * most], tickvals, ticktext, tickangle: 0 };
}

/**
 * @param {string[]} names From the bottom up.
 * @returns {Partial<Plotly.LayoutAxis>}
 */
function nameAxis(names) {
  const tickvals = names.map((_, i) => i);
  const range = [-0.6, names.length - 0.4];
  return { tickvals, ticktext: names.map(plain), range, zeroline: false, showgrid: false };
}

/**
 * @param {Estimate[]} estimates
 * @returns {Plotly.ErrorBar}
 */
function intervals(estimates, colour = colours.ink) {
  /** @param {number} length */
  const arm = (length) => (length > 0 ? length : 0);
  return {
    type: "data", symmetric: false, color: colour, thickness: 1, width: 0,
    array: estimates.map((one) => arm((one.upper ?? NaN) - one.mean)),
    arrayminus: estimates.map((one) => arm(one.mean - (one.lower ?? NaN))),
  };
}

/** @param {Estimate[]} estimates */
function extents(estimates) {
  return estimates.flatMap((one) => [one.mean, one.upper]);
}

const ruler = /** @type {CanvasRenderingContext2D} */ (element("canvas").getContext("2d"));
ruler.font = "12px sans-serif";

/**
 * Hides the figure if there is nothing to draw.
 * @param {string} id
 * @param {Partial<Plotly.PlotData>[]} traces
 * @param {Partial<Plotly.Layout>} layout
 */
function chart(id, traces, layout) {
  if (!showFigure(id, traces.length > 0 && typeof Plotly !== "undefined")) return undefined;
  const labels = /** @type {string[]} */ (layout.yaxis?.ticktext ?? []);
  const left = 12 + Math.max(30, ...labels.map((label) => ruler.measureText(label).width));
  const named = traces.filter((trace) => trace.name).map((trace) => {
    const key = element("span", trace.name ?? "");
    key.style.borderColor = String(trace.marker?.color);
    return key;
  });
  const legend = element("div", ...named);
  legend.className = "legend";
  const [old, plot] = [byId(id).firstElementChild, element("div")];
  if (old instanceof HTMLElement) Plotly.purge(old);
  byId(id).replaceChildren(plot, legend);
  return Plotly.newPlot(
    plot,
    traces.map((trace) => ({ hoverinfo: "text", ...trace, name: "" })),
    {
      height: 320, width: byId(id).clientWidth, showlegend: false, hovermode: "closest",
      font: { family: "sans-serif", size: 12, color: colours.ink }, barmode: "overlay",
      margin: { l: left, r: 30, t: 8, b: 28 }, ...layout,
      xaxis: { fixedrange: true, ...layout.xaxis }, yaxis: { fixedrange: true, ...layout.yaxis },
    },
    { displayModeBar: false },
  );
}

/**
 * @param {string} id
 * @param {(Estimate & {name: string})[]} rows From the top down.
 * @param {Unit} unit
 * @param {Estimate[]} [all] What the axis must hold.
 * @param {Estimate} [whole] That of the widest area, which is marked by a line.
 */
function barChart(id, rows, unit, all = rows, whole = undefined) {
  const bars = [...rows].reverse();
  /** @type {Partial<Plotly.PlotData>} */
  const trace = {
    type: "bar", orientation: "h", x: bars.map((bar) => bar.mean), y: bars.map((_, i) => i),
    hovertext: bars.map((bar) => plain(`${bar.name}: ${withInterval(bar, unit)}`)),
    error_x: intervals(bars), marker: { color: colours.sky },
  };
  return chart(id, rows.length > 0 ? [trace] : [], {
    height: 40 + bars.length * Math.min(48, Math.max(16, 480 / bars.length)),
    xaxis: valueAxis(extents(all), unit), yaxis: nameAxis(bars.map((bar) => bar.name)),
    shapes: whole ? [{ ...dashes, x0: whole.mean, x1: whole.mean, yref: "paper", y0: 0, y1: 1 }] : [],
  });
}

/**
 * @param {string} name
 * @param {string} colour
 * @param {number[]} x
 * @param {number[]} y
 * @param {Unit} unit
 * @returns {Partial<Plotly.PlotData>}
 */
function line(name, colour, x, y, unit) {
  return {
    type: "scatter", mode: "lines+markers", name, x, y, marker: { color: colour, size: 5 },
    hovertext: y.map((value, i) => plain(`${name}, ${Math.floor(x[i])}: ${shown(value, unit)}`)),
  };
}
