import { scaleMomenta, type State, type System } from "@rb/core";
import { Random } from "@rb/math";

/** All that the swaps have done so far. Lists go by temperature, except `heading`. */
export interface LadderRecord {
  rounds: number;
  /** Which replica is there. Each has the number of the temperature at which it began. */
  readonly replicas: number[];
  /** With the next temperature up. */
  readonly attempts: number[];
  readonly swaps: number[];
  /** By replica: up once it has been at the bottom, and down once it has gone on to the top. */
  readonly heading: ("up" | "down" | null)[];
  roundTrips: number;
}

export function newRecord(size: number): LadderRecord {
  const replicas = Array.from({ length: size }, (_, k) => k);
  const zeros = (): number[] => new Array<number>(size - 1).fill(0);
  const heading = replicas.map((k) => (k === 0 ? "up" : null));
  return { rounds: 0, replicas, attempts: zeros(), swaps: zeros(), heading, roundTrips: 0 };
}

/** Temperatures from one to another, with equal ratios or at equal steps of 1/T. */
export function temperatureLadder(from: number, to: number, count: number, spacing: "geometric" | "inverse"): number[] {
  return Array.from({ length: count }, (_, k) => {
    const share = k / (count - 1);
    const between = spacing === "geometric" ? from * (to / from) ** share : 1 / ((1 - share) / from + share / to);
    return Number(between.toPrecision(12));
  });
}

/** Swaps between neighbours, even and odd pairs in turn: Sugita & Okamoto, Chem. Phys. Lett. 314, 141 (1999). */
export class Ladder {
  private readonly random: Random;

  constructor(
    private readonly system: System,
    private readonly betas: readonly number[],
    seed: number,
    readonly record: LadderRecord,
  ) {
    this.random = new Random(seed, "exchange");
  }

  /** Gives each temperature its new state, with the momenta rescaled in place, or undefined if it keeps its own. */
  swap(states: readonly State[], energies: readonly number[]): (State | undefined)[] {
    const { betas, random, record } = this;
    const { replicas, heading } = record;
    const next = states.map((): State | undefined => undefined);
    for (let low = record.rounds % 2; low + 1 < betas.length; low += 2) {
      const high = low + 1;
      record.attempts[low]++;
      random.seek(record.rounds, low);
      if (Math.log(random.uniform()) >= (betas[low] - betas[high]) * (energies[low] - energies[high])) continue;
      record.swaps[low]++;
      const heating = Math.sqrt(betas[low] / betas[high]);
      scaleMomenta(this.system, states[low], heating, heating);
      scaleMomenta(this.system, states[high], 1 / heating, 1 / heating);
      [next[low], next[high]] = [states[high], states[low]];
      [replicas[low], replicas[high]] = [replicas[high], replicas[low]];
    }
    const [bottom, top] = [replicas[0], replicas[betas.length - 1]];
    if (heading[bottom] === "down") record.roundTrips++;
    heading[bottom] = "up";
    if (heading[top] === "up") heading[top] = "down";
    record.rounds++;
    return next;
  }
}
