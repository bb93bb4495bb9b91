import {
  BoxGeometry,
  Color,
  ConeGeometry,
  CylinderGeometry,
  DynamicDrawUsage,
  Group,
  InstancedBufferAttribute,
  InstancedMesh,
  PerspectiveCamera,
  PlaneGeometry,
  Raycaster,
  Scene,
  SphereGeometry,
  Vector2,
  Vector3,
  WebGLRenderer,
  type BufferGeometry,
} from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { SHAPES, type Shape, type View } from "../protocol.js";
import { Materials } from "./materials.js";

const FIELD_OF_VIEW = 24;
/** From here a sphere of radius 1 just fills the pane. Every view is scaled to that sphere. */
const DISTANCE = 1 / Math.sin((FIELD_OF_VIEW * Math.PI) / 360);
/** Round shapes get fewer sides when there are more of them. */
const SIDES: readonly (readonly [mostInstances: number, sides: number])[] = [
  [64, 48],
  [1024, 16],
  [Infinity, 10],
];

type Pane = Partial<Record<Shape, InstancedMesh>>;

function geometryOf(shape: Shape, instances: number): BufferGeometry {
  const sides = SIDES.find(([most]) => instances <= most)?.[1] ?? 0;
  if (shape === "block") return new BoxGeometry(2, 2, 2);
  if (shape === "ball") return new PlaneGeometry(2, 2);
  const upright =
    shape === "cone"
      ? new ConeGeometry(1, 1, sides)
      : new CylinderGeometry(1, 1, 1, Math.ceil(sides / 2), 1, instances > 64);
  return upright.translate(0, 0.5, 0).rotateX(Math.PI / 2);
}

/** Draws views side by side, or one above the other on a tall canvas, from one camera that the user turns. */
export class Renderer {
  private readonly gl: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly group = new Group();
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW, 1, 0.05, 60);
  private readonly materials = new Materials();
  private readonly controls: OrbitControls;
  private readonly panes: Pane[] = [];
  private views: readonly View[] = [];
  private pending = false;

  /** Throws if the browser has no WebGL. */
  constructor(private readonly canvas: HTMLCanvasElement) {
    const context = canvas.getContext("webgl2", { antialias: true, alpha: false });
    if (!context) throw new Error("No WebGL.");
    this.gl = new WebGLRenderer({ canvas, context });
    const { camera, scene } = this;
    scene.add(this.group);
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
    this.stage(index);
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
      solids.matrixWorld.copy(this.group.matrixWorld);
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
    const { gl, canvas, views } = this;
    const size = new Vector2(canvas.clientWidth, canvas.clientHeight);
    const ratio = Math.min(devicePixelRatio, 2);
    if (size.x === 0 || size.y === 0) return;
    if (!size.equals(gl.getSize(new Vector2())) || ratio !== gl.getPixelRatio())
      gl.setDrawingBufferSize(size.x, size.y, ratio);
    const background = new Color(getComputedStyle(canvas).backgroundColor);
    const { uniforms } = this.materials;
    uniforms.background.value.copyLinearToSRGB(background);
    uniforms.focus.value = this.controls.getDistance();
    gl.setClearColor(background);
    gl.setScissorTest(false);
    gl.clear();
    gl.setScissorTest(true);
    const [width, height, isStacked] = this.paneSize();
    views.forEach((_, index) => {
      const [x, y] = isStacked ? [0, (views.length - 1 - index) * height] : [index * width, 0];
      gl.setViewport(x, y, width, height);
      gl.setScissor(x, y, width, height);
      this.stage(index);
      gl.render(this.scene, this.camera);
    });
  }

  /** Puts one view before the camera. */
  private stage(index: number): void {
    const { centre, radius, shapes } = this.views[index];
    const { group, camera } = this;
    const pane = (this.panes[index] ??= {});
    group.clear();
    for (const shape of SHAPES) {
      const { matrices, colours, owners } = shapes[shape];
      const mesh = (pane[shape] = this.meshFor(shape, owners.length, pane[shape]));
      mesh.count = owners.length;
      if (mesh.count === 0) continue;
      for (const [attribute, values] of [
        [mesh.instanceMatrix, matrices],
        [mesh.instanceColor, colours],
      ] as const) {
        attribute?.array.set(values);
        if (attribute) attribute.needsUpdate = true;
      }
      group.add(mesh);
    }
    group.scale.setScalar(1 / radius);
    group.position.copy(new Vector3(...centre).multiplyScalar(-1 / radius));
    group.updateMatrixWorld(true);
    const [width, height] = this.paneSize();
    Object.assign(camera, { aspect: width / height, zoom: Math.min(1, width / height) });
    camera.updateProjectionMatrix();
    camera.updateMatrixWorld();
  }

  private meshFor(shape: Shape, instances: number, present?: InstancedMesh): InstancedMesh {
    const capacity = Math.max(64, 2 ** Math.ceil(Math.log2(instances)));
    if (present?.instanceMatrix.count === capacity) return present;
    present?.geometry.dispose();
    present?.dispose();
    const mesh = new InstancedMesh(
      geometryOf(shape, capacity),
      shape === "ball" ? this.materials.ball : this.materials.mesh,
      capacity,
    );
    mesh.instanceMatrix.setUsage(DynamicDrawUsage);
    mesh.instanceColor = new InstancedBufferAttribute(new Float32Array(3 * capacity), 3).setUsage(DynamicDrawUsage);
    mesh.frustumCulled = false;
    return mesh;
  }
}
