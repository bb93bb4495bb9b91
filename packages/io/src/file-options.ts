import type { Units, Warn } from "@rb/core";

/** What a file is written in: its format's usual units ("md"), reduced units, or one of LAMMPS's styles. */
export type UnitStyle = "md" | "reduced" | "real" | "metal";

export interface FileOptions {
  /**
   * With "md", frames are in nm and ps whatever the file uses. With "reduced", nothing is scaled. The default is "md",
   * unless a file that is read is known to be in reduced units.
   */
  readonly units?: "md" | "reduced";
  /** The units of a file that is read, if it does not give them itself. */
  readonly writtenIn?: UnitStyle;
  /** The name of a format, which overrides the file's name and content. */
  readonly format?: string;
  readonly warn?: Warn;
}

export interface Reading {
  /** Those of the frames. */
  readonly units: Units["name"];
  /** What the file itself says. */
  readonly stated?: UnitStyle;
  /** What it is written in, by its own word or else by `writtenIn`. */
  readonly style?: UnitStyle;
}
