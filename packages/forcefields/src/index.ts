export { createForces } from "./create-forces.js";
export { forceMethods, modelMethods } from "./methods.js";

export { dipolePme, dipoleEwald } from "./ewald/dipole-method.js";
export { ewald } from "./ewald/ewald.js";
export { pme } from "./ewald/pme.js";
export { distance } from "./external/distance.js";
export { gravityGradient } from "./external/gravity-gradient.js";
export { oneBody } from "./external/one-body.js";
export { trap } from "./external/trap.js";
export { gravity, electricField } from "./external/uniform-fields.js";
export { harmonicWall, lj93Wall } from "./external/walls.js";
export { bonded } from "./listed/bonded.js";
export { obc2, hct } from "./solvent/generalized-born.js";
export { reactionField, directCoulomb, dampedShiftedForce } from "./terms/coulomb.js";
export { dipoleReactionField, directDipole } from "./terms/dipole.js";
export { gayBerne } from "./terms/gay-berne.js";
export { lj } from "./terms/lj.js";
export { pair } from "./terms/pair.js";
export { softSphere } from "./terms/soft-sphere.js";
export { wca } from "./terms/wca.js";

export { alanineDipeptide } from "./models/alanine-dipeptide.js";
export { ch2cl2StandIn } from "./models/dichloromethane.js";
export { qSpcFw, partridgeSchwenke, tolueneDumbbell } from "./models/jointed.js";
export { co2, n2, methanol, benzene, argon, na, cl } from "./models/small-molecules.js";
export { spc, spce, tip3p, tip4p, tip4p2005, tip4pEw, tip4pIce, opc, tip5p } from "./models/water.js";
