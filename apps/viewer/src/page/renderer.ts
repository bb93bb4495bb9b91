import {
  BoxGeometry,
  Color,
  ConeGeometry,
  CylinderGeometry,
  DirectionalLight,
  DynamicDrawUsage,
  Fog,
  Group,
  HemisphereLight,
  InstancedBufferAttribute,
  InstancedMesh,
  MeshPhongMaterial,
  PerspectiveCamera,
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

const FIELD_OF_VIEW = 24;
/** From here a sphere of radius 1 just fills the pane. Every view is scaled to that sphere. */
const DISTANCE = 1 / Math.sin((FIELD_OF_VIEW * Math.PI) / 360);
/** Round shapes get fewer sides when there are more of them. */
const SIDES: readonly (readonly [mostInstances: number, sides: number])[] = [[64, 56], [1024, 18], [8192, 10], [Infinity, 7]];

type Pane = Partial<Record<Shape, InstancedMesh>>;

function geometryOf(shape: Shape, instances: number): BufferGeometry {
  const sides = SIDES.find(([most]) => instances <= most)?.[1] ?? 0;
  if (shape === "block") return new BoxGeometry(2, 2, 2);
  if (shape === "ball") return new SphereGeometry(1, sides, Math.ceil(0.65 * sides)).rotateX(Math.PI / 2);
  const upright = shape === "cone" ? new ConeGeometry(1, 1, sides) : new CylinderGeometry(1, 1, 1, Math.ceil(sides / 2), 1, instances > 1024);
  return upright.translate(0, 0.5, 0).rotateX(Math.PI / 2);
}

/** Draws views side by side, or one above the other on a tall canvas, from one camera that the user turns. */
export class Renderer {
  private readonly gl: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly group = new Group();
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW, 1, 0.05, 60);
  private readonly material = new MeshPhongMaterial({ shininess: 45, specular: 0x303030 });
  private readonly fog = new Fog(0);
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
    // The lights turn with the camera.
    const key = new DirectionalLight(0xffffff, 2.1);
    key.position.set(-0.5, 0.8, 1);
    camera.add(key, key.target);
    const sky = new HemisphereLight(0xffffff, 0x9098a8, 1.35);
    sky.position.set(0, 0, 1);
    scene.add(camera, sky, this.group);
    scene.fog = this.fog;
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

  home(): void {
    this.controls.target.set(0, 0, 0);
    this.camera.position.set(0.85, -2, 0.95).setLength(DISTANCE);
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
      const mesh = this.panes[index][shape];
      mesh?.computeBoundingSphere();
      const { owners } = this.views[index].shapes[shape];
      return (mesh ? ray.intersectObject(mesh) : []).map(({ distance, instanceId = 0 }) => ({ distance, owner: owners[instanceId] }));
    });
    return hits.filter(({ owner }) => owner >= 0).sort((a, b) => a.distance - b.distance).at(0)?.owner ?? null;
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
    if (!size.equals(gl.getSize(new Vector2())) || ratio !== gl.getPixelRatio()) gl.setDrawingBufferSize(size.x, size.y, ratio);
    const background = new Color(getComputedStyle(canvas).backgroundColor);
    const distance = this.controls.getDistance();
    // What lies behind fades a little, which gives depth.
    Object.assign(this.fog, { color: background, near: distance - 0.4, far: distance + 2.6 });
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
      for (const [attribute, values] of [[mesh.instanceMatrix, matrices], [mesh.instanceColor, colours]] as const) {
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
  }

  private meshFor(shape: Shape, instances: number, present?: InstancedMesh): InstancedMesh {
    const capacity = Math.max(64, 2 ** Math.ceil(Math.log2(instances)));
    if (present?.instanceMatrix.count === capacity) return present;
    present?.geometry.dispose();
    present?.dispose();
    const mesh = new InstancedMesh(geometryOf(shape, capacity), this.material, capacity);
    mesh.instanceMatrix.setUsage(DynamicDrawUsage);
    mesh.instanceColor = new InstancedBufferAttribute(new Float32Array(3 * capacity), 3).setUsage(DynamicDrawUsage);
    mesh.frustumCulled = false;
    return mesh;
  }
}
