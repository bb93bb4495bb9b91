import { useSignalEffect } from "@preact/signals";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Renderer } from "../page/renderer.js";
import type { Viewer } from "../page/viewer.js";
import { Controls } from "./controls.js";
import { Editor } from "./editor.js";
import { Save } from "./save.js";

const TABS = ["Controls", "Run file", "Save"] as const;
type Tab = (typeof TABS)[number];

export function Panel({ viewer, renderer }: { viewer: Viewer; renderer: Renderer | undefined }): JSX.Element {
  const [tab, setTab] = useState<Tab>("Controls");
  const draft = viewer.draft.value;
  useSignalEffect(() => {
    const { location } = viewer.problem.value ?? {};
    if (location?.line !== undefined && location.file === viewer.draft.peek()?.name) setTab("Run file");
  });
  const tabs = TABS.filter((name) => draft ?? name !== "Run file");
  const onKeyDown = ({ key, currentTarget }: KeyboardEvent): void => {
    const shift = key === "ArrowRight" ? 1 : key === "ArrowLeft" ? tabs.length - 1 : 0;
    if (shift === 0) return;
    const next = (tabs.indexOf(tab) + shift) % tabs.length;
    setTab(tabs[next]);
    ((currentTarget as HTMLElement).children[next] as HTMLElement).focus();
  };
  return (
    <div class={tab === "Run file" ? "panel wide" : "panel"}>
      <div role="tablist" aria-label="Panel" onKeyDown={onKeyDown}>
        {tabs.map((name) => (
          <button
            key={name}
            role="tab"
            aria-selected={name === tab}
            aria-controls="panel"
            tabIndex={name === tab ? 0 : -1}
            onClick={() => setTab(name)}
          >
            {name}
          </button>
        ))}
      </div>
      <div id="panel" role="tabpanel" aria-label={tab}>
        {tab === "Controls" && <Controls viewer={viewer} shows={() => true} />}
        {tab === "Run file" && draft && <Editor viewer={viewer} draft={draft} />}
        {tab === "Save" && <Save viewer={viewer} renderer={renderer} />}
      </div>
    </div>
  );
}
