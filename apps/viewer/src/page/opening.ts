import type { Sample } from "@rb/simulation";
import { refuse } from "../problems.js";
import type { Site } from "../site.js";
import { History } from "./history.js";
import { readLink, writeLink, type Link, type Part } from "./link.js";
import { SCENES, type Scene } from "./scenes.js";
import type { Subject, Viewer } from "./viewer.js";

type Playback = NonNullable<Site["playback"]>;

const MOST_RUN_FILE_BYTES = 4 << 20;
const FOLLOW_MILLISECONDS = 1000;

export function sceneSubject(scene: Scene): Subject {
  return { title: scene.title, scene, run: { name: `${scene.id}.yaml`, text: scene.text, inputs: {} } };
}

/** Opens what the address names, now and whenever it changes. */
export function followAddress(viewer: Viewer): void {
  let fetched: Promise<Site> | undefined;
  const site = (): Promise<Site> => (fetched ??= fetchSite());
  const open = async (): Promise<void> => {
    try {
      const link = await readLink(location.hash);
      viewer.embed.value = link.embed;
      await openLink(viewer, link, site);
    } catch (error) {
      viewer.waiting.value = undefined;
      viewer.report(error);
    }
  };
  addEventListener("hashchange", () => void open());
  void open();
}

/** An address that opens what is open now, with the choices made. */
export async function addressOf(viewer: Viewer, embed?: readonly Part[]): Promise<string> {
  const { scene, run, isOwn } = viewer.subject.value ?? {};
  const link = { scene: scene?.id, run: scene || isOwn ? undefined : run?.text, choices: viewer.chosen.value, embed };
  return new URL(await writeLink(link), location.href).href;
}

/** A run file with the files that it names, or a trajectory with a structure. */
export async function openFiles(viewer: Viewer, files: readonly File[]): Promise<void> {
  const runFile = files.find(({ name }) => /\.(ya?ml|json)$/i.test(name));
  if (!runFile) {
    const title = files.map(({ name }) => name).join(", ");
    if (title) await viewer.open({ title, frames: { files: files.map((data) => ({ name: data.name, data })) } });
    return;
  }
  const { name, size } = runFile;
  if (size > MOST_RUN_FILE_BYTES) refuse("This is over 4 MiB, too large for the editor.", "Run it with rb run.", name);
  const inputs = Object.fromEntries(files.map((file) => [file.name, file]));
  await viewer.open({ title: name, run: { name, text: await runFile.text(), inputs } });
}

async function openLink(viewer: Viewer, link: Link, site: () => Promise<Site>): Promise<void> {
  const paused = link.paused === true || matchMedia("(prefers-reduced-motion: reduce)").matches;
  const { run, playback } = link.scene === undefined ? await site() : ({} as Partial<Site>);
  if (playback && link.run === undefined) return followRun(viewer, playback, paused);
  const inputs = Object.fromEntries(
    await Promise.all(
      Object.entries(run?.inputs ?? {}).map(
        async ([path, address]) => [path, await (await fetchOrRefuse(address)).blob()] as const,
      ),
    ),
  );
  let subject: Subject;
  if (link.run !== undefined) subject = { title: "Shared run", run: { name: "run.yaml", text: link.run, inputs } };
  else if (run) subject = { title: run.name, isOwn: true, run: { ...run, inputs } };
  else {
    const scene = SCENES.find(({ id }) => id === (link.scene ?? id));
    subject = sceneSubject(scene ?? refuse(`There is no scene "${link.scene ?? ""}".`, "Choose one from the gallery."));
  }
  await viewer.open(subject, { choices: link.choices, paused });
}

/** Plays what `rb view` serves. It keeps up with a run's files and its log, until something else is opened. */
async function followRun(viewer: Viewer, first: Playback, paused: boolean): Promise<void> {
  const { name: title, units, log } = first;
  let [playback, subject] = [first, viewer.subject.value];
  let [opened, plotted, changes] = ["", "", 0];
  while (viewer.subject.value === subject) {
    const files = playback.files.map(({ name, address }) => ({ name, data: new URL(address, location.href).href }));
    if (files.length === 0) viewer.waiting.value = "Waiting for the run's first frame";
    else if (files[0].data !== opened) {
      const next = { title, isOwn: true, frames: { files, units } };
      if (await viewer.open(next, { paused })) [subject, opened, plotted] = [next, files[0].data, ""];
    }
    if (log === undefined) return;
    const rows = await (await fetchOrRefuse(log)).text();
    if (viewer.subject.value === subject && rows !== plotted) {
      const history = new History(Infinity);
      history.add(JSON.parse(rows) as Sample[]);
      viewer.histories.value = [history];
      // The run turns out to be alive, and the user has not begun to look around in it.
      if (plotted !== "" && changes++ === 0 && viewer.playing.value) viewer.following.value = true;
      plotted = rows;
    }
    await new Promise((resolve) => setTimeout(resolve, FOLLOW_MILLISECONDS));
    playback = (await fetchSite()).playback ?? playback;
  }
}

async function fetchSite(): Promise<Site> {
  const site: unknown = await (await fetchOrRefuse("site.json")).json().catch(() => undefined);
  if (site instanceof Object && "version" in site && site.version === 1) return site as Site;
  return refuse("This is damaged, or from a newer rb.", "Export the folder again.", "site.json");
}

async function fetchOrRefuse(address: string): Promise<Response> {
  const response = await fetch(address, { cache: "no-cache" }).catch(() => undefined);
  return response?.ok
    ? response
    : refuse("This cannot be fetched.", "Check that the server is still running.", address);
}
