import { EVERYDAY_FILES, everydayRun, matchForceError, prepareEveryday } from "./everyday-job.js";
import { mdrun } from "./gromacs.js";
import type { Race } from "./race.js";
import type { Ours } from "./rb.js";
import { megabytes, shown, speedOver, type Line, type Row } from "./row.js";

/** The second half is timed. Each engine makes its pair list at least four times in it. */
const STEPS = 400;

/** @param name That of its files. */
function everyday(name: string, title: string): Row {
  return (race) => {
    if (!EVERYDAY_FILES) {
      console.error(`Skipped the row "${name}": set RB_SHARED to the folder that holds public/.`);
      return undefined;
    }
    prepareEveryday(EVERYDAY_FILES, race.folder, name);
    const { tolerance, ours, theirs } = matchForceError(race.folder, name);
    const errors = `${ours.toExponential(2)} at \`tolerance: ${tolerance}\``;
    console.error(`${title}: rb's force error is ${errors}, and GROMACS's ${theirs.toExponential(2)}.`);
    const job = `${title} at constant pressure`;
    const runs = race.ours(job, everydayRun(name, tolerance, STEPS), { command: "profiledSecondHalf" });
    const peer = race.peer(job, "gromacs", () => mdrun(race.folder, name, STEPS));
    const [native] = race.setups;
    const narrow = name === "water" && { ...everydayRun(name, tolerance, STEPS), lanes: 8 };
    const atEight = narrow && race.ours(`${job}, 8 lanes`, narrow, { command: "secondHalf", setups: [native] });
    const startLines = start(race, title, everydayRun(name, tolerance, 2));
    return () => [
      { measure: `${job}, against GROMACS`, figures: speedOver(peer, runs) },
      ...(atEight ? [{ measure: "The same at 8 lanes", figures: speedOver(peer, atEight) }] : []),
      { measure: `Its force error, where GROMACS's is ${theirs.toExponential(2)}`, figures: [errors] },
      {
        measure: "The share of its step that threads cannot divide",
        figures: runs.map(({ contender }) => undividedShare(contender)),
      },
      { measure: "Its memory", figures: runs.map(({ contender }) => megabytes(contender)) },
      ...startLines(),
    ];
  };
}

function undividedShare({ fastest }: Ours): string {
  const total = (seconds: Readonly<Record<string, number>> = {}): number =>
    Object.values(seconds).reduce((a, b) => a + b, 0);
  const { seconds, serialSeconds } = fastest?.profile ?? {};
  return shown(serialSeconds ? (100 * total(serialSeconds)) / total(seconds) : NaN, 1, "%");
}

/** These are the command's, as its users meet them. */
function start(race: Race, title: string, runFile: object): () => Line[] {
  const setups = [...race.setups, { ...race.setups[0], isCold: true }];
  const runs = race.ours(`${title}, the first two steps`, runFile, { setups });
  return () => {
    const seconds = runs.map(({ contender }) => shown(contender.wholeSeconds, 2, " s"));
    return [
      { measure: "A process that takes two steps", figures: seconds.slice(0, -1) },
      { measure: "The same with an empty cache", figures: seconds.slice(-1) },
    ];
  };
}

/** The rows on ordinary GROMACS jobs. */
export const EVERYDAY_ROWS: Readonly<Record<string, Row>> = {
  water: everyday("water", "Water"),
  ethanol: everyday("ethanol", "Ethanol"),
  villin: everyday("villin", "Villin"),
  dhfr: everyday("dhfr", "DHFR"),
};
