import { exactRotor } from "@rb/rotors";
import { CELLEDONI, defineRotor } from "./define.js";

/** The free rotation in closed form. */
export const exact = defineRotor(
  "exact",
  CELLEDONI,
  "The free rotation in closed form, by elliptic functions.",
  {},
  exactRotor,
);
