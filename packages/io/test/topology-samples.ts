import { InputError } from "@rb/core";
import { bytesSource, readTopology } from "../src/index.js";

export const FIELD = `
[ defaults ]
1 2 yes 0.5 0.8

[ atomtypes ]
CT CX 6 12.011 0.0 A 0.35 0.27
HC HX 1 1.008 0.0 A 0.25 0.12
OH 15.999 -0.5 A 0.31 0.71
M 0 0 V 0 0

[ bondtypes ]
CX CX 1 0.153 224262.4
HX CX 1 0.109 284512.0
CX OH 1 0.141 267776.0

[ angletypes ]
CX CX HX 1 110.7 313.8
CX CX OH 1 109.5 418.4

[ dihedraltypes ]
X CX CX X 9 0 0.65 3
HX CX CX OH 9 0 1.05 1
HX CX CX OH 9 180 0.2 2
`;

export const CHAIN = `
#include "field.itp"
#define bend 100.0 \\
  500.0

[ moleculetype ]
chain 3 ; a comment

[ atoms ]
1 HC 1 R H1 1 0.25
2 CT 1 R C1 1 0.1
3 CT 1 R C2 1 0.15 13.0
4 OH 1 R O 1

[ bonds ]
1 2 1
2 3 1
3 4

[ pairs ]
1 4 1

[ angles ]
1 2 3 1
#ifdef STIFF
2 3 4 1 bend
#else
2 3 4 1
#endif

[ dihedrals ]
4 3 2 1 9

[ molecules ]
chain 2
`;

/** Carbon dioxide as GROMACS users build it: two masses with the right moment of inertia carry three virtual sites. */
export const DUMMY_MASSES = `
#include "field.itp"
[ moleculetype ]
CO2 2
[ atoms ]
1 M 1 CO2 M1 1 0 22.0049
2 M 1 CO2 M2 1 0 22.0049
3 CT 1 CO2 C 1 0.7 0
4 OH 1 CO2 O1 1 -0.35 0
5 OH 1 CO2 O2 1 -0.35 0
[ constraints ]
1 2 1 0.197825
[ virtual_sites2 ]
3 1 2 1 0.5
4 1 2 1 -0.086377
5 2 1 1 -0.086377
[ exclusions ]
3 4 5
4 5
`;

export function read(text, { files = {}, ...options } = {}) {
  const all = { "a.top": text, "field.itp": FIELD, ...files };
  const open = (path) => {
    if (!Object.hasOwn(all, path)) throw new InputError({ reason: "No such file.", cure: "" });
    return bytesSource(path, all[path]);
  };
  return readTopology("a.top", { open, warn: () => undefined, ...options });
}
