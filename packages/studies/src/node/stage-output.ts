import { isAbsolute, normalize } from "node:path";

type Part = false | { readonly file: string };

/** A stage's `output`, as a run's settings record it. */
export interface StageOutput {
  readonly directory: string;
  readonly log: Part;
  readonly checkpoint: Part;
  readonly trajectory: readonly Part[];
}

/** A file outside the output directory would be shared by all the runs of a study. */
export function staysInside({ log, checkpoint, trajectory }: StageOutput): boolean {
  return ![log, checkpoint, ...trajectory].some(
    (part) => part && (isAbsolute(part.file) || normalize(part.file).startsWith("..")),
  );
}
