// The shader of surfaces and thin lines. Deforming, colouring and clipping are done here from a few uniforms, so a
// frame of an animation sends the graphics card nothing else.
import * as THREE from "../../vendor/three.js";

/** Surfaces are drawn this share of the diagonal further away, so that the lines on them show. The graphics card's own
 * offset grows without limit on a sliver of a triangle, and lets hidden lines through. */
const SETBACK = 0.002;

const VERTEX = `
  attribute vec3 shift;
  attribute float value;
  uniform float amplitude;
  uniform float setback;
  uniform vec2 shade;
  uniform vec4 clip;
  varying vec3 seen;
  varying float level;
  varying float beyond;
  void main() {
    vec4 place = modelViewMatrix * vec4(position + amplitude * shift, 1.0);
    seen = place.xyz;
    level = shade.x + shade.y * value;
    beyond = dot(clip.xyz, position) - clip.w;
    gl_Position = projectionMatrix * (place - vec4(0.0, 0.0, setback, 0.0));
  }`;

// The value is interpolated and then looked up, which keeps every pixel on the colour scale. Through a clipped solid
// one sees the back of its skin exactly where the plane cuts material, so that is hatched as a section.
const FRAGMENT = `
  uniform vec3 color;
  uniform float opacity;
  uniform bool scaled;
  uniform bool lit;
  uniform bool sectioned;
  uniform sampler2D scale;
  varying vec3 seen;
  varying float level;
  varying float beyond;
  void main() {
    vec3 paint = scaled ? texture2D(scale, vec2(level, 0.5)).rgb : color;
    if (lit) {
      vec3 normal = normalize(cross(dFdx(seen), dFdy(seen)));
      float key = max(dot(normal, normalize(vec3(-0.22, 0.55, 0.8))), 0.0);
      paint = paint * (0.56 + 0.3 * key + 0.22 * abs(normal.z)) + 0.06 * pow(key, 24.0);
      if (sectioned && !gl_FrontFacing) paint = vec3(mod(gl_FragCoord.x + gl_FragCoord.y, 9.0) < 1.5 ? 0.5 : 0.68);
    }
    if (beyond > 0.0) discard;
    gl_FragColor = vec4(paint, opacity);
  }`;

/** The uniforms that all the layers of a scene share. */
export function sharedUniforms() {
  return {
    amplitude: { value: 0 },
    shade: { value: new THREE.Vector2(0, 1) },
    clip: { value: new THREE.Vector4(0, 0, 0, 1) },
    sectioned: { value: false },
    scale: { value: /** @type {THREE.Texture | null} */ (null) },
  };
}

/**
 * @param {Layer} layer
 * @param {ReturnType<typeof sharedUniforms>} shared
 * @param {boolean} lit
 */
export function layerMaterial({ corners, color, opacity = 1, atRest }, shared, lit) {
  return new THREE.ShaderMaterial({
    vertexShader: VERTEX,
    fragmentShader: FRAGMENT,
    uniforms: {
      ...shared,
      ...(atRest && { amplitude: { value: 0 } }),
      // The shader writes its colours as they are, so they must not be converted on the way in.
      color: { value: new THREE.Color().setStyle(color ?? "#fff", THREE.LinearSRGBColorSpace) },
      opacity: { value: opacity },
      scaled: { value: !color },
      lit: { value: lit },
      setback: { value: corners === 3 ? SETBACK : 0 },
    },
    transparent: opacity < 1,
    side: THREE.DoubleSide,
  });
}
