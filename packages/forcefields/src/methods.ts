import { ewald, pme } from "./ewald/charge-method.js";
import { dipolePme, dipoleEwald } from "./ewald/dipole-method.js";
import { distance } from "./external/distance.js";
import { gravityGradient } from "./external/gravity-gradient.js";
import { oneBody } from "./external/one-body.js";
import { trap } from "./external/trap.js";
import { gravity, electricField } from "./external/uniform-fields.js";
import { harmonicWall, lj93Wall } from "./external/walls.js";
import { bonded } from "./listed/bonded.js";
import { alanineDipeptide } from "./models/alanine-dipeptide.js";
import { ch2cl2StandIn } from "./models/dichloromethane.js";
import { qSpcFw, partridgeSchwenke, tolueneDumbbell } from "./models/jointed.js";
import { mw, mwPotential } from "./models/mw.js";
import { co2, n2, methanol, benzene, argon, na, cl } from "./models/small-molecules.js";
import { spc, spce, tip3p, tip4p, tip4p2005, tip4pEw, tip4pIce, opc, tip5p } from "./models/water.js";
import { obc2, hct } from "./solvent/generalized-born.js";
import { buckingham } from "./terms/buckingham.js";
import { reactionField, directCoulomb, dampedShiftedForce } from "./terms/coulomb.js";
import { dipoleReactionField, directDipole } from "./terms/dipole.js";
import { gayBerne } from "./terms/gay-berne.js";
import { lj, softSphere, wca } from "./terms/lennard-jones.js";
import { pair } from "./terms/pair.js";

/** The built-in force terms. */
export const forceMethods = [
  lj,
  pme,
  ewald,
  reactionField,
  directCoulomb,
  dampedShiftedForce,
  softSphere,
  wca,
  buckingham,
  dipolePme,
  dipoleEwald,
  dipoleReactionField,
  directDipole,
  gayBerne,
  pair,
  mwPotential,
  obc2,
  hct,
  bonded,
  gravity,
  electricField,
  trap,
  distance,
  harmonicWall,
  lj93Wall,
  oneBody,
  gravityGradient,
] as const;

/** The built-in molecules. */
export const modelMethods = [
  spc,
  spce,
  tip3p,
  tip4p,
  tip4p2005,
  tip4pEw,
  tip4pIce,
  opc,
  tip5p,
  mw,
  co2,
  n2,
  methanol,
  benzene,
  argon,
  na,
  cl,
  qSpcFw,
  partridgeSchwenke,
  tolueneDumbbell,
  alanineDipeptide,
  ch2cl2StandIn,
] as const;
