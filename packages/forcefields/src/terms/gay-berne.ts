import { refusal, type NumberOption, type PairPart, type Site } from "@rb/core";
import { defineTerm } from "./define.js";
import { chosenEnding, pairOptions, resolveEnding } from "./ending.js";
import { longest, wellReach } from "./reach.js";
import { ModelSites } from "./selection.js";
import { checkTurning } from "./turning.js";

/**
 * The formula has a pole where two particles overlap by a whole width, and falls again within it. From this share of
 * the width before the pole, at 6.7e7 times the depth, the wall goes on as a straight line, so overlaps are pushed apart.
 */
const WALL = 0.25;

function bySite<const Number extends NumberOption>(number: Number, summary: string) {
  return { type: "either", forms: [number, { type: "map", of: number }], summary } as const;
}

const length = { type: "number", dimension: "length", above: 0 } as const;
const ratio = { type: "number", above: 0 } as const;

interface Particle {
  readonly sigma0: number;
  readonly epsilon0: number;
  readonly kappa: number;
  readonly kappaPrime: number;
  readonly width: number;
}

/**
 * Gay & Berne's potential, with the contact distance of unlike particles from Cleaver, Care, Allen & Neal,
 * Phys. Rev. E 54, 559 (1996). Each particle brings its own χ′ to the depth.
 */
export const gayBerne = defineTerm({
  name: "gayBerne",
  serves: ["plane"],
  source: "Gay 1981",
  citations: ["Gay & Berne, J. Chem. Phys. 74, 3316 (1981)"],
  summary: "Uniaxial ellipsoids along the sites' axes: rods, discs, spheres and their mixtures.",
  claims: () => ({ standsFor: ["epsilon"] }),
  options: {
    sigma0: {
      ...bySite(length, "The breadth: a number, or values by model or site type. Left out, it is each site's sigma."),
      optional: true,
    },
    epsilon0: {
      ...bySite(
        { type: "number", dimension: "energy", min: 0 },
        "The depth when crossed. Left out, it is each site's epsilon.",
      ),
      optional: true,
    },
    kappa: bySite(ratio, "Length over breadth: above 1 for a rod, and below for a disc."),
    kappaPrime: bySite(ratio, "The depth side by side over that end to end."),
    mu: { type: "number", default: 2, summary: "The power of the factor that depends on the direction between sites." },
    nu: { type: "number", default: 1, summary: "The power of the factor that depends on the angle between axes." },
    width: {
      ...bySite(length, "The width of the well. Left out, it is sigma0. Discs often take their thickness."),
      optional: true,
    },
    ...pairOptions,
  },
  prepare(options, plan) {
    const { mu, nu, between } = options;
    const sites = new ModelSites(plan.system);
    const inOrder = sites.ordered(between);
    const [sigma0, epsilon0, kappa, kappaPrime, width] = (
      ["sigma0", "epsilon0", "kappa", "kappaPrime", "width"] as const
    ).map((key) => {
      const given = options[key];
      return typeof given === "object" ? sites.bySite(given, [key]) : () => given;
    });
    const kinds = sites.kinds();
    const particles = new Map<Site, Particle>();
    for (const site of sites.all.filter((a) => kinds.some((b) => inOrder(a, b) || inOrder(b, a)))) {
      const required = (key: string, value: number | undefined): number => {
        if (value !== undefined) return value;
        const cure = "Give it one, or leave the site out of the term with between.";
        throw refusal(`The site ${site.type} has no ${key}.`, cure, key);
      };
      const breadth = required("sigma0", sigma0(site) ?? (site.sigma || undefined));
      particles.set(site, {
        sigma0: breadth,
        epsilon0: required("epsilon0", epsilon0(site) ?? (site.epsilon || undefined)),
        kappa: required("kappa", kappa(site)),
        kappaPrime: required("kappaPrime", kappaPrime(site)),
        width: width(site) ?? breadth,
      });
    }
    const parameters = sites.restrict((a, b) => {
      const [i, j] = [particles.get(sites.original(a)), particles.get(sites.original(b))];
      return i && j && i.epsilon0 * j.epsilon0 > 0 ? pairParameters(i, j, mu) : undefined;
    }, between);
    const size = (particle: Particle): number => particle.sigma0 * Math.max(1, particle.kappa);
    const ending = resolveEnding(options, plan, () =>
      longest(
        [...particles.values()].map((each) => wellReach(plan.system.units, each.width, each.epsilon0, size(each))),
      ),
    );
    for (const [a, i] of particles) {
      for (const [b, j] of particles) {
        const contact = rootMeanSquare(size(i), size(j));
        if (ending.cutoff > contact || !parameters(a, b)) continue;
        const reason = `The sites ${a.type} and ${b.type} can touch ${Number(contact.toPrecision(4))} apart, and the cut-off is ${ending.cutoff}.`;
        throw refusal(reason, "Give a cutoff longer than that. One more sigma0 is usual.", "cutoff");
      }
    }
    const warnOfFrozen = checkTurning(plan, (site) => {
      const particle = particles.get(site);
      return particle !== undefined && (particle.kappa !== 1 || particle.kappaPrime !== 1);
    });
    const part: PairPart = { kind: "pair", name: "pairs", energy: energyOf(mu, nu), ...ending, parameters };
    const shapeOf = (site: Site): { breadth: number; length: number } | undefined => {
      const particle = particles.get(site);
      return particle && { breadth: particle.sigma0, length: particle.sigma0 * particle.kappa };
    };
    return () => {
      warnOfFrozen();
      return { parts: [part], chosen: chosenEnding(ending), shapeOf };
    };
  },
});

function energyOf(mu: number, nu: number): string {
  const form = (i: string, j: string): string =>
    `(1 - (${i} * cosI^2 + ${j} * cosJ^2 - 2 * ${i} * ${j} * cosI * cosJ * cosIJ) / (1 - ${i} * ${j} * cosIJ^2))`;
  const gap = `((r - sigma0 * ${form("chiI", "chiJ")}^-0.5) / width + 1)`;
  const wall = `${WALL ** -12 - WALL ** -6} + ${12 * WALL ** -13 - 6 * WALL ** -7} * (${WALL} - ${gap})`;
  const well = `select(${gap} - ${WALL}, ${gap}^-12 - ${gap}^-6, ${wall})`;
  return `4 * epsilon0 * (1 - chiI * chiJ * cosIJ^2)^${-nu / 2} * ${form("primeI", "primeJ")}^${mu} * (${well})`;
}

function pairParameters(i: Particle, j: Particle, mu: number): Record<string, number> {
  const chi = ({ sigma0, kappa }: Particle, other: Particle): number =>
    (sigma0 ** 2 * (kappa ** 2 - 1)) / ((sigma0 * kappa) ** 2 + other.sigma0 ** 2);
  // This is (κ′^(1/μ) - 1)/(κ′^(1/μ) + 1), and cannot overflow.
  const prime = ({ kappaPrime }: Particle): number => (mu === 0 ? 0 : Math.tanh(Math.log(kappaPrime) / (2 * mu)));
  return {
    sigma0: rootMeanSquare(i.sigma0, j.sigma0),
    width: rootMeanSquare(i.width, j.width),
    epsilon0: Math.sqrt(i.epsilon0 * j.epsilon0),
    chiI: chi(i, j),
    chiJ: chi(j, i),
    primeI: prime(i),
    primeJ: prime(j),
  };
}

function rootMeanSquare(a: number, b: number): number {
  return Math.sqrt((a * a + b * b) / 2);
}
