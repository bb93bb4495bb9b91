import type { DirectPart, Precision } from "@rb/core";
import { Team, teamOf, type Real } from "@rb/simd";

type Sum = DirectPart["add"];

/** In bytes. */
export const CACHE_LINE = 64;

/** The type in which a precision does the arithmetic of pairs and meshes. */
export function realOf(precision: Precision): Real {
  return precision === "mixed" ? "f32" : "f64";
}

export function allocateReals(team: Team, type: Real, length: number): Float32Array | Float64Array {
  return type === "f32" ? team.allocate(Float32Array, length) : team.allocate(Float64Array, length);
}

/**
 * A part's sum that kernels do. They are written on first use, for the team that holds the sites' positions and forces.
 * A caller with arrays of its own is served through copies, on one thread.
 */
export function onTeam(write: (team: Team) => Sum): Sum {
  const sums = new WeakMap<Team, Sum>();
  let copying: Sum | undefined;
  return (at, out, want) => {
    const team = teamOf(out.siteForce);
    if (!team || team !== teamOf(at.sitePosition)) {
      return (copying ??= throughCopies(write, out.siteForce.length))(at, out, want);
    }
    let sum = sums.get(team);
    if (!sum) sums.set(team, (sum = write(team)));
    return sum(at, out, want);
  };
}

function throughCopies(write: (team: Team) => Sum, length: number): Sum {
  const team = new Team();
  const [sitePosition, siteForce] = [0, 1].map(() => team.allocate(Float64Array, length));
  const sum = write(team);
  return (at, out, want) => {
    sitePosition.set(at.sitePosition);
    siteForce.set(out.siteForce);
    const energy = sum({ ...at, sitePosition }, { ...out, siteForce }, want);
    out.siteForce.set(siteForce);
    return energy;
  };
}
