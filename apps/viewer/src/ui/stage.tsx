import { useComputed, useSignalEffect, type Signal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Renderer } from "../page/renderer.js";
import type { Viewer } from "../page/viewer.js";
import { figure, withUnit } from "./format.js";
import { Icon } from "./icons.js";

const TURN = 0.12;
const KEYS: Readonly<Record<string, readonly [left: number, up: number, zoom: number] | undefined>> = {
  ArrowLeft: [-TURN, 0, 1],
  ArrowRight: [TURN, 0, 1],
  ArrowUp: [0, -TURN, 1],
  ArrowDown: [0, TURN, 1],
  "+": [0, 0, 1.15],
  "=": [0, 0, 1.15],
  "-": [0, 0, 1 / 1.15],
};
/** A press that moves further than this, in pixels, is a drag. */
const CLICK_SLACK = 5;

/** The picture, and what lies over it. */
export function Stage({ viewer, renderer }: { viewer: Viewer; renderer: Signal<Renderer | undefined> }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const pressed = useRef([0, 0]);
  const [lacksWebGl, setLacksWebGl] = useState(false);
  useEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    try {
      renderer.value = new Renderer(element);
    } catch {
      setLacksWebGl(true);
    }
    const redraw = (): void => renderer.value?.redraw();
    new ResizeObserver(redraw).observe(element);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
  }, []);
  useSignalEffect(() => renderer.value?.show(viewer.views.value));
  useSignalEffect(() => {
    if (renderer.value) renderer.value.zooms = !viewer.embed.value;
  });
  const home = (): void => renderer.value?.home(viewer.contents.peek()?.isFlat);
  const title = useComputed(() => viewer.subject.value?.title);
  useSignalEffect(() => {
    if (title.value) home();
  });
  const captions = useComputed(() => viewer.views.value.map(({ caption }) => caption).join("\n")).value;

  const onKeyDown = (event: KeyboardEvent): void => {
    const move = KEYS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (move) renderer.value?.move(...move);
    else if (event.key === "Home") home();
    else if (event.key === " ") viewer.playing.value = !viewer.playing.value;
    else if (event.key === "Escape") void viewer.changeLook({ selected: null });
    else return;
    event.preventDefault();
  };
  const onClick = ({ offsetX, offsetY }: MouseEvent): void => {
    if (Math.hypot(offsetX - pressed.current[0], offsetY - pressed.current[1]) > CLICK_SLACK) return;
    void viewer.changeLook({ selected: renderer.value?.pick(offsetX, offsetY) ?? null });
  };
  const onPointerDown = ({ offsetX, offsetY }: PointerEvent): void => {
    pressed.current = [offsetX, offsetY];
    if (renderer.value) renderer.value.zooms = true;
  };
  return (
    <div class="stage">
      <canvas
        ref={canvas}
        hidden={lacksWebGl}
        tabIndex={0}
        role="application"
        aria-label={`Picture of ${title.value ?? "the scene"}. Arrow keys turn it, plus and minus zoom, and space plays or pauses.`}
        {...{ onKeyDown, onClick, onPointerDown }}
      />
      {lacksWebGl ? (
        <p class="no-picture">
          This browser gives no WebGL, so there is no picture. The simulation and the plots still work.
        </p>
      ) : (
        <div class="captions">
          {captions.split("\n").map((caption) => (
            <p key={caption}>{caption}</p>
          ))}
        </div>
      )}
      {viewer.waiting.value !== undefined && (
        <p class="waiting" role="status">
          {viewer.waiting.value}…
        </p>
      )}
      <Selection viewer={viewer} />
    </div>
  );
}

function Selection({ viewer }: { viewer: Viewer }): JSX.Element | null {
  const facts = useComputed(() => viewer.status.value.facts).value;
  if (!facts) return null;
  return (
    <section class="facts" aria-label="Selection">
      <h2>{facts.title}</h2>
      <button class="quiet" aria-label="Clear the selection" onClick={() => void viewer.changeLook({ selected: null })}>
        <Icon name="close" />
      </button>
      <dl>
        {facts.rows.map(({ name, values, unit }) => (
          <div key={name}>
            <dt>{withUnit(name, unit)}</dt>
            <dd>
              {values.map((value, k) => (
                <span key={k}>{figure(value, values.length > 3 ? 3 : 4)} </span>
              ))}
            </dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
