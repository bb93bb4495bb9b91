import type { Method, MethodChoice } from "@rb/core";
import { Registry } from "../src/registry.js";

type Options = Record<string, unknown>;

/** Couplings near the test systems' own time scale, by the name of the option. */
const COUPLINGS: Options = { couplingTime: 0.7, friction: 1, frequency: 1 };

/** The options that change the algorithm, beside the defaults. */
const VARIANTS: Record<string, Options[]> = {
  "langevin-b": [{ friction: 0, sharedFriction: 4 }],
  "langevin-a": [{ friction: 1, rotationalFriction: 0 }],
  "nose-poincare": [{ form: "np99" }],
  "nose-hoover-chain": [{ scope: "local" }],
  gaussian: [{ algorithm: "ta2" }],
};

/** In place of the couplings. */
const OWN: Record<string, Options> = { "gradient-langevin": { relaxationTime: 0.5 } };

/** Every thermostat of the registry, with options that suit the sampling checks. */
export function samplingCases(): { method: Method; options: Options; isVariant: boolean; integrator?: MethodChoice }[] {
  return new Registry().ofKind("thermostat").flatMap((method) => {
    const suited = Object.entries(COUPLINGS).filter(([key]) => key in method.options);
    const base = method.name in OWN ? OWN[method.name] : Object.fromEntries(suited);
    const variants = method.name in VARIANTS ? VARIANTS[method.name] : [];
    const integrators = method.name === "bussi" ? [{ method: "ps1" }, { method: "ps2" }] : [];
    return [
      ...[{}, ...variants].map((variant, k) => ({ method, options: { ...base, ...variant }, isVariant: k > 0 })),
      ...integrators.map((integrator) => ({ method, options: base, isVariant: false, integrator })),
    ];
  });
}
