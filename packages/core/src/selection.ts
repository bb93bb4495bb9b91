import { InputError } from "./errors.js";
import { namesOf, type System } from "./system.js";

const KEYWORDS = ["name", "type", "resname", "model"] as const;
type Keyword = (typeof KEYWORDS)[number];

/** What a site is called. All molecules of one model with the same names share theirs. */
type Label = Readonly<Record<Keyword, string>>;

/** A topology's type gets this before it if a molecule has its name. */
const TYPE_PREFIX = "type.";
const MOST_LISTED = 40;

/**
 * The sites, in ascending order, that any of the selectors names. A selector is `all`; molecules by index from 0
 * (`7`, or `0-99` with both ends included); one of `name`, `type`, `resname` and `model` followed by values; or a bare
 * model (`tip4p`), site type (`tip4p.O`), name (`OW`) or residue (`SOL`). A bare word that reads both as a name and as
 * a type is refused unless those are the same sites.
 */
export function selectSites(system: System, selection: string | readonly string[]): Int32Array {
  const { count, firstSite } = system.molecules;
  const byMolecule = labelsByMolecule(system);
  const labels = [...new Set(byMolecule)].flat();
  const isSelected = new Uint8Array(system.sites.count);
  for (const selector of typeof selection === "string" ? [selection] : selection) {
    const range = moleculeRange(selector, count);
    if (range) isSelected.fill(1, firstSite[range[0]], firstSite[range[1] + 1]);
    const picked = new Set(range && byWord(selector, labels).length === 0 ? [] : pick(selector, labels, system));
    byMolecule.forEach((own, m) => own.forEach((label, s) => picked.has(label) && (isSelected[firstSite[m] + s] = 1)));
  }
  return system.sites.body.map((_, site) => site).filter((site) => isSelected[site]);
}

function labelsByMolecule(system: System): Label[][] {
  const known = new Map<object, Label[]>();
  return Array.from(system.molecules.type, (t, m) => {
    const type = system.moleculeTypes[t];
    const key = system.names?.[m] ?? type;
    const labels =
      known.get(key) ??
      namesOf(system, m).map(({ name, residue = type.name }, s) => {
        return { name, type: type.sites[s].type, resname: residue, model: type.name };
      });
    known.set(key, labels);
    return labels;
  });
}

function byWord(word: string, labels: readonly Label[]): Label[] {
  return labels.filter(({ model, type }) => word === "all" || word === model || word === type);
}

function byKeyword(keyword: Keyword, value: string, labels: readonly Label[]): Label[] {
  return labels.filter(
    (label) => label[keyword] === value || (keyword === "type" && label.type === TYPE_PREFIX + value),
  );
}

function pick(selector: string, labels: readonly Label[], system: System): Label[] {
  const plain = byWord(selector, labels);
  const [first, ...values] = selector.trim().split(/\s+/);
  const keyword = KEYWORDS.find((each) => each === first);
  if (keyword && values.length > 0 && plain.length === 0) {
    return values.flatMap((value) => {
      const found = byKeyword(keyword, value, labels);
      if (found.length > 0) return found;
      const cure = /^(and|or|not)$/.test(value)
        ? `Selections have no "${value}". A list of selectors takes the sites of them all.`
        : `Use one of: ${listOf(labels.map((label) => label[keyword]))}.`;
      throw new InputError({ reason: `The selection "${keyword} ${value}" matches nothing.`, cure });
    });
  }
  const [named, typed] = (["name", "type"] as const).map((each) => byKeyword(each, selector, labels));
  if (plain.length === 0 && named.length === 0) {
    const residues = byKeyword("resname", selector, labels);
    if (residues.length > 0) return residues;
    const words = listOf(labels.flatMap(({ model, type }) => [model, type]));
    throw new InputError({
      reason: `The selection "${selector}" matches nothing.`,
      cure: `Use all, a range of molecules within 0-${system.molecules.count - 1}, name, type or resname with a value, or one of: ${words}.`,
    });
  }
  if (plain.length === 0) return named;
  const isSame = named.length === plain.length && named.every((label, k) => label === plain[k]);
  if (isSame || named.length === 0 || typed.length === 0 || selector === "all" || system.prefersTypes) return plain;
  const readings = KEYWORDS.filter((each) => each !== "resname" && byKeyword(each, selector, labels).length > 0);
  throw new InputError({
    reason: `"${selector}" picks other sites as a name than as a type. The sites of that type are named ${listOf(typed.map(({ name }) => name))}.`,
    cure: `Write ${readings.map((each) => `"${each} ${selector}"`).join(" or ")}.`,
  });
}

function listOf(words: readonly string[]): string {
  const distinct = [...new Set(words)];
  return distinct.slice(0, MOST_LISTED).join(", ") + (distinct.length > MOST_LISTED ? " and more" : "");
}

function moleculeRange(selector: string, count: number): [first: number, last: number] | undefined {
  if (!/^\d+(\s*-\s*\d+)?$/.test(selector)) return undefined;
  const [first, last = first] = selector.split("-").map(Number);
  return first <= last && last < count ? [first, last] : undefined;
}
