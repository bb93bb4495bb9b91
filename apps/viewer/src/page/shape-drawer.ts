import {
  BoxGeometry,
  ConeGeometry,
  CylinderGeometry,
  PlaneGeometry,
  type BufferGeometry,
  type Color,
  type Matrix4,
} from "three";
import { SHAPES, type Shape, type View } from "../protocol.js";
import { FRAGMENT, LOCATION, VERTEX } from "./shaders.js";

const MANY_SIDES = 48;

/** Round shapes get fewer sides when there are more of them. */
const sidesFor = (instances: number): number => (instances <= 64 ? MANY_SIDES : instances <= 1024 ? 16 : 10);

export function geometryOf(shape: Shape, instances: number): BufferGeometry {
  const sides = sidesFor(instances);
  if (shape === "block") return new BoxGeometry(2, 2, 2);
  if (shape === "ball") return new PlaneGeometry(2, 2);
  const upright =
    shape === "cone"
      ? new ConeGeometry(1, 1, sides)
      : new CylinderGeometry(1, 1, 1, Math.ceil(sides / 2), 1, sides < MANY_SIDES);
  return upright.translate(0, 0.5, 0).rotateX(Math.PI / 2);
}

interface Mesh {
  readonly inputs: WebGLVertexArrayObject;
  readonly vertices: number;
}

/** Draws all instances of a shape in one call of WebGL. The renderer of three.js would be an eighth of the page's size. */
export class ShapeDrawer {
  private readonly programs: Readonly<Record<"ball" | "mesh", WebGLProgram>>;
  private readonly meshes = new Map<string, Mesh>();
  private readonly colours: WebGLBuffer;
  private readonly matrices: WebGLBuffer;
  private background = [0, 0, 0];

  constructor(private readonly gl: WebGL2RenderingContext) {
    this.programs = { ball: this.link("#define BALL"), mesh: this.link("") };
    this.colours = gl.createBuffer();
    this.matrices = gl.createBuffer();
    gl.enable(gl.CULL_FACE);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    // It smooths the outlines of balls. Other shapes cover their pixels fully.
    gl.enable(gl.SAMPLE_ALPHA_TO_COVERAGE);
  }

  /** Fills the canvas with a colour in sRGB, into which distant shapes then fade. */
  clear({ r, g, b }: Color): void {
    const { gl } = this;
    this.background = [r, g, b];
    gl.clearColor(r, g, b, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
  }

  /** @param focus The distance from the eye to the middle of the scene. */
  draw(shapes: View["shapes"], modelView: Matrix4, projection: Matrix4, focus: number): void {
    const { gl } = this;
    for (const shape of SHAPES) {
      const { matrices, colours, owners } = shapes[shape];
      if (owners.length === 0) continue;
      const program = this.programs[shape === "ball" ? "ball" : "mesh"];
      gl.useProgram(program);
      gl.uniformMatrix4fv(gl.getUniformLocation(program, "modelViewMatrix"), false, modelView.elements);
      gl.uniformMatrix4fv(gl.getUniformLocation(program, "projectionMatrix"), false, projection.elements);
      gl.uniform3fv(gl.getUniformLocation(program, "background"), this.background);
      gl.uniform1f(gl.getUniformLocation(program, "focus"), focus);
      const { inputs, vertices } = this.meshFor(shape, owners.length);
      gl.bindVertexArray(inputs);
      this.fill(this.colours, colours, gl.STREAM_DRAW);
      this.fill(this.matrices, matrices, gl.STREAM_DRAW);
      gl.drawElementsInstanced(gl.TRIANGLES, vertices, gl.UNSIGNED_SHORT, 0, owners.length);
    }
  }

  private link(defines: string): WebGLProgram {
    const { gl } = this;
    const program = gl.createProgram();
    for (const [kind, source] of [
      [gl.VERTEX_SHADER, VERTEX],
      [gl.FRAGMENT_SHADER, FRAGMENT],
    ] as const) {
      const shader = gl.createShader(kind);
      if (!shader) throw new Error("No WebGL.");
      gl.shaderSource(shader, `#version 300 es\nprecision highp float;\n${defines}${source}`);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(`No WebGL: ${gl.getProgramInfoLog(program)}`);
    return program;
  }

  private meshFor(shape: Shape, instances: number): Mesh {
    const { gl } = this;
    const key = `${shape} ${sidesFor(instances)}`;
    const known = this.meshes.get(key);
    if (known) return known;
    const { attributes, index } = geometryOf(shape, instances);
    const indices = new Uint16Array(index?.array ?? []);
    const mesh = { inputs: gl.createVertexArray(), vertices: indices.length };
    gl.bindVertexArray(mesh.inputs);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, indices, gl.STATIC_DRAW);
    const read = (location: number, size: number, divisor: number, stride = 0, offset = 0): void => {
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, size, gl.FLOAT, false, stride, offset);
      gl.vertexAttribDivisor(location, divisor);
    };
    for (const name of ["position", "normal"] as const) {
      this.fill(gl.createBuffer(), attributes[name].array, gl.STATIC_DRAW);
      read(LOCATION[name], 3, 0);
    }
    gl.bindBuffer(gl.ARRAY_BUFFER, this.colours);
    read(LOCATION.colour, 3, 1);
    gl.bindBuffer(gl.ARRAY_BUFFER, this.matrices);
    for (let column = 0; column < 4; column++) read(LOCATION.matrix + column, 4, 1, 64, 16 * column);
    this.meshes.set(key, mesh);
    return mesh;
  }

  private fill(buffer: WebGLBuffer, values: ArrayBufferView, usage: number): void {
    const { gl } = this;
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.bufferData(gl.ARRAY_BUFFER, values, usage);
  }
}
