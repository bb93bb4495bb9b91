import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { addressOf } from "../page/opening.js";
import type { Renderer } from "../page/renderer.js";
import type { Viewer } from "../page/viewer.js";

type Offer = readonly [label: string, file: string, make: () => Promise<Blob | null | undefined>];

export function Save({ viewer, renderer }: { viewer: Viewer; renderer: Renderer | undefined }): JSX.Element {
  const { run } = viewer.subject.value ?? {};
  const ofRun: Offer[] = run
    ? [
        ["Run file", run.name.replace(/^.*[/\\]/, ""), () => Promise.resolve(new Blob([run.text]))],
        ["Log", "log.csv", () => viewer.save("log")],
        ["Trajectory", "trajectory.xyz", () => viewer.save("trajectory")],
        ["Checkpoint", "state.rbc", () => viewer.save("checkpoint")],
        ["Run file to go on", "continue.yaml", () => viewer.save("continuation")],
      ]
    : [];
  const offers: Offer[] = renderer ? [["Picture", "picture.png", () => renderer.picture()], ...ofRun] : ofRun;
  return (
    <div class="save">
      <h2>Download</h2>
      <div class="offers">
        {offers.map(([label, file, make]) => (
          <button key={label} onClick={() => void make().then((blob) => blob && download(file, blob))}>
            {label} <small>{file}</small>
          </button>
        ))}
      </div>
      {run && (
        <>
          <small>
            To go on from here, put the last two in one folder and run <code>rb run continue.yaml</code>.
          </small>
          <Share viewer={viewer} />
        </>
      )}
    </div>
  );
}

function Share({ viewer }: { viewer: Viewer }): JSX.Element {
  const [texts, setTexts] = useState(["", ""]);
  useEffect(() => {
    void Promise.all([addressOf(viewer), addressOf(viewer, ["play", "temperature", "plots"])]).then(
      ([link, embedded]) =>
        setTexts([
          link,
          `<iframe src="${embedded.replaceAll("&", "&amp;")}" title="Simulation" width="100%" height="640"></iframe>`,
        ]),
    );
  }, [viewer.subject.value, viewer.chosen.value]);
  const { run, isOwn } = viewer.subject.value ?? {};
  const leavesFiles = !isOwn && Object.keys(run?.inputs ?? {}).some((name) => name !== run?.name);
  return (
    <div class="group">
      <h2>Share</h2>
      <Copyable label="Link" text={texts[0]} />
      <Copyable label="Embed" text={texts[1]} />
      <small>
        A link holds the run file and your choices.
        {leavesFiles && " It does not hold the files that the run file names: rb export web does."}
      </small>
    </div>
  );
}

function Copyable({ label, text }: { label: string; text: string }): JSX.Element {
  const [copied, setCopied] = useState<string>();
  const copy = (): void =>
    void navigator.clipboard.writeText(text).then(
      () => setCopied(text),
      () => undefined,
    );
  return (
    <div class="row copyable">
      <label>
        <span>{label}</span>
        <input readOnly value={text} onFocus={({ currentTarget }) => currentTarget.select()} />
      </label>
      {isSecureContext && (
        <button aria-label={`Copy: ${label}`} onClick={copy}>
          {copied === text ? "Copied" : "Copy"}
        </button>
      )}
    </div>
  );
}

function download(name: string, blob: Blob): void {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
