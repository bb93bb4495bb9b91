import { Color, InstancedMesh, Matrix4, PerspectiveCamera, Raycaster, SphereGeometry, Vector2, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { SHAPES, type View } from "../protocol.js";
import { geometryOf, ShapeDrawer } from "./shape-drawer.js";

const FIELD_OF_VIEW = 24;
/** From here a sphere of radius 1 just fills the pane. Every view is scaled to that sphere. */
const DISTANCE = 1 / Math.sin((FIELD_OF_VIEW * Math.PI) / 360);

/** Draws views side by side, or one above the other on a tall canvas, from one camera that the user turns. */
export class Renderer {
  private readonly gl: WebGL2RenderingContext;
  private drawer: ShapeDrawer;
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW, 1, 0.05, 60);
  private readonly controls: OrbitControls;
  private views: readonly View[] = [];
  private pending = false;

  /** Throws if the browser has no WebGL. */
  constructor(private readonly canvas: HTMLCanvasElement) {
    const context = canvas.getContext("webgl2", { antialias: true, alpha: false });
    if (!context) throw new Error("No WebGL.");
    this.gl = context;
    this.drawer = new ShapeDrawer(context);
    // A browser may take the context away, as when the machine sleeps. It gives it back only if asked to.
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => {
      this.drawer = new ShapeDrawer(context);
      this.redraw();
    });
    const { camera } = this;
    camera.up.set(0, 0, 1);
    this.controls = new OrbitControls(camera, canvas);
    Object.assign(this.controls, { minDistance: 0.1 * DISTANCE, maxDistance: 6 * DISTANCE });
    this.controls.addEventListener("change", () => this.redraw());
    this.home();
  }

  /** Whether the wheel zooms. Within another page it should scroll, until the user turns to the picture. */
  set zooms(enabled: boolean) {
    this.controls.enableZoom = enabled;
  }

  show(views: readonly View[]): void {
    this.views = views;
    this.redraw();
  }

  home(isFlat = false): void {
    this.controls.target.set(0, 0, 0);
    this.camera.position.fromArray(isFlat ? [0, -1e-3, 1] : [0.85, -2, 1.05]).setLength(DISTANCE);
    this.controls.update();
  }

  /** Turns by angles in radians, and moves nearer by a factor. */
  move(left: number, up: number, zoom: number): void {
    this.controls.rotateLeft(left);
    this.controls.rotateUp(up);
    this.controls.dollyIn(1 / zoom);
  }

  redraw(): void {
    if (this.pending) return;
    this.pending = true;
    requestAnimationFrame(() => {
      this.pending = false;
      this.draw();
    });
  }

  /** The body or atom at a point of the canvas, in CSS pixels. */
  pick(x: number, y: number): number | null {
    const [width, height, isStacked] = this.paneSize();
    const index = Math.min(Math.floor(isStacked ? y / height : x / width), this.views.length - 1);
    if (index < 0) return null;
    const toWorld = this.stage(index);
    const ray = new Raycaster();
    ray.setFromCamera(new Vector2((2 * (x % width)) / width - 1, 1 - (2 * (y % height)) / height), this.camera);
    const hits = SHAPES.flatMap((shape) => {
      const { matrices, owners } = this.views[index].shapes[shape];
      const solids = new InstancedMesh(
        shape === "ball" ? new SphereGeometry() : geometryOf(shape, 1),
        undefined,
        owners.length,
      );
      solids.instanceMatrix.array.set(matrices);
      solids.matrixWorld.copy(toWorld);
      return ray
        .intersectObject(solids)
        .map(({ distance, instanceId = 0 }) => ({ distance, owner: owners[instanceId] }));
    });
    return (
      hits
        .filter(({ owner }) => owner >= 0)
        .sort((a, b) => a.distance - b.distance)
        .at(0)?.owner ?? null
    );
  }

  picture(): Promise<Blob | null> {
    this.draw();
    return new Promise((resolve) => this.canvas.toBlob(resolve));
  }

  private paneSize(): [width: number, height: number, isStacked: boolean] {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const count = Math.max(1, this.views.length);
    return height >= width ? [width, height / count, true] : [width / count, height, false];
  }

  private draw(): void {
    const { gl, canvas, views, camera, drawer } = this;
    const toPixels = (length: number): number => Math.round(length * Math.min(devicePixelRatio, 2));
    const size = { width: toPixels(canvas.clientWidth), height: toPixels(canvas.clientHeight) };
    if (size.width === 0 || size.height === 0 || gl.isContextLost()) return;
    if (size.width !== canvas.width || size.height !== canvas.height) Object.assign(canvas, size);
    drawer.clear(new Color(getComputedStyle(canvas).backgroundColor).convertLinearToSRGB());
    const [width, height, isStacked] = this.paneSize();
    views.forEach(({ shapes }, index) => {
      const [x, y] = isStacked ? [0, (views.length - 1 - index) * height] : [index * width, 0];
      gl.viewport(toPixels(x), toPixels(y), toPixels(width), toPixels(height));
      const modelView = this.stage(index).premultiply(camera.matrixWorldInverse);
      drawer.draw(shapes, modelView, camera.projectionMatrix, this.controls.getDistance());
    });
  }

  /** Fits the camera to a pane, and returns what takes a view onto the unit sphere before it. */
  private stage(index: number): Matrix4 {
    const { centre, radius } = this.views[index];
    const { camera } = this;
    const [width, height] = this.paneSize();
    Object.assign(camera, { aspect: width / height, zoom: Math.min(1, width / height) });
    camera.updateProjectionMatrix();
    camera.updateMatrixWorld();
    const scale = 1 / radius;
    return new Matrix4().makeScale(scale, scale, scale).setPosition(new Vector3(...centre).multiplyScalar(-scale));
  }
}
