import type { BathContext, Configuration, State } from "@rb/core";
import { rotationMatrix } from "@rb/math";
import { StochasticBath } from "../stochastic-bath.js";
import { Drive } from "./drive.js";
import { Lanczos, type Operator } from "./lanczos.js";
import type { HydrodynamicOptions } from "./method.js";

/** A 6n × 6n matrix in the lab frame. Body i has the rows 6i to 6i + 2 for translation, and three more for rotation. */
export interface Coupling extends Operator {
  /** A mobility takes forces and torques to velocities and angular velocities. A friction is its inverse. */
  readonly gives: "mobility" | "friction";
  /** @param application Counts the bath's steps from the start of the stage. */
  update(at: Readonly<Configuration>, application: number): void;
}

/**
 * The exact Ornstein–Uhlenbeck step of all momenta together: Davidchack et al. 2017, Eqs. (17) and (22).
 * In y = (p/√m, L/√I), with L in the body frame, the damping is a symmetric matrix Γ, so that
 *
 *     y ← exp(−Γ dt) y + √(kT (1 − exp(−2Γ dt))) χ.
 *
 * With B taking y to lab momenta, Γ = B⁻¹ ξ B⁻ᵀ for a friction ξ, and Γ⁻¹ = Bᵀ μ B for a mobility μ.
 * Neither is inverted. A drive gives half its kick before this, and half after.
 */
export class HydrodynamicBath extends StochasticBath {
  private readonly lanczos: Lanczos;
  private readonly drive: Drive;
  /** √m or √I of each component of y, and zero for one that cannot move. */
  private readonly root: Float64Array;
  /** The diagonal part of B, or of B⁻ᵀ for a friction. */
  private readonly weight: Float64Array;
  private readonly rotations: Float64Array[];
  private readonly y: Float64Array;
  private readonly noise: Float64Array;
  private readonly inLab: Float64Array;
  private readonly response: Float64Array;
  private dt = NaN;
  private readonly damping = { at: (value: number): number => Math.expm1(-this.decay(value)) };
  private readonly spread = { at: (value: number): number => Math.sqrt(-Math.expm1(-2 * this.decay(value))) };

  constructor(
    private readonly coupling: Coupling,
    { tolerance, drive }: HydrodynamicOptions,
    context: BathContext,
  ) {
    super(context, "hydrodynamics");
    const { count, mass, inverseMass, inertia } = context.system.bodies;
    this.root = Float64Array.from({ length: 6 * count }, (_, k) => {
      const i = Math.floor(k / 6);
      return Math.sqrt(k % 6 >= 3 ? inertia[3 * i + (k % 3)] : inverseMass[i] > 0 ? mass[i] : 0);
    });
    this.weight = this.root.map((root) => (coupling.gives === "friction" && root > 0 ? 1 / root : root));
    this.rotations = Array.from({ length: count }, () => new Float64Array(9));
    [this.y, this.noise, this.inLab, this.response] = Array.from({ length: 4 }, () => new Float64Array(6 * count));
    this.drive = new Drive(drive, context.system);
    this.lanczos = new Lanczos(this, 6 * count, tolerance);
  }

  protected exchange(state: State, dt: number, kT: number): number {
    const { root, y, noise, random, rotations } = this;
    const thermal = Math.sqrt(kT);
    this.dt = dt;
    this.coupling.update(state, this.applications);
    for (let i = 0; i < rotations.length; i++) {
      rotationMatrix(rotations[i], state.orientation, i);
      random.seek(this.applications, i);
      for (let k = 6 * i; k < 6 * i + 6; k++) noise[k] = root[k] > 0 ? thermal * random.normal() : 0;
    }
    const before = this.read(state);
    this.drive.kick(state, dt / 2);
    this.read(state);
    // Only the change is approximated, so that weak damping keeps its relative accuracy.
    this.lanczos.add(y, this.damping, y);
    this.lanczos.add(y, this.spread, noise);
    for (let k = 0; k < y.length; k++) if (root[k] > 0) momentaOf(state, k)[indexOf(k)] = root[k] * y[k];
    this.drive.kick(state, dt / 2);
    return this.read(state) - before;
  }

  /** By Γ for a friction, and by Γ⁻¹ for a mobility. */
  multiply(out: Float64Array, vector: Float64Array): void {
    const { weight, rotations, inLab, response } = this;
    for (let i = 0; i < rotations.length; i++) {
      const turn = rotations[i];
      const spin = 6 * i + 3;
      const x = weight[spin] * vector[spin];
      const y = weight[spin + 1] * vector[spin + 1];
      const z = weight[spin + 2] * vector[spin + 2];
      for (let a = 0; a < 3; a++) {
        inLab[6 * i + a] = weight[6 * i + a] * vector[6 * i + a];
        inLab[spin + a] = turn[3 * a] * x + turn[3 * a + 1] * y + turn[3 * a + 2] * z;
      }
    }
    this.coupling.multiply(response, inLab);
    for (let i = 0; i < rotations.length; i++) {
      const turn = rotations[i];
      const spin = 6 * i + 3;
      for (let a = 0; a < 3; a++) {
        const inBody = turn[a] * response[spin] + turn[3 + a] * response[spin + 1] + turn[6 + a] * response[spin + 2];
        out[6 * i + a] = weight[6 * i + a] * response[6 * i + a];
        out[spin + a] = weight[spin + a] * inBody;
      }
    }
  }

  /** Sets y, and returns the kinetic energy. */
  private read(state: State): number {
    const { root, y } = this;
    let twice = 0;
    for (let k = 0; k < y.length; k++) {
      y[k] = root[k] > 0 ? momentaOf(state, k)[indexOf(k)] / root[k] : 0;
      twice += y[k] * y[k];
    }
    return twice / 2;
  }

  private decay(eigenvalue: number): number {
    return this.coupling.gives === "friction" ? this.dt * eigenvalue : this.dt / eigenvalue;
  }
}

/** Where the state keeps the momentum of a row of the matrix. */
function momentaOf(state: State, row: number): Float64Array {
  return row % 6 < 3 ? state.momentum : state.angularMomentum;
}

function indexOf(row: number): number {
  return 3 * Math.floor(row / 6) + (row % 3);
}
