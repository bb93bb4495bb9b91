import { InputError, type Site, type System, type ThreeBodyPart } from "@rb/core";
import { range } from "@rb/simd";
import { allTraits } from "../pairs/interactions.js";

/** `parameters` is asked about every three kinds. */
const MOST_KINDS = 100;
/** Two columns that no expression can name: 1 where the three sites interact, and where they do so in the other order. */
export const ACTIVE = "(active)";
export const EXCHANGED = "(exchanged)";

type Values = Readonly<Record<string, number>>;

/** Three kinds of site that interact, the central one first, and their parameters in either order of the others. */
export interface Triplet {
  readonly kinds: readonly number[];
  readonly name: string;
  readonly forward: Values | undefined;
  readonly backward: Values | undefined;
}

/** A part's parameters, over the classes of the sites that it acts on. */
export interface TripletTable {
  readonly triplets: readonly Triplet[];
  readonly classCount: number;
  /** For each site of the system, or -1. */
  readonly siteClass: Int32Array;
  /** What all triplets share. */
  readonly constants: Values;
  /** The names of the rest, and their values by the three classes and the name. */
  readonly columns: readonly string[];
  readonly values: Float64Array;
}

export function tabulateTriplets(part: ThreeBodyPart, subject: string, system: System): TripletTable {
  const { kinds, ofTypes } = classify(system, subject);
  const triplets: Triplet[] = [];
  kinds.forEach((centre, i) =>
    kinds.forEach((a, j) =>
      kinds.forEach((b, k) => {
        if (centre.fixed && a.fixed && b.fixed) return;
        const forward = part.parameters(centre.site, a.site, b.site);
        const backward = part.parameters(centre.site, b.site, a.site);
        const name = `${a.site.type}, ${centre.site.type} (central) and ${b.site.type}`;
        if (forward ?? backward) triplets.push({ kinds: [i, j, k], name, forward, backward });
      }),
    ),
  );
  const rows = triplets.map(({ forward, backward }): Values => ({ ...(forward ?? backward), [EXCHANGED]: +!forward }));
  const names = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  rows.forEach((row, t) => {
    const bad = names.find((name) => !Number.isFinite(row[name]));
    if (bad === undefined) return;
    throw new InputError({
      reason: `${subject} has ${bad} = ${row[bad]} for the sites ${triplets[t].name}.`,
      cure: "Give every parameter a finite value for each three sites that interact.",
    });
  });
  const classes = [...new Set(triplets.flatMap((triplet) => triplet.kinds))];
  const classOf = range(kinds.length).map((kind) => classes.indexOf(kind));
  const varying = names.filter((name) => rows.some((row) => row[name] !== rows[0][name]));
  const columns = triplets.length < classes.length ** 3 ? [...varying, ACTIVE] : varying;
  const values = new Float64Array(classes.length ** 3 * columns.length);
  triplets.forEach((triplet, t) => {
    const entry = triplet.kinds.reduce((index, kind) => index * classes.length + classOf[kind], 0);
    columns.forEach((name, k) => (values[entry * columns.length + k] = name === ACTIVE ? 1 : rows[t][name]));
  });
  return {
    triplets,
    classCount: classes.length,
    siteClass: Int32Array.from([...system.molecules.type].flatMap((t) => ofTypes[t].map((kind) => classOf[kind]))),
    constants: Object.fromEntries(names.filter((name) => !varying.includes(name)).map((name) => [name, rows[0][name]])),
    columns,
    values,
  };
}

function classify({ moleculeTypes }: System, subject: string) {
  const kinds: { site: Site; fixed?: boolean }[] = [];
  const known = new Map<string, number>();
  const ofTypes = moleculeTypes.map((type) =>
    type.sites.map((site) => {
      const key = JSON.stringify(allTraits(type, site));
      const kind = known.get(key) ?? kinds.push({ site, fixed: type.fixed }) - 1;
      known.set(key, kind);
      return kind;
    }),
  );
  if (kinds.length <= MOST_KINDS) return { kinds, ofTypes };
  throw new InputError({
    reason: `${subject} serves at most ${MOST_KINDS} different sites, and the system has ${kinds.length}.`,
    cure: "Give sites that are alike the same name, type and parameters.",
  });
}
