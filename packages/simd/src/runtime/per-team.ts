import { teamOf, type Team } from "./team.js";

/**
 * Gives what `make` makes for a team and a key, which it does once. The team is the one that holds all the arrays.
 * If none does the result is undefined, and the caller's plain loop serves.
 */
export function perTeam<Key extends object, Made>(make: (team: Team, key: Key) => Made) {
  const made = once(make);
  return (key: Key, array: Float64Array, second = array, third = array): Made | undefined => {
    const team = teamOf(array);
    return team && team === teamOf(second) && team === teamOf(third) ? made(team, key) : undefined;
  };
}

/** The team's one copy of an array that never changes. */
export const mirrorOf = once((team, array: Float64Array) => team.store(Float64Array, array));

/** As `to.set(from)`, but on all threads if a team holds both. They must not overlap. */
export function copyNumbers(to: Float64Array, from: Float64Array): void {
  const copy = copyKernel(copyNumbers, to, from);
  if (copy && to.length >= from.length) copy(to, from);
  else to.set(from);
}

const copyKernel = perTeam((team) => {
  const kernel = team.kernel({ parameters: ["f64[]", "f64[]"], grain: 4096 }, (code, to, from) =>
    code.eachItem(4 * code.lanes("f64"), (items) => to.at(items[0]).store(from.at(items[0]).load(items.length))),
  );
  return (to: Float64Array, from: Float64Array) => team.share(kernel, from.length, to, from);
});

function once<Key extends object, Made>(make: (team: Team, key: Key) => Made): (team: Team, key: Key) => Made {
  const byTeam = new WeakMap<Team, WeakMap<Key, Made>>();
  return (team, key) => {
    let byKey = byTeam.get(team);
    if (!byKey) byTeam.set(team, (byKey = new WeakMap<Key, Made>()));
    if (!byKey.has(key)) byKey.set(key, make(team, key));
    return byKey.get(key) as Made;
  };
}
