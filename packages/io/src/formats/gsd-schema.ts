import { BONDED_KINDS } from "../bonded.js";

/** Our own addition to HOOMD-blue's schema, which has steps but no times. */
export const TIME_CHUNK = "log/rb/time";

/** Unless it is told otherwise, HOOMD-blue writes these in the first frame alone, although they go on changing. */
export const MOMENTUM_CHUNKS = ["particles/velocity", "particles/angmom", "particles/image"];

/** The chunks that we read and write. */
export function chunkNames(): string[] {
  const particles =
    "N types typeid type_shapes mass charge body moment_inertia position orientation velocity angmom image";
  return [
    ...["step", "dimensions", "box"].map((name) => `configuration/${name}`),
    ...particles.split(" ").map((name) => `particles/${name}`),
    ...BONDED_KINDS.flatMap(([kind]) => ["N", "types", "typeid", "group"].map((name) => `${kind}/${name}`)),
    TIME_CHUNK,
  ];
}
