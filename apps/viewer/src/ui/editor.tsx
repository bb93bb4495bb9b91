import type { Problem } from "@rb/core";
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Viewer } from "../page/viewer.js";
import type { RunSource } from "../protocol.js";

/** Only to colour a line: a comment, or a key. */
const TOKEN = /((?<!\S)#.*|(?<![^\s{,])[A-Za-z][\w.]*(?=:(?:\s|$)))/;

/** The run file, with an error shown at its line until the text changes. */
export function Editor({ viewer, draft }: { viewer: Viewer; draft: RunSource }): JSX.Element {
  const problem = viewer.problem.value;
  const [outdated, setOutdated] = useState<Problem>();
  const faultyLine = problem !== outdated && problem?.location?.file === draft.name ? problem.location.line : undefined;
  const mark = useRef<HTMLDivElement>(null);
  useEffect(() => mark.current?.scrollIntoView({ block: "nearest" }), [problem]);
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
              <div key={index} data-number={index + 1} class={index + 1 === faultyLine ? "line faulty" : "line"}>
                {line.split(TOKEN).map((piece, k) => (
                  <span key={k} class={k % 2 === 0 ? undefined : piece.startsWith("#") ? "comment" : "key"}>
                    {piece}
                  </span>
                ))}{" "}
                {index + 1 === faultyLine && (
                  <div ref={mark} class="callout">
                    {problem?.reason} {problem?.cure}
                  </div>
                )}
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
            onInput={({ currentTarget }) => {
              setOutdated(problem);
              viewer.draft.value = { ...draft, text: currentTarget.value };
            }}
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
