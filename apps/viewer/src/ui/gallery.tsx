import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { sceneSubject } from "../page/opening.js";
import { SCENES, type Scene } from "../page/scenes.js";
import type { Viewer } from "../page/viewer.js";
import { Icon } from "./icons.js";

export function Gallery({ viewer }: { viewer: Viewer }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  // The thumbnails do not hold up the first picture.
  const hasBegun = useRef(false);
  if (viewer.waiting.value === undefined) hasBegun.current = true;
  const choose = (scene: Scene): void => {
    dialog.current?.close();
    history.replaceState(null, "", `#v=1&scene=${scene.id}`);
    void viewer.open(sceneSubject(scene));
  };
  return (
    <>
      <button class="primary" onClick={() => dialog.current?.showModal()}>
        <Icon name="gallery" /> Gallery
      </button>
      <dialog
        ref={dialog}
        aria-labelledby="gallery"
        onClick={({ target }) => target === dialog.current && dialog.current?.close()}
      >
        <div class="gallery">
          <div class="row">
            <h2 id="gallery">Gallery</h2>
            <button class="quiet" aria-label="Close" onClick={() => dialog.current?.close()}>
              <Icon name="close" />
            </button>
          </div>
          <div class="cards">
            {SCENES.map((scene) => (
              <button key={scene.id} aria-current={viewer.subject.value?.scene === scene} onClick={() => choose(scene)}>
                <img src={hasBegun.current ? `gallery/${scene.id}.webp` : undefined} alt="" width={480} height={320} />
                <b>{scene.title}</b>
                <small>{scene.summary}</small>
              </button>
            ))}
          </div>
        </div>
      </dialog>
    </>
  );
}
