import { InputError } from "@rb/core";
import { refuse } from "../problems.js";
import type { Choices } from "../protocol.js";

const VERSION = "1";
const MOST_RUN_FILE_BYTES = 1 << 20;
const RUN_PREFIXES = ["", "b."];

/** What an embedded page can show beside the picture. */
export const PARTS = [
  "play",
  "method",
  "rotor",
  "timestep",
  "thermostat",
  "temperature",
  "compare",
  "layers",
  "plots",
] as const;
export type Part = (typeof PARTS)[number];

/** What follows the # of an address. It is data only: nothing in it is fetched or run. */
export interface Link {
  readonly scene?: string;
  /** A run file. */
  readonly run?: string;
  /** None, one, or two to run side by side. */
  readonly choices: readonly Choices[];
  readonly embed?: readonly Part[];
  readonly paused?: boolean;
}

export async function writeLink({ scene, run, choices, embed, paused }: Link): Promise<string> {
  const fields = new URLSearchParams({ v: VERSION });
  if (scene !== undefined) fields.set("scene", scene);
  choices.forEach((each, index) => {
    for (const [key, value] of Object.entries(each))
      if (value !== undefined) fields.set(RUN_PREFIXES[index] + key, String(value));
  });
  if (embed) fields.set("embed", embed.join(" "));
  if (paused) fields.set("paused", "1");
  if (run !== undefined) fields.set("run", await pack(run));
  return `#${fields.toString()}`;
}

export async function readLink(hash: string): Promise<Link> {
  const fields = new URLSearchParams(hash.replace(/^#/, ""));
  const text = (key: string): string | undefined => fields.get(key) ?? undefined;
  const version = text("v") ?? VERSION;
  if (version !== VERSION)
    refuse(`The link has version ${version}, and this page reads ${VERSION}.`, "Open it in a newer viewer.");
  const number = (key: string): number | undefined => {
    const given = text(key);
    if (given === undefined) return undefined;
    return given.trim() !== "" && Number.isFinite(Number(given))
      ? Number(given)
      : refuse(`The link's ${key} is "${given}".`, "Give a number.");
  };
  const perRun = RUN_PREFIXES.map((prefix): Choices => ({
    method: text(`${prefix}method`),
    rotor: text(`${prefix}rotor`),
    timestep: number(`${prefix}timestep`),
    thermostat: text(`${prefix}thermostat`),
    temperature: number(`${prefix}temperature`),
  }));
  const lastUsed = perRun.findLastIndex((each) => Object.values(each).some((value) => value !== undefined));
  const run = text("run");
  return {
    scene: text("scene"),
    run: run === undefined ? undefined : await unpack(run),
    choices: perRun.slice(0, lastUsed + 1),
    embed: text("embed")
      ?.split(/[ ,]/)
      .filter(Boolean)
      .map(
        (name) =>
          PARTS.find((part) => part === name) ??
          refuse(`The link embeds "${name}".`, `Choose among ${PARTS.join(", ")}.`),
      ),
    paused: text("paused") === "1",
  };
}

async function pack(text: string): Promise<string> {
  const packed = await new Response(
    new Blob([text]).stream().pipeThrough(new CompressionStream("deflate")),
  ).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

async function unpack(code: string): Promise<string> {
  try {
    const packed = Uint8Array.from(atob(code.replaceAll("-", "+").replaceAll("_", "/")), (letter) =>
      letter.charCodeAt(0),
    );
    const reader = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
    const pieces: Uint8Array<ArrayBuffer>[] = [];
    let size = 0;
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      size += piece.value.length;
      if (size > MOST_RUN_FILE_BYTES) refuse("The link's run file is over 1 MiB.", "Send it as a file.");
      pieces.push(piece.value);
    }
    return await new Blob(pieces).text();
  } catch (error) {
    if (error instanceof InputError) throw error;
    return refuse("The link's run file is damaged.", "Check that the whole link was copied.");
  }
}
