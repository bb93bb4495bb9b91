import {
  copyConfiguration,
  copyForceBuffer,
  createForceBuffer,
  createState,
  type Configuration,
  type Forces,
  type System,
} from "@rb/core";
import { areEqual } from "@rb/math";

/**
 * Two views of one `Forces`. If the next evaluation after one of the first is of the second, at the same
 * configuration, it is copied. So an integrator starts afresh from a barostat's accepted move at no cost, and with the
 * same bits.
 */
export function shareEvaluation(system: System, forces: Forces): [first: Forces, second: Forces] {
  const [place, result] = [createState(system, null), createForceBuffer(system, forces)];
  let isKept = false;
  const probe: Forces["probe"] = (at, out, want) => {
    isKept = false;
    forces.probe(at, out, want);
  };
  const keep: Forces["evaluate"] = (at, out, want) => {
    forces.evaluate(at, out, want);
    copyConfiguration(place, at);
    copyForceBuffer(result, out);
    isKept = want === "all";
  };
  const reuse: Forces["evaluate"] = (at, out, want) => {
    if (isKept && isSame(at, place)) copyForceBuffer(out, result);
    else forces.evaluate(at, out, want);
    isKept = false;
  };
  return [
    { ...forces, probe, evaluate: keep },
    { ...forces, probe, evaluate: reuse },
  ];
}

function isSame(a: Readonly<Configuration>, b: Readonly<Configuration>): boolean {
  return a.box === b.box && areEqual(a.position, b.position) && areEqual(a.orientation, b.orientation);
}
