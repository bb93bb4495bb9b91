import { useComputed } from "@preact/signals";
import type { JSX } from "preact";
import type { Viewer } from "../page/viewer.js";
import { figure } from "./format.js";
import { Icon } from "./icons.js";

const SPEEDS = { "¼×": 0.25, "1×": 1, "4×": 4, "16×": 16, max: 1e4 };

/** Play, step and reset, and where in the run or the file we are. */
export function Transport({ viewer }: { viewer: Viewer }): JSX.Element {
  const isStuck = useComputed(
    () => (viewer.status.value.run?.state ?? "ready") !== "ready" || !viewer.subject.value,
  ).value;
  const clock = useComputed(() => clockOf(viewer));
  const stage = useComputed(() => {
    const { run } = viewer.status.value;
    return run && `${run.state === "ready" ? run.stage : run.state} · `;
  });
  const isPlaying = viewer.playing.value;
  return (
    <div class="transport" role="group" aria-label="Time">
      <button
        class="primary"
        aria-label={isPlaying ? "Pause" : "Play"}
        title={isPlaying ? "Pause" : "Play"}
        disabled={isStuck}
        onClick={() => (viewer.playing.value = !isPlaying)}
      >
        <Icon name={isPlaying ? "pause" : "play"} />
      </button>
      <button aria-label="Step" title="One step" disabled={isStuck} onClick={() => void viewer.step()}>
        <Icon name="step" />
      </button>
      <button
        aria-label="Reset"
        title="Back to the start"
        disabled={!viewer.subject.value}
        onClick={() => void viewer.reset()}
      >
        <Icon name="reset" />
      </button>
      <select
        aria-label="Speed"
        title="Speed"
        value={viewer.speed.value}
        onChange={({ currentTarget }) => (viewer.speed.value = Number(currentTarget.value))}
      >
        {Object.entries(SPEEDS).map(([name, speed]) => (
          <option key={name} value={speed}>
            {name}
          </option>
        ))}
      </select>
      {viewer.subject.value?.frames && <Scrubber viewer={viewer} />}
      <span class="clock" role="timer">
        <span class="roomy">{stage}</span>
        {clock}
      </span>
      {document.fullscreenEnabled && (
        <button class="quiet roomy" aria-label="Full screen" title="Full screen" onClick={toggleFullScreen}>
          <Icon name="enlarge" />
        </button>
      )}
    </div>
  );
}

/** For a projector: the picture and the plots, and nothing else. */
function toggleFullScreen(): void {
  void (document.fullscreenElement ? document.exitFullscreen() : document.querySelector("main")?.requestFullscreen());
}

function Scrubber({ viewer }: { viewer: Viewer }): JSX.Element {
  const count = useComputed(() => viewer.status.value.playback?.count ?? 1).value;
  const scrub = (frame: number): void => {
    viewer.playing.value = false;
    void viewer.seek(frame);
  };
  return (
    <>
      <input
        type="range"
        aria-label="Frame"
        min={0}
        max={count - 1}
        value={viewer.frame.value}
        onInput={({ currentTarget }) => scrub(currentTarget.valueAsNumber)}
      />
      {viewer.subject.value?.isOwn && (
        <label class="check">
          <input
            type="checkbox"
            checked={viewer.following.value}
            onChange={({ currentTarget }) => (viewer.following.value = currentTarget.checked)}
          />
          Follow
        </label>
      )}
    </>
  );
}

function clockOf({ status, contents }: Viewer): string {
  const { run, playback } = status.value;
  const unit = contents.value?.units === "md" ? " ps" : "";
  if (run) return `step ${run.step} · t = ${run.time.toFixed(3)}${unit}`;
  if (!playback) return "";
  const time = playback.time === undefined ? "" : ` · t = ${figure(playback.time, 7)}${unit}`;
  return `frame ${playback.index + 1} of ${playback.count}${playback.counting ? "+" : ""}${time}`;
}
