import type { ConstraintSolver, DirectPart, Forces, ForceTerm } from "@rb/core";
import type { Profiler, Terms } from "@rb/integrators";
import { teamOf, type Team } from "@rb/simd";
import type { StageProfile } from "../results.js";

/** The account that has whatever no other claims. */
const OTHER = 0;

/**
 * Shares a stage's time out among accounts, by putting a clock around calls. The time of a call within another is
 * charged to the inner one alone, so the accounts add up to the whole.
 */
export class Profile implements Profiler {
  private readonly names = ["other"];
  private readonly milliseconds = [0];
  /** Of those, the time outside the jobs that more threads would share. */
  private readonly serial = [0];
  private isOnOneThread = true;
  private isDivisible = false;
  private account = OTHER;
  /** When time was last charged. NaN while the clock is stopped. */
  private since = NaN;

  start(): void {
    this.account = OTHER;
    this.since = performance.now();
  }

  stop(): void {
    this.switchTo(OTHER);
    this.since = NaN;
  }

  /** The largest account comes first. */
  result(): Omit<StageProfile, "steps"> {
    const accounts = [...this.names.keys()].sort((a, b) => this.milliseconds[b] - this.milliseconds[a]);
    const byName = (milliseconds: number[]): Record<string, number> =>
      Object.fromEntries(accounts.map((account) => [this.names[account], milliseconds[account] / 1000]));
    return { seconds: byName(this.milliseconds), ...(this.isOnOneThread && { serialSeconds: byName(this.serial) }) };
  }

  /** A function that does the same, and charges its time to the account `name`. */
  timed<Args extends unknown[], Result>(name: string, call: (...args: Args) => Result): (...args: Args) => Result {
    if (!this.names.includes(name)) {
      this.names.push(name);
      this.milliseconds.push(0);
      this.serial.push(0);
    }
    const account = this.names.indexOf(name);
    return (...args) => {
      const outer = this.switchTo(account);
      try {
        return call(...args);
      } finally {
        this.switchTo(outer);
      }
    };
  }

  /** Puts the clock around a method of an object that belongs to this stage alone. */
  watch<Key extends string>(name: string, owner: Record<Key, (...args: never[]) => unknown>, method: Key): void {
    owner[method] = this.timed(name, owner[method].bind(owner));
  }

  /** Joins terms so that each direct part has its own account. `join` watches the pairs, and `sites` has the rest. */
  forces(terms: Terms, join: (terms: Terms) => Forces): Forces {
    const timedPart = (label: string, part: DirectPart): DirectPart => {
      const { kind, name, external, withinBodies, threaded } = part;
      const [add, addWithinBodies] = [part.add.bind(part), part.addWithinBodies?.bind(part)];
      const timed = (call: DirectPart["add"]) => this.timed(`${label}.${name}`, call);
      return {
        kind,
        name,
        external,
        withinBodies,
        threaded,
        add: timed(add),
        addWithinBodies: addWithinBodies && timed(addWithinBodies),
      };
    };
    const timedTerm = (label: string, term: ForceTerm): ForceTerm => ({
      ...term,
      parts: term.parts.map((part) => (part.kind === "direct" ? timedPart(label, part) : part)),
    });
    const forces = join(
      Object.fromEntries(Object.entries(terms).map(([label, term]) => [label, timedTerm(label, term)])),
    );
    this.watch("sites", forces, "evaluate");
    this.watch("sites", forces, "probe");
    this.watchTeam(teamOf(forces.siteForce));
    return forces;
  }

  /** Stages may share a solver. While one runs, the others' clocks are stopped. */
  watchSolver(solver: ConstraintSolver): void {
    for (const method of ["constrainPositions", "projectMomenta", "projectVelocities"] as const) {
      this.watch("constraints", solver, method);
    }
  }

  /** Tells the time that more threads would share from the rest. Only a team of one shows it. */
  watchTeam(team: Team | undefined): void {
    if (team?.queues !== 1) this.isOnOneThread = false;
    else
      team.onDivisible = (isRunning) => {
        this.switchTo(this.account);
        this.isDivisible = isRunning;
      };
  }

  private switchTo(account: number): number {
    const outer = this.account;
    this.account = account;
    if (Number.isNaN(this.since)) return outer;
    const now = performance.now();
    this.milliseconds[outer] += now - this.since;
    if (!this.isDivisible) this.serial[outer] += now - this.since;
    this.since = now;
    return outer;
  }
}
