/** Figures as text, written as the command line writes them. */

/** @type {Intl.NumberFormat[]} */
const FORMATS = [0, 1, 2].map(
  (digits) => new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

/** @param {number} value */
export function figure(value, digits = 0) {
  return FORMATS[digits].format(value);
}

/** @param {number} value */
export function signed(value, digits = Math.abs(value) < 100 ? 1 : 0) {
  const size = figure(Math.abs(value), digits);
  return /[1-9]/.test(size) ? `${value < 0 ? "−" : "+"}${size}` : "±0";
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function count(number, noun, plural = `${noun}s`) {
  return `${figure(number)} ${number === 1 ? noun : plural}`;
}
