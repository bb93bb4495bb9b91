import type { Units } from "@rb/core";
import type { Progress } from "@rb/simulation";
import { duration, rounded, speed } from "./format.js";
import { showStatus, tell } from "./terminal.js";

const LONGEST_SILENCE_MILLISECONDS = 60_000;
const BAR_WIDTH = 12;

/** One line that is redrawn on a terminal. Elsewhere plain lines: at once, then ever more rarely, and at a stage's end. */
export function progressDisplay(units: Units["name"]): (progress: Progress) => void {
  let stage: string | undefined;
  let silence = 0;
  let next = 0;
  return (progress) => {
    if (progress.stage !== stage) [stage, silence, next] = [progress.stage, 1000, 0];
    const share = progress.totalSteps > 0 ? progress.steps / progress.totalSteps : 1;
    const { temperature, nsPerDay, secondsLeft } = progress;
    const details = [
      temperature === null
        ? `iteration ${progress.steps}`
        : `step ${progress.steps}${progress.totalSteps < Infinity ? `/${progress.totalSteps}` : ""}`,
      temperature === null ? "" : units === "md" ? `${temperature.toFixed(1)} K` : `T ${rounded(temperature, 4)}`,
      nsPerDay === null ? "" : speed(nsPerDay, units),
      secondsLeft === null ? "" : `${duration(secondsLeft)} left`,
    ].filter(Boolean);
    if (process.stderr.isTTY && share < 1) {
      const bar = "█".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
      showStatus(`${progress.stage} ${bar} ${details.join(", ")}`);
    } else if (share === 1 || performance.now() >= next) {
      tell(`${progress.stage}: ${details.join(", ")}`);
      silence = Math.min(2 * silence, LONGEST_SILENCE_MILLISECONDS);
      next = performance.now() + silence;
    }
  };
}
