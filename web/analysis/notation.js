// How a job's values are written in a one-line form field. Whatever has no shorter form is written as JSON.

/** @typedef {{write: (value: any) => string, read: (text: string) => unknown}} Notation */

/**
 * Splits at the commas that stand outside all brackets, so that "min(x, y), 0" has two parts.
 * @param {string} text
 */
function parts(text) {
  const found = [""];
  let depth = 0;
  for (const character of text) {
    depth += Number("([{".includes(character)) - Number(")]}".includes(character));
    if (character === "," && depth === 0) found.push("");
    else found[found.length - 1] += character;
  }
  return found.map((part) => part.trim()).filter(Boolean);
}

/**
 * A number, JSON, or else the text itself, which the server takes as an expression or refuses with a reason.
 * @param {string} text
 * @returns {unknown}
 */
function item(text) {
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number.isFinite(Number(text)) ? Number(text) : text;
  try {
    return /^([[{]|(null|true|false)$)/.test(text) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

/** @param {unknown} value */
function written(value) {
  if (typeof value === "number" && Math.abs(value) >= 1e6) return value.toExponential().replace("e+", "e");
  return typeof value === "string" ? value : JSON.stringify(value);
}

/** @param {unknown} value */
const listed = (value) => (Array.isArray(value) ? value.map(written).join(", ") : written(value));

/** @satisfies {Record<string, Notation>} */
export const NOTATIONS = {
  text: { write: written, read: (text) => text },
  words: { write: listed, read: (text) => text.split(",").map((word) => word.trim()).filter(Boolean) },
  list: { write: listed, read: (text) => parts(text).map(item) },
  value: {
    write: (value) => (Array.isArray(value) && value.length > 1 ? listed(value) : written(value)),
    read: (text) => (parts(text).length > 1 ? parts(text).map(item) : item(parts(text)[0] ?? text)),
  },
  points: {
    write: (value) => (Array.isArray(value) ? value.map(listed).join("; ") : written(value)),
    read: (text) => text.split(";").filter((point) => point.trim()).map((point) => parts(point).map(item)),
  },
  sides: {
    write: (value) => [value].flat()
      .map((on) => (on?.side !== undefined && on.patch !== undefined ? `${on.patch}:${on.side}` : written(on)))
      .join(", "),
    read(text) {
      const sides = parts(text).map((part) => {
        const [, patch, side] = /^(\d+)\s*:\s*(\w+)$/.exec(part) ?? [];
        return side ? { patch: Number(patch), side } : item(part);
      });
      return sides.length === 1 ? sides[0] : sides;
    },
  },
};
