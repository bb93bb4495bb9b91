import { isAbsolute, normalize } from "node:path";
import type { RecordedStage } from "@rb/simulation";

/** A file outside the output directory would be shared by all the runs of a study. */
export function staysInside({ log, checkpoint, trajectory }: RecordedStage["output"]): boolean {
  return ![log, checkpoint, ...trajectory].some(
    (part) => part && (isAbsolute(part.file) || normalize(part.file).startsWith("..")),
  );
}
