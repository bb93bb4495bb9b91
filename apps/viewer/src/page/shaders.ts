// One lighting for all shapes, which turns with the camera. A ball or an ellipsoid is a square that faces the eye, on
// which each pixel finds where its ray meets the surface: it is round at any zoom, and costs two triangles.

/** Where the vertex shader takes its inputs. The matrix has a place for each column. */
export const LOCATION = { position: 0, normal: 1, colour: 2, matrix: 3 };

export const VERTEX = /* glsl */ `
layout(location = ${LOCATION.position}) in vec3 position;
layout(location = ${LOCATION.normal}) in vec3 normal;
layout(location = ${LOCATION.colour}) in vec3 instanceColour;
layout(location = ${LOCATION.matrix}) in mat4 instanceMatrix;
uniform mat4 modelViewMatrix;
uniform mat4 projectionMatrix;
flat out vec3 colour;
#ifdef BALL
  flat out vec3 centre;
  flat out mat3 axes;
  out vec3 start;
  out vec3 ray;
#else
  out vec3 point;
  out vec3 facing;
#endif

void main() {
  mat4 place = modelViewMatrix * instanceMatrix;
  colour = instanceColour;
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

/** The background is in sRGB, and the focus is the distance to the middle of the scene. */
export const FRAGMENT = /* glsl */ `
out vec4 pixel;
uniform vec3 background;
uniform float focus;
flat in vec3 colour;
#ifdef BALL
  uniform mat4 projectionMatrix;
  flat in vec3 centre;
  flat in mat3 axes;
  in vec3 start;
  in vec3 ray;
#else
  in vec3 point;
  in vec3 facing;
#endif

const vec3 LIGHT = vec3(-0.38, 0.57, 0.73);

vec3 toSrgb(vec3 linear) {
  return mix(1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, 12.92 * linear, lessThan(linear, vec3(0.0031308)));
}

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
  pixel = vec4(mix(toSrgb(colour * lit + shine), background, haze), cover);
}`;
