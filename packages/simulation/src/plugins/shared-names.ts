import { looseName, type Method } from "@rb/core";

/**
 * The models and force terms of the first release. A run file with a plug-in that has any other name may be older than
 * rb's method of that name, so there the plug-in's holds. The list is never added to.
 */
const FIRST_NAMES: Partial<Record<Method["kind"], string>> = {
  model:
    "spc spce tip3p tip4p tip4p-2005 tip4p-ew tip4p-ice opc tip5p co2 n2 methanol benzene argon na cl q-spc-fw partridge-schwenke toluene-dumbbell alanine-dipeptide ch2cl2-stand-in",
  force:
    "lj coulomb:pme coulomb:ewald coulomb:reaction-field coulomb:direct coulomb:damped-shifted-force softSphere wca dipole:ewald dipole:reaction-field dipole:direct gayBerne pair generalizedBorn:obc2 generalizedBorn:hct bonded gravity electricField trap distance wall:harmonic wall:lj-9-3 oneBody gravityGradient",
};

/** Whether a built-in method gives its name up to a plug-in's. */
export function yieldsName({ kind, term, name }: Method): boolean {
  return FIRST_NAMES[kind]?.split(" ").includes(term ? `${term}:${name}` : name) === false;
}

/** What stands before the slash for a plug-in: its package's name, or its file's without the ending. */
export function prefixOf(listed: string): string {
  if (!/^[./]/.test(listed)) return listed;
  const steps = listed.replace(/\.[cm]?[jt]s$/, "").split("/");
  return steps.findLast((step) => !/^(index|dist|src|lib|\.*)$/.test(step)) ?? "index";
}

export function withPrefix(prefix: string, model: Method): Method {
  return { ...model, name: `${prefix}/${model.name}` };
}

export function isSameModelName(a: Method, b: Method): boolean {
  return a.kind === "model" && b.kind === "model" && looseName(a.name) === looseName(b.name);
}

/** Stands under a name that several models have, and refuses it with their full names. */
export function ambiguousModel(name: string, meanings: readonly Method[]): Method {
  const names = meanings.map((model) => model.name).join(" or ");
  const problem = {
    reason: `The model "${name}" could be ${names}.`,
    cure: `Write one of these, or say under models which it is, like ${name}: { from: ${meanings[0].name} }.`,
  };
  // It takes their options, so that the name is what is refused.
  const options = meanings.flatMap((model) => Object.entries(model.options));
  return {
    ...meanings[0],
    name,
    summary: `Write ${names}.`,
    citations: [],
    options: Object.fromEntries(options.map(([key, option]) => [key, { ...option, optional: true }])),
    refuse: () => problem,
  };
}
