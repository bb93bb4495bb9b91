import { objectFault, type ForceTerm, type ObjectSpec } from "@rb/core";

const SWITCH = { type: "boolean", optional: true } as const;
const TERM: ObjectSpec = { parts: { type: "array" }, chosen: { type: "object", optional: true } };
const PART: ObjectSpec = { kind: { type: "choice", choices: ["pair", "direct"] }, name: { type: "text" } };
const PARTS: Readonly<Record<"pair" | "direct", ObjectSpec>> = {
  pair: {
    energy: { type: "text" },
    cutoff: { type: "number", above: 0 },
    reach: { type: "function", optional: true },
    cutoffBy: { type: "choice", choices: ["site", "molecule"], optional: true },
    modifier: { type: "choice", choices: ["none", "shift", "force-shift", "switch", "cubic-switch"], optional: true },
    switchStart: { type: "number", optional: true },
    table: { type: "list", of: { type: "list", of: { type: "number" }, length: 2 }, optional: true },
    scale14: {
      type: "either",
      forms: [{ type: "choice", choices: ["lj", "coulomb"] }, { type: "number" }],
      optional: true,
    },
    parameters: { type: "function" },
  },
  direct: { external: SWITCH, withinBodies: SWITCH, threaded: SWITCH, add: { type: "function" } },
};

/** The engine does not import the code for these kinds, so that only the programs that use it carry it. */
export function uncompiledFault(part: unknown, where: string): string | undefined {
  const kind = (part as { kind?: unknown } | null | undefined)?.kind;
  const compiler = kind === "three-body" ? "threeBody" : kind === "neighbours" && "overNeighbours";
  return compiler ? `${where} must be passed through ${compiler}(part, plan) of @rb/forcefields` : undefined;
}

/**
 * Why this is no `ForceTerm`, if so, as a clause. A program in JavaScript has had no compiler to tell.
 * @param inspect A further check of each part.
 */
export function termFault(
  term: ForceTerm,
  name: string,
  inspect?: (part: object, spec: ObjectSpec, name: string) => string | undefined,
): string | undefined {
  const partFault = (part: ForceTerm["parts"][number], index: number): string | undefined => {
    const where = `${name}.parts[${index}]`;
    return (
      uncompiledFault(part, where) ??
      objectFault(part, PART, where) ??
      inspect?.(part, PARTS[part.kind], where) ??
      objectFault(part, PARTS[part.kind], where)
    );
  };
  return objectFault(term, TERM, name) ?? term.parts.map(partFault).find(Boolean);
}
