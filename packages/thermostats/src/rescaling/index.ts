import type { Method } from "@rb/core";
import { langevinA, langevinB } from "./davidchack.js";
import { noseHoover } from "./nose-hoover.js";
import { berendsen, bussi } from "./relaxation.js";

export { langevinB };
export { noseCoupling } from "./nose-coupling.js";
export { ThermalMotion } from "./thermal-motion.js";

/** The baths that scale momenta. */
export const rescalingMethods: readonly Method<"thermostat">[] = [bussi, berendsen, noseHoover, langevinA, langevinB];
