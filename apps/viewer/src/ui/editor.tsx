import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Viewer } from "../page/viewer.js";
import type { RunSource } from "../protocol.js";

/** The run file, with the line of an error marked. */
export function Editor({ viewer, draft }: { viewer: Viewer; draft: RunSource }): JSX.Element {
  const { location } = viewer.problem.value ?? {};
  const faultyLine = location?.file === draft.name ? location.line : undefined;
  const mark = useRef<HTMLDivElement>(null);
  useEffect(() => mark.current?.scrollIntoView({ block: "nearest" }), [viewer.problem.value]);
  const run = (): void => {
    const { scene, title = draft.name, run: open } = viewer.subject.value ?? {};
    void viewer.open(
      open?.text === draft.text
        ? { ...viewer.subject.value, title, scene, run: draft }
        : { title: draft.name, run: draft },
    );
  };
  return (
    <div class="editor">
      <div class="sheet">
        <div class="page">
          <div class="lines" aria-hidden="true">
            {draft.text.split("\n").map((line, index) => (
              <div
                key={index}
                data-number={index + 1}
                {...(index + 1 === faultyLine && { class: "faulty", ref: mark })}
              >
                {line}{" "}
              </div>
            ))}
          </div>
          <textarea
            aria-label="Run file"
            aria-invalid={faultyLine !== undefined}
            aria-describedby={faultyLine === undefined ? undefined : "problem"}
            spellcheck={false}
            autocapitalize="off"
            value={draft.text}
            onInput={({ currentTarget }) => (viewer.draft.value = { ...draft, text: currentTarget.value })}
            onKeyDown={({ key, ctrlKey, metaKey }) => key === "Enter" && (ctrlKey || metaKey) && run()}
          />
        </div>
      </div>
      <div class="row">
        <button class="primary" onClick={run}>
          Run
        </button>
        <small>or Ctrl+Enter</small>
      </div>
    </div>
  );
}
