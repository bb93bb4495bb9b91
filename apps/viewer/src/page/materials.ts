import { Color, ShaderMaterial } from "three";

const VERTEX = /* glsl */ `
flat varying vec3 colour;
#ifdef BALL
  flat varying vec3 centre;
  flat varying mat3 axes;
  varying vec3 start;
  varying vec3 ray;
#else
  varying vec3 point;
  varying vec3 facing;
#endif

void main() {
  mat4 place = modelViewMatrix * instanceMatrix;
  colour = instanceColor;
#ifdef BALL
  centre = place[3].xyz;
  axes = mat3(place);
  float reach = max(length(axes[0]), max(length(axes[1]), length(axes[2])));
  vec3 away = normalize(centre);
  vec3 right = normalize(cross(away, vec3(0.0, 1.0, 0.0)));
  vec3 offset = reach * (position.x * right + position.y * cross(right, away) - away);
  vec3 point = centre + offset;
  mat3 toUnitBall = inverse(axes);
  start = toUnitBall * offset;
  ray = toUnitBall * point;
#else
  point = (place * vec4(position, 1.0)).xyz;
  facing = transpose(inverse(mat3(place))) * normal;
#endif
  gl_Position = projectionMatrix * vec4(point, 1.0);
}`;

const FRAGMENT = /* glsl */ `
uniform vec3 background;
uniform float focus;
flat varying vec3 colour;
#ifdef BALL
  uniform mat4 projectionMatrix;
  flat varying vec3 centre;
  flat varying mat3 axes;
  varying vec3 start;
  varying vec3 ray;
#else
  varying vec3 point;
  varying vec3 facing;
#endif

const vec3 LIGHT = vec3(-0.38, 0.57, 0.73);

void main() {
  float cover = 1.0;
#ifdef BALL
  vec3 along = normalize(ray);
  vec3 nearest = start - dot(start, along) * along;
  float miss = length(nearest);
  cover = min((1.0 - miss) / fwidth(miss) + 0.5, 1.0);
  if (cover <= 0.0) discard;
  vec3 hit = nearest - sqrt(max(0.0, 1.0 - miss * miss)) * along;
  vec3 point = centre + axes * hit;
  vec3 facing = axes * (hit / vec3(dot(axes[0], axes[0]), dot(axes[1], axes[1]), dot(axes[2], axes[2])));
  vec4 clip = projectionMatrix * vec4(point, 1.0);
  gl_FragDepth = 0.5 + 0.5 * clip.z / clip.w;
#endif
  vec3 outward = normalize(facing);
  vec3 toEye = normalize(-point);
  float lit = 0.14 + 0.24 * max(dot(outward, toEye), 0.0) + 0.68 * max(dot(outward, LIGHT), 0.0);
  float shine = 0.2 * pow(max(dot(outward, normalize(LIGHT + toEye)), 0.0), 50.0);
  // What lies behind fades a little, which gives depth.
  float haze = 0.5 * smoothstep(-0.3, 1.3, -point.z - focus);
  gl_FragColor = vec4(mix(linearToOutputTexel(vec4(colour * lit + shine, 1.0)).rgb, background, haze), cover);
}`;

/**
 * One lighting for all shapes, which turns with the camera. A ball or an ellipsoid is a square that faces the eye, on
 * which each pixel finds where its ray meets the surface: it is round at any zoom, and costs two triangles.
 */
export class Materials {
  /** The background is in sRGB, and the focus is the distance to the middle of the scene. */
  readonly uniforms = { background: { value: new Color() }, focus: { value: 0 } };
  private readonly shared = { vertexShader: VERTEX, fragmentShader: FRAGMENT, uniforms: this.uniforms };
  readonly ball = new ShaderMaterial({ ...this.shared, defines: { BALL: "" }, alphaToCoverage: true });
  readonly mesh = new ShaderMaterial(this.shared);
}
