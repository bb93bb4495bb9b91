import { InputError, type Path } from "../errors.js";
import type { Units } from "../units.js";
import type { Dimension } from "./option.js";
import { findUnit, UNITS_OF, type Unit } from "./unit-table.js";

const NUMBER_THEN_UNIT = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*)$/is;
const FACTOR = /^\s*([*/]?)\s*([\p{L}°]+)(?:(?:\^|\*\*)?(-?\d))?/u;

/** Reads text such as `2 fs`, `0.155 kcal/mol` or `1/ps` as a number in the run's units. */
export function parseQuantity(
  text: string,
  dimension: Dimension,
  units: Units,
  path?: Path,
): { value: number; bare: boolean } {
  const [own, ...others] = UNITS_OF[dimension];
  const fail = (reason: string, cure: string): never => {
    throw new InputError({ reason, cure, path });
  };
  // NFKC folds the Ångström and micro signs and superscripts into their plain forms.
  const plain = text.normalize("NFKC").replaceAll("−", "-").replace(/[·⋅]/g, "*").trim();
  if (/^[+-]?\d+,\d/.test(plain)) fail(`"${text}" has a comma.`, "Write a decimal point, and no thousands separator.");
  const [, digits, written] =
    NUMBER_THEN_UNIT.exec(plain) ?? fail(`"${text}" is not a number.`, `Write it like ${`1.5 ${own}`.trim()}.`);
  if (written === "") return { value: Number(digits), bare: true };
  if (dimension === "none") fail(`"${text}" is not a plain number.`, "Write it with no unit.");
  if (units.name === "reduced" && dimension !== "angle") {
    fail(`"${text}" has a unit, but the system is in reduced units.`, "Write a bare number.");
  }
  const accepted = `Use a unit such as ${(dimension === "any" ? ["Å", "kcal/mol", "kB*K"] : [own, ...others]).join(" or ")}.`;
  const given = parseUnit(written) ?? fail(`The unit "${written}" is not known.`, accepted);
  // A bare kJ or K is surely meant as an energy, and would be off by Avogadro's or Boltzmann's constant.
  if (dimension === "any" && (given.powers.mole || given.powers.temperature)) {
    fail(`"${written}" cannot be the unit of a parameter.`, accepted);
  }
  const target = dimension === "any" ? { size: 1, powers: given.powers } : parseUnit(own);
  if (!target || !sameDimension(given, target, dimension)) {
    const measured = dimension.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    return fail(`"${written}" is not a unit of ${measured}.`, accepted);
  }
  // Rounding off the conversion's last bits makes `9 Å` the very same number as `0.9`.
  const converted = Number(digits) * (given.size / target.size);
  const rounded = Number(converted.toPrecision(13));
  const isShort = given.size !== target.size && Math.abs(rounded - converted) <= 1e-15 * Math.abs(converted);
  return { value: isShort ? rounded : converted, bare: false };
}

/** The common unit in which a bare number would fall within the usual range. */
export function likelyUnit(value: number, dimension: Dimension, [low, high]: readonly number[]): string | undefined {
  const [own, ...others] = UNITS_OF[dimension];
  return others.find((unit) => {
    const meant = (value * (parseUnit(unit)?.size ?? NaN)) / (parseUnit(own)?.size ?? NaN);
    return meant >= low && meant <= high;
  });
}

function parseUnit(text: string): Unit | undefined {
  let rest = text
    .replace(/^1\s*\//, "/")
    .replace(/^g\s*\/\s*mol/, "amu")
    .replace(/\/\s*\(([^()/]*)\)/g, (_, divisors: string) => `/${divisors.trim().replace(/\s*\*\s*|\s+/g, "/")}`);
  let size = 1;
  const powers: Record<string, number> = {};
  while (rest.trim() !== "") {
    const match = FACTOR.exec(rest);
    const unit = match && findUnit(match[2]);
    if (!unit) return undefined;
    const power = Number(match.at(3) ?? 1) * (match[1] === "/" ? -1 : 1);
    size *= unit.size ** power;
    for (const [base, exponent] of Object.entries(unit.powers)) powers[base] = (powers[base] ?? 0) + exponent * power;
    rest = rest.slice(match[0].length);
  }
  return { size, powers };
}

function sameDimension(a: Unit, b: Unit, dimension: Dimension): boolean {
  const bases = Object.keys({ ...a.powers, ...b.powers });
  const radiansImplied = (dimension === "angularVelocity" || dimension === "angleStiffness") && !a.powers.angle;
  return bases.every((base) => (radiansImplied && base === "angle") || (a.powers[base] ?? 0) === (b.powers[base] ?? 0));
}
