import type { Units } from "@rb/core";

/** Of a run. Beyond this a tab runs short of memory, and takes seconds for each picture. */
export const MOST_SITES = 100_000;

/** What `site.json` says that the page opens on. `rb view` and `rb export web` write it. Addresses are relative. */
export interface Site {
  readonly version: 1;
  readonly run?: {
    readonly name: string;
    readonly text: string;
    /** The address of each file that the run file names. */
    readonly inputs: Readonly<Record<string, string>>;
  };
  readonly playback?: {
    readonly name: string;
    readonly units: Units["name"];
    /** The one to play, and then any that name its atoms. None if a run has written no frame yet. */
    readonly files: readonly { readonly name: string; readonly address: string }[];
    /** Of a run's log, as a JSON list of its rows. */
    readonly log?: string;
  };
}

/** Laid over a run file. A page has only WebAssembly, and the back end changes nothing but the round-off. */
export const IN_A_PAGE = { backend: "wasm", lanes: 4 };
