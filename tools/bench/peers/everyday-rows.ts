import { EVERYDAY_FILES, everydayRun, matchForceError, prepareEveryday } from "./everyday-job.js";
import { mdrun } from "./gromacs.js";
import type { Race } from "./race.js";
import type { Ours } from "./rb.js";
import { megabytes, shown, speedOver, type Line, type Row } from "./row.js";

/** The second half is timed. Each engine makes its pair list at least four times in it. */
const STEPS = 400;

type Goal = Pick<Line, "must" | "aim">;
const UNDIVIDED: Goal = { must: "≤ 5%", aim: "2%" };

interface Everyday {
  /** Of its files. */
  readonly name: string;
  readonly title: string;
  readonly speed: Goal;
  readonly undivided?: Goal;
  readonly more?: (race: Race, tolerance: number) => () => Line[];
}

function everyday({ name, title, speed, undivided, more }: Everyday): Row {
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
    const moreLines = more?.(race, tolerance);
    return () => [
      { measure: `${job}, against GROMACS`, ...speed, figures: speedOver(peer, runs) },
      { measure: "Its force error, within GROMACS's", must: `≤ ${theirs.toExponential(2)}`, figures: [errors] },
      {
        measure: "The share of its step that threads cannot divide",
        ...undivided,
        figures: runs.map(({ contender }) => undividedShare(contender)),
      },
      ...(moreLines?.() ?? []),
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
function dhfrStart(race: Race, tolerance: number): () => Line[] {
  const runs = race.ours("DHFR, the first 50 steps", everydayRun("dhfr", tolerance, 50));
  const each = (figure: (run: Ours) => string): string[] => runs.map(({ contender }) => figure(contender));
  return () => [
    { measure: "Its memory", must: "≤ 300 MB", aim: "200 MB", figures: each(megabytes) },
    {
      measure: "Its time to the first step, and to exit",
      must: "≤ 4 s",
      aim: "2 s",
      figures: each(({ setUpSeconds }) => shown(setUpSeconds, 1, " s")),
    },
  ];
}

const PROTEIN: Goal = { must: "0.6", aim: "0.8" };

/** The rows on ordinary GROMACS jobs. */
export const EVERYDAY_ROWS: Readonly<Record<string, Row>> = {
  water: everyday({ name: "water", title: "Water", speed: { must: "0.75", aim: "0.9" }, undivided: UNDIVIDED }),
  ethanol: everyday({ name: "ethanol", title: "Ethanol", speed: { must: "0.5", aim: "0.7" } }),
  villin: everyday({ name: "villin", title: "Villin", speed: PROTEIN }),
  dhfr: everyday({ name: "dhfr", title: "DHFR", speed: PROTEIN, undivided: UNDIVIDED, more: dhfrStart }),
};
