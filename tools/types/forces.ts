// What the compiler must refuse of forces, and accept.
import { createForces, lj, pme, spc, trap } from "@rb/forcefields";
import { fromArrays } from "@rb/systems";

const start = fromArrays({ positions: [0, 0, 0], masses: 1 });
await createForces({ own: (x, forces) => (forces[0] = x[0]), trap: trap({ stiffness: 1 }), coulomb: false }, start);
// @ts-expect-error A misspelt modifier.
lj({ modifier: "swich" });
// @ts-expect-error A misspelt key.
pme({ cutof: 1 });
// @ts-expect-error A factory that is not called.
await createForces({ lj }, start);
// @ts-expect-error A model is no force.
await createForces({ lj: spc() }, start);
// @ts-expect-error A function that returns no energy.
await createForces({ own: () => undefined }, start);
