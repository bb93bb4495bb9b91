import type { Method } from "@rb/core";
import { gravityGradient } from "./gravity-gradient.js";
import { trap } from "./trap.js";
import { electricField, gravity } from "./uniform-fields.js";

/** The terms that act on each body from outside. */
export const externalMethods: readonly Method<"force">[] = [gravity, electricField, trap, gravityGradient];
