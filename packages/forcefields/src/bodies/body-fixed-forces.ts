import type { System } from "@rb/core";
import type { Team } from "@rb/simd";
import { cutIntoPieces, Piece } from "./pieces.js";

/**
 * A function that adds forces on sites which are constant in their bodies' frames. Its arrays are the team's.
 * @param forcesOf Three numbers for each site of a molecule type.
 */
export function bodyFixedForces(
  team: Team,
  system: System,
  forcesOf: (type: number) => Float64Array,
): (orientation: Float64Array, siteForce: Float64Array) => void {
  const { table, heads, tails } = cutIntoPieces(team, system, forcesOf);
  const options = { parameters: ["i32[]", "f64[]", "f64[]", "f64[]"], key: "body-fixed forces" } as const;
  const kernel = team.kernel(options, (code, records, entries, orientation, siteForce) =>
    code.for(code.first, code.end, 1, (index) => {
      const piece = new Piece(code, records, entries, index);
      piece.ifAtom(
        () => undefined,
        () => {
          const turn = piece.rotation(orientation);
          piece.eachSite((site, force) => siteForce.bytesOn(site).accumulate(turn(force)));
        },
      );
    }),
  );
  const lists = [heads, tails];
  return (orientation, siteForce) => {
    for (const { records, cuts } of lists) {
      for (let queue = 0; queue < cuts.length - 1; queue++) {
        team.post(queue, kernel, cuts[queue], cuts[queue + 1], records, table, orientation, siteForce);
      }
    }
    team.finish();
  };
}
