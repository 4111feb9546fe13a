// Words, numbers and elements. Text only ever enters the page as text.

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @type {ReportData} */
const report = JSON.parse(byId("report-data").textContent ?? "");

/**
 * R finds the calls of this function, and sends their translations.
 * @param {string} text
 * @param {...string} values
 */
function say(text, ...values) {
  return (report.words[text] ?? text).replace(/%s/g, () => values.shift() ?? "");
}

const scales = { count: 1, percent: 100, per1000: 1000 };
const threeDigits = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

/**
 * @param {number | null} value
 * @param {Unit} unit
 */
function shown(value, unit) {
  if (value === null || Number.isNaN(value)) return "";
  const digits = threeDigits.format(value * scales[unit]);
  const local = digits.replace(/[,.]/g, (mark) => report.marks[mark === "," ? 0 : 1]);
  return unit === "percent" ? `${local}%` : local;
}

/**
 * @param {Estimate | undefined} estimate
 * @param {Unit} unit
 */
function withInterval(estimate, unit) {
  if (!estimate) return "";
  const [mean, lower, upper] = [estimate.mean, estimate.lower, estimate.upper].map((value) =>
    shown(value, unit),
  );
  return lower === "" || lower === upper ? mean : `${mean} ${say("(%s to %s)", lower, upper)}`;
}

/**
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} name
 * @param {...(string | Node)} children
 */
function element(name, ...children) {
  const node = document.createElement(name);
  node.append(...children);
  return node;
}

/**
 * @param {string} text
 * @param {() => void} act
 */
function button(text, act) {
  const node = element("button", text);
  node.addEventListener("click", act);
  return node;
}

/**
 * @param {string} id
 * @param {(string | Node)[]} header
 * @param {(string | Node)[][]} rows
 */
function fillTable(id, header, rows) {
  const head = element("thead", element("tr", ...header.map((cell) => element("th", cell))));
  const lines = rows.map((cells) => element("tr", ...cells.map((cell) => element("td", cell))));
  byId(id).classList.add("table");
  byId(id).replaceChildren(element("table", head, element("tbody", ...lines)));
}

/** @param {string} id */
function menu(id) {
  return /** @type {HTMLSelectElement} */ (byId(id));
}

/**
 * Keeps the reader's choice if it is still on offer, and returns the choice.
 * @param {string} id
 * @param {Choice[]} choices
 * @param {string} [usual]
 */
function offer(id, choices, usual) {
  const select = menu(id);
  const kept = [select.value, usual].find((value) => choices.some((one) => one.id === value));
  select.replaceChildren(...choices.map((choice) => new Option(choice.label, choice.id)));
  select.value = kept ?? choices[0]?.id ?? "";
  /** @type {HTMLElement} */ (select.parentElement).hidden = choices.length < 2;
  return select.value;
}

/**
 * @param {Choice[]} choices
 * @param {string[]} ids
 */
function among(choices, ids) {
  return choices.filter((choice) => ids.includes(choice.id));
}

/** @param {{label: string}[]} items */
function numbered(items) {
  return items.map((item, i) => ({ id: String(i), label: item.label }));
}

/**
 * @param {Choice[]} choices
 * @param {string} id
 */
function labelOf(choices, id) {
  return choices.find((choice) => choice.id === id)?.label ?? id;
}

/**
 * Shows or hides the figure that holds a part, and returns which.
 * @param {string} id
 * @param {boolean} isShown
 */
function showFigure(id, isShown) {
  /** @type {HTMLElement} */ (byId(id).parentElement).hidden = !isShown;
  return isShown;
}

/**
 * @param {string} id
 * @param {string} text
 */
function setCaption(id, text) {
  /** @type {Element} */ (byId(id).previousElementSibling).textContent = text;
}
