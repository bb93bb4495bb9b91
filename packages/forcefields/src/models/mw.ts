import { defineMethod, KILOCALORIE, type Site } from "@rb/core";
import { threeBody } from "../many-body/three-body.js";
import { builtInModel } from "./built-in.js";

const [source, citation] = ["Molinero 2009", "Molinero & Moore, J. Phys. Chem. B 113, 4008 (2009)"];
const [eps, s] = [6.189 * KILOCALORIE, 0.23925];
/** The energy ends at 1.8 σ, where its exponents have a pole. From here on it is under 1e-16 ε. */
const cutoff = 1.775 * s;
const PAIR = "7.049556277 * eps * (0.6022245584 * (s / r)^4 - 1) * exp(s / (r - 1.8 * s))";
const TRIPLET = "lambda * eps * (cos + 1/3)^2 * exp(1.2 * s / (r1 - 1.8 * s)) * exp(1.2 * s / (r2 - 1.8 * s))";
const BEAD = { name: "W", type: "mW", element: "O", mass: 18.015, sigma: s, position: [0, 0, 0] } as const;
const UNFIT = {
  reason: "It needs sites of the type mW, and units: md.",
  cure: "Use the model mw, or remove the term.",
};
const isBead = ({ type }: Site): boolean => type === "mW";
const create = () => ({ sites: [BEAD], terms: ["mwPotential"] });

/** Water as one bead, which needs the term `mwPotential`. */
export const mw = builtInModel({ name: "mw", source, citation, summary: "Water as one bead.", create });

/** Stillinger and Weber's potential with the parameters of mW, between sites of the type `mW`. */
export const mwPotential = defineMethod({
  kind: "force",
  name: "mwPotential",
  source,
  citations: [citation],
  summary: "The two-body and three-body energy of mW water.",
  serves: ["plane"],
  claims: () => ({ standsFor: [] }),
  options: { lambda: { type: "number", min: 0, default: 23.15, summary: "The strength of the three-body part." } },
  refuse: (_, { system: { units, moleculeTypes } }) =>
    units.name === "md" && moleculeTypes.some(({ sites }) => sites.some(isBead)) ? undefined : UNFIT,
  create({ lambda }, plan) {
    const parameters = (...sites: Site[]) => (sites.every(isBead) ? { eps, s, lambda } : undefined);
    const triplets = threeBody({ name: "triplets", energy: TRIPLET, cutoff, parameters }, plan);
    return { parts: [{ kind: "pair", name: "pairs", energy: PAIR, cutoff, parameters }, triplets] };
  },
});
