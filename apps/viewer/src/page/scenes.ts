import dipolarSpheres from "../../../../examples/dipolar-chains.yaml?raw";
import drivenRing from "../../../../examples/driven-ring.yaml?raw";
import flippingBody from "../../../../examples/flipping-body.yaml?raw";
import noddingTop from "../../../../examples/nodding-top.yaml?raw";
import liquidCrystal from "../../../../examples/liquid-crystal.yaml?raw";
import liquidWater from "../../../../examples/liquid-water.yaml?raw";
import waterCluster from "../../../../examples/water-cluster.yaml?raw";

/** A run file of `examples/`. */
export interface Scene {
  /** Names it in links, for good. */
  readonly id: string;
  readonly title: string;
  readonly summary: string;
  readonly text: string;
  /** The pace at which it is best watched. */
  readonly stepsPerSecond: number;
}

/** The page opens on the first. */
export const SCENES: readonly Scene[] = [
  {
    id: "liquid-water",
    title: "Liquid water",
    summary: "216 rigid TIP4P molecules at room temperature, with particle-mesh Ewald.",
    text: liquidWater,
    stepsPerSecond: 120,
  },
  {
    id: "water-cluster",
    title: "Water cluster",
    summary: "A droplet of 27 molecules in a vacuum. Cool it, or boil it off.",
    text: waterCluster,
    stepsPerSecond: 120,
  },
  {
    id: "liquid-crystal",
    title: "Liquid crystal",
    summary: "A nematic of Gay–Berne rods, coloured by direction. Heat it to 4, and the order melts.",
    text: liquidCrystal,
    stepsPerSecond: 360,
  },
  {
    id: "dipolar-chains",
    title: "Dipolar spheres",
    summary: "Strong point dipoles join head to tail, in chains and rings.",
    text: dipolarSpheres,
    stepsPerSecond: 300,
  },
  {
    id: "nodding-top",
    title: "Heavy top",
    summary: "A spinning cone on its tip precesses and nods under gravity.",
    text: noddingTop,
    stepsPerSecond: 120,
  },
  {
    id: "driven-ring",
    title: "Spheres in a solvent",
    summary: "Six spheres are pushed round a ring, and bunch in each other's wake.",
    text: drivenRing,
    stepsPerSecond: 60,
  },
  {
    id: "flipping-body",
    title: "Flipping body",
    summary: "A free body spun about its middle axis turns over, again and again.",
    text: flippingBody,
    stepsPerSecond: 120,
  },
];
