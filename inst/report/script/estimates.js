// Reads the numbers that `packed_numbers()` wrote in R, one indicator at a time.

/** @type {Map<string, Promise<Uint8Array>>} */
const unpacked = new Map();

/** @param {string} base64 */
async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** @param {number} code */
function decode(code) {
  const step = (code & 0x7fff) - 2;
  if (step < 0) return step === -1 ? 0 : NaN;
  return Number(`${code & 0x8000 ? "-" : ""}${100 + (step % 900)}e${Math.floor(step / 900) - 14}`);
}

/** @param {string} id */
function indicatorOf(id) {
  return report.indicators.find((indicator) => indicator.id === id);
}

/**
 * @param {string} id
 * @returns {Promise<Lookup>}
 */
async function estimatesOf(id) {
  const indicator = indicatorOf(id);
  if (!indicator) return () => undefined;
  const pending = unpacked.get(id) ?? inflate(indicator.packed);
  unpacked.set(id, pending);
  const bytes = await pending;
  const size = bytes.length / 6;
  return (area, sex, age, quarter) => {
    const q = indicator.quarters.indexOf(quarter);
    const s = indicator.sexes.indexOf(sex);
    const a = indicator.ages.indexOf(age);
    if (Math.min(q, s, a) < 0) return undefined;
    const stratum = (q * indicator.sexes.length + s) * indicator.ages.length + a;
    const cell = stratum * report.areas.length + area;
    const [code, down, up] = [0, 2, 4].map(
      (plane) => bytes[plane * size + cell] * 256 + bytes[(plane + 1) * size + cell],
    );
    const [mean, lower, upper] = [code, code + down, code + up].map((x) => decode(x & 0xffff));
    return Number.isNaN(mean) ? undefined : { mean, lower, upper };
  };
}
