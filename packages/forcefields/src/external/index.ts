import type { Method } from "@rb/core";
import { distance } from "./distance.js";
import { gravityGradient } from "./gravity-gradient.js";
import { oneBody } from "./one-body.js";
import { trap } from "./trap.js";
import { electricField, gravity } from "./uniform-fields.js";
import { harmonicWall, wall93 } from "./walls.js";

/** Fields, restraints and walls. */
export const externalMethods: readonly Method<"force">[] = [
  gravity,
  electricField,
  trap,
  distance,
  harmonicWall,
  wall93,
  oneBody,
  gravityGradient,
];
