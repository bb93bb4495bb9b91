import type { Warn } from "@rb/core";
import { problemOf } from "../problems.js";
import type { Calls, Reply, Request, Update } from "../protocol.js";
import { Live } from "./live.js";
import { Playback } from "./playback.js";

const reply = (message: Reply, transfer: Transferable[] = []): void => postMessage(message, { transfer });
const warn: Warn = (warning) => reply({ warning });

let live: Live | undefined;
let playback: Playback | undefined;

function opened<Session>(session: Session | undefined): Session {
  if (!session) throw new Error("Nothing of this kind is open.");
  return session;
}

const calls: Calls = {
  openRun: async (run) => (live = await Live.open(run, warn)).contents,
  openFrames: async (files, units) => (playback = await Playback.open(files, units, warn)).contents,
  advance: (steps) => opened(live).advance(steps),
  choose: (choices) => opened(live).choose(choices),
  seek: (frame) => opened(playback).seek(frame),
  show: (look) => Promise.resolve(opened(live ?? playback).show(look)),
  save: (what) => Promise.resolve(opened(live).save(what)),
};

async function answer({ id, name, args }: Request): Promise<void> {
  try {
    const result = await (calls[name] as (...given: readonly unknown[]) => Promise<unknown>)(...args);
    const shapes = name === "show" ? (result as Update).views.flatMap((view) => Object.values(view.shapes)) : [];
    reply(
      { id, result },
      shapes.flatMap(({ matrices, colours, owners }) => [matrices.buffer, colours.buffer, owners.buffer]),
    );
  } catch (error) {
    reply({ id, problem: problemOf(error) });
  }
}

// One at a time, since a simulation yields while it runs.
let queue = Promise.resolve();
addEventListener("message", ({ data }: MessageEvent<Request>) => {
  queue = queue.then(() => answer(data));
});
