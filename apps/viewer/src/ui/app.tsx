import { useSignal, useSignalEffect } from "@preact/signals";
import { describeProblem, type Problem } from "@rb/core";
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import icon from "../icon.svg?inline";
import type { Part } from "../page/link.js";
import { openFiles } from "../page/opening.js";
import type { Renderer } from "../page/renderer.js";
import type { Viewer } from "../page/viewer.js";
import { Controls } from "./controls.js";
import { Gallery } from "./gallery.js";
import { Icon } from "./icons.js";
import { Panel } from "./panel.js";
import { Plots } from "./plots.js";
import { Stage } from "./stage.js";
import { Transport } from "./transport.js";

export function App({ viewer }: { viewer: Viewer }): JSX.Element {
  const renderer = useSignal<Renderer | undefined>(undefined);
  const [isDropping, setDropping] = useState(false);
  const embed = viewer.embed.value;
  const shows = (part: Part): boolean => embed?.includes(part) ?? true;
  const hasControls = embed?.some((part) => part !== "play" && part !== "plots");
  useEffect(() => {
    new IntersectionObserver((changes) => (viewer.onScreen = changes.at(-1)?.isIntersecting ?? true)).observe(
      document.body,
    );
  }, []);
  useSignalEffect(() => {
    document.title = [viewer.subject.value?.title, "rb viewer"].filter(Boolean).join(" · ");
  });
  const open = (files: FileList | null | undefined): void =>
    void openFiles(viewer, [...(files ?? [])]).catch((error: unknown) => viewer.report(error));
  const dropping = {
    onDragOver(event: DragEvent) {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setDropping(true);
    },
    onDragLeave: ({ relatedTarget }: DragEvent) => relatedTarget ?? setDropping(false),
    onDrop(event: DragEvent) {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setDropping(false);
      open(event.dataTransfer.files);
    },
  };
  return (
    <div class={embed ? "app embedded" : "app"} {...dropping}>
      {!embed && <Header viewer={viewer} open={open} />}
      <main>
        {embed && <h1 class="unseen">{viewer.subject.value?.title ?? "rb viewer"}</h1>}
        <div class="display">
          <Stage viewer={viewer} renderer={renderer} />
          <Messages viewer={viewer} />
          {shows("play") && <Transport viewer={viewer} />}
        </div>
        {!embed && <Panel viewer={viewer} renderer={renderer.value} />}
        {hasControls && <Controls viewer={viewer} shows={shows} />}
        {shows("plots") && <Plots viewer={viewer} />}
      </main>
      {isDropping && <p class="dropping">Drop a structure, a trajectory, or a run file with its inputs</p>}
    </div>
  );
}

function Header({ viewer, open }: { viewer: Viewer; open: (files: FileList | null) => void }): JSX.Element {
  const picker = useRef<HTMLInputElement>(null);
  const { title = "rb viewer", scene } = viewer.subject.value ?? {};
  return (
    <header>
      <span class="brand">
        <img src={icon} alt="" width={26} height={26} /> <span class="roomy">rb</span>
      </span>
      <div class="title">
        <h1>{title}</h1>
        <p>{scene?.summary ?? viewer.contents.value?.description}</p>
      </div>
      <button
        aria-label="Open files"
        title="Open a structure, a trajectory or a run file"
        onClick={() => picker.current?.click()}
      >
        <Icon name="open" /> <span class="roomy">Open</span>
      </button>
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={({ currentTarget }) => {
          open(currentTarget.files);
          currentTarget.value = "";
        }}
      />
      <Gallery viewer={viewer} />
    </header>
  );
}

function Messages({ viewer: { problem, warnings } }: { viewer: Viewer }): JSX.Element {
  const message = (kind: "error" | "warning", shown: Problem, dismiss: () => void): JSX.Element => (
    <div key={shown.reason} class={`message ${kind}`} role={kind === "error" ? "alert" : "status"}>
      <p id={kind === "error" ? "problem" : undefined}>{describeProblem(shown)}</p>
      <button class="quiet" aria-label={`Dismiss the ${kind}`} onClick={dismiss}>
        <Icon name="close" />
      </button>
    </div>
  );
  return (
    <div class="messages">
      {problem.value && message("error", problem.value, () => (problem.value = undefined))}
      {warnings.value.map((warning) =>
        message("warning", warning, () => (warnings.value = warnings.value.filter((other) => other !== warning))),
      )}
    </div>
  );
}
