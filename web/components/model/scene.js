// A mesh in three.js. Only viewer.js imports this, and only when a model is first shown.
import * as THREE from "../../vendor/three.js";
import { LineMaterial } from "../../vendor/lines/LineMaterial.js";
import { LineSegments2 } from "../../vendor/lines/LineSegments2.js";
import { LineSegmentsGeometry } from "../../vendor/lines/LineSegmentsGeometry.js";
import { boundsOf, interpolate } from "../../analysis/mesh.js";
import { pickLine, pickTriangle } from "../../analysis/picking.js";
import { Arrows } from "./arrows.js";
import { Camera } from "./camera.js";
import { layerMaterial, sharedUniforms } from "./materials.js";
import { drawAxes, drawMarker } from "./overlay.js";

/** A marker is hidden if the surface is this much of the diagonal in front of it. */
const HIDDEN_DEPTH = 0.015;

/** @typedef {THREE.Mesh | THREE.LineSegments | THREE.Points} Drawn */

/** Wide lines and dots have no shader of ours, so they are made afresh when the model moves. */
const isWide = (/** @type {Layer} */ { corners, width = 1 }) => corners === 1 || (corners === 2 && width > 1);

export class Scene {
  uniforms = sharedUniforms();
  arrows = new Arrows();
  world = new THREE.Scene().add(this.arrows.group);
  /** @type {Map<Layer, Drawn>} */
  drawn = new Map();
  /** @type {Marker[]} */
  markers = [];
  /** @type {Float32Array | undefined} The points on the screen, until the camera or the model moves. */
  projected;
  /** @type {Uint8ClampedArray | undefined} The colour scale's pixels. */
  scalePixels;
  frameRequest = 0;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {WebGL2RenderingContext} context
   * @param {HTMLCanvasElement} overlay
   * @param {SampledMesh} mesh
   */
  constructor(canvas, context, overlay, mesh) {
    // The model is centred and scaled to a unit diagonal first, since the graphics card has only single precision.
    const { middle, diagonal, lengths } = (this.bounds = boundsOf(mesh));
    const rest = Float32Array.from(mesh.points, (value, i) => (value - middle[i % 3]) / diagonal);
    this.attributes = {
      position: new THREE.BufferAttribute(rest, 3),
      shift: new THREE.BufferAttribute(new Float32Array(rest.length), 3),
      value: new THREE.BufferAttribute(new Float32Array(rest.length / 3), 1),
    };
    this.flat = lengths[2] <= 1e-9 * diagonal;
    this.canvas = canvas;
    this.overlay = overlay;
    this.renderer = new THREE.WebGLRenderer({ canvas, context });
    this.renderer.setClearAlpha(0);
    this.camera = new Camera(canvas, rest, this.flat);
    this.camera.controls.addEventListener("change", () => this.changed());
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    this.camera.resize(width, height);
    this.renderer.setDrawingBufferSize(width, height, devicePixelRatio);
    Object.assign(this.overlay, { width: this.canvas.width, height: this.canvas.height });
    this.changed();
  }

  /** Asks for one drawing, however many changes come before it. */
  changed() {
    this.projected = undefined;
    this.frameRequest ||= requestAnimationFrame(() => this.render());
  }

  render() {
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = 0;
    this.renderer.render(this.world, this.camera.lens);
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const context = /** @type {CanvasRenderingContext2D} */ (this.overlay.getContext("2d"));
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    drawAxes(context, this.camera.axes(), height);
    for (const { point, label, follows } of this.markers) {
      const place = this.place(point);
      if (follows !== undefined) {
        const shift = new THREE.Vector3().fromBufferAttribute(this.attributes.shift, follows);
        place.addScaledVector(shift, this.uniforms.amplitude.value);
      }
      const { x, y, z } = place.applyMatrix4(this.camera.toScreen(width, height));
      drawMarker(context, { x, y, label, hidden: this.markers.length < 10 && this.hides([x, y], z) }, width);
    }
  }

  /**
   * Whether a surface lies in front of a point on the screen.
   * @param {number[]} pixel
   * @param {number} depth
   */
  hides(pixel, depth) {
    return !this.flat && [...this.drawn.keys()].some((layer) => {
      const hit = layer.corners === 3 && this.pick(layer, pixel);
      return hit && interpolate(hit, (point) => this.project()[3 * point + 2]) < depth - HIDDEN_DEPTH;
    });
  }

  /** @param {number[]} point Of the model. */
  place(point) {
    const { middle, diagonal } = this.bounds;
    return new THREE.Vector3(...middle.map((centre, axis) => ((point[axis] ?? centre) - centre) / diagonal));
  }

  /** @param {number} index Of a coordinate of a point, as it is drawn. */
  moved(index) {
    const { position, shift } = this.attributes;
    return position.array[index] + this.uniforms.amplitude.value * shift.array[index];
  }

  project() {
    if (this.projected) return this.projected;
    const { elements: m } = this.camera.toScreen(this.canvas.clientWidth, this.canvas.clientHeight);
    const screen = new Float32Array(this.attributes.position.array.length);
    for (let i = 0; i < screen.length; i += 3) {
      const x = this.moved(i), y = this.moved(i + 1), z = this.moved(i + 2);
      for (let row = 0; row < 3; row++) screen[i + row] = m[row] * x + m[4 + row] * y + m[8 + row] * z + m[12 + row];
    }
    return (this.projected = screen);
  }

  /**
   * The cell under a pixel: the front triangle, or the nearest segment or point within reach.
   * @param {{corners: number, points: number[]}} cells
   * @param {number[]} pixel
   */
  pick(cells, pixel) {
    if (cells.corners < 3) return pickLine(this.project(), cells, pixel);
    const { x, y, z, w } = this.uniforms.clip.value;
    const rest = this.attributes.position.array;
    const height = (/** @type {number} */ i) => x * rest[3 * i] + y * rest[3 * i + 1] + z * rest[3 * i + 2];
    return pickTriangle(this.project(), cells.points, pixel,
      (corners, weights) => interpolate({ cell: 0, corners, weights }, height) <= w);
  }

  /** @param {Layer} layer */
  makeWide({ corners, points, color, width = 1 }) {
    const places = Float32Array.from({ length: 3 * points.length }, (_, i) =>
      this.moved(3 * points[(i / 3) | 0] + (i % 3)));
    if (corners === 1) {
      return new THREE.Points(new THREE.BufferGeometry().setAttribute("position", new THREE.BufferAttribute(places, 3)),
        new THREE.PointsMaterial({ color, size: 3 * width, sizeAttenuation: false }));
    }
    const geometry = new LineSegmentsGeometry().setPositions(places);
    if (!color) geometry.setColors(points.flatMap((point) => this.colorAt(point).toArray()));
    return new LineSegments2(geometry,
      new LineMaterial({ color: color ?? "white", linewidth: width, vertexColors: !color }));
  }

  /** @param {number} point */
  colorAt(point) {
    const { x: offset, y: gain } = this.uniforms.shade.value;
    const pixels = this.scalePixels ?? [0, 0, 0, 0];
    const level = Math.min(Math.max(offset + gain * this.attributes.value.array[point], 0), 1);
    const at = 4 * Math.round(level * (pixels.length / 4 - 1));
    return new THREE.Color(`rgb(${pixels.slice(at, at + 3).join(",")})`);
  }

  /** @param {Layer} layer */
  make(layer) {
    if (isWide(layer)) return this.makeWide(layer);
    const geometry = new THREE.BufferGeometry().setIndex(new THREE.BufferAttribute(Uint32Array.from(layer.points), 1));
    Object.entries(this.attributes).forEach(([name, attribute]) => geometry.setAttribute(name, attribute));
    geometry.boundingSphere = new THREE.Sphere(undefined, Infinity);
    const material = layerMaterial(layer, this.uniforms, layer.corners === 3 && !this.flat);
    return layer.corners === 3 ? new THREE.Mesh(geometry, material) : new THREE.LineSegments(geometry, material);
  }

  /**
   * Draws these layers, each over those before it. One that was given last time is kept as it is.
   * @param {Layer[]} layers
   * @param {(layer: Layer) => boolean} isStale
   */
  show(layers, isStale = () => false) {
    const before = this.drawn;
    this.drawn = new Map(layers.filter(({ points }) => points.length)
      .map((layer) => [layer, (!isStale(layer) && before.get(layer)) || this.make(layer)]));
    const objects = [...this.drawn.values()];
    const dropped = [...before.values()].filter((object) => !objects.includes(object));
    this.world.remove(...dropped);
    objects.forEach((object, order) => this.world.add(Object.assign(object, { renderOrder: order })));
    this.changed();
    // After the next drawing, so that the new materials have taken over the old ones' compiled shaders.
    if (dropped.length) requestAnimationFrame(() => dropped.forEach((object) => this.release(object)));
  }

  /** @param {Drawn} object */
  release({ geometry, material }) {
    const shared = geometry.getAttribute("shift") === this.attributes.shift;
    if (shared) Object.keys(this.attributes).forEach((name) => geometry.deleteAttribute(name));
    [geometry, material].flat().forEach((owned) => owned.dispose());
  }

  /**
   * Gives the points their displacements and their values, each at most about 1 in size. `pose` shows them.
   * @param {(point: number, axis: number) => number} shiftAt
   * @param {(point: number) => number} valueAt
   * @param {HTMLCanvasElement} scale
   */
  setField(shiftAt, valueAt, scale) {
    const { shift, value } = this.attributes;
    for (let point = 0; point < value.count; point++) {
      shift.setXYZ(point, shiftAt(point, 0), shiftAt(point, 1), shiftAt(point, 2));
      value.setX(point, valueAt(point));
    }
    shift.needsUpdate = value.needsUpdate = true;
    if (this.uniforms.scale.value?.image === scale) return;
    this.uniforms.scale.value?.dispose();
    this.uniforms.scale.value = Object.assign(new THREE.CanvasTexture(scale), { minFilter: THREE.LinearFilter });
    this.scalePixels = scale.getContext("2d")?.getImageData(0, 0, scale.width, 1).data;
  }

  /**
   * @param {number} amplitude How far a displacement of 1 moves a point, as a share of the diagonal.
   * @param {number} offset A value's place on the colour scale, from 0 to 1, is offset + gain × value.
   * @param {number} gain
   */
  pose(amplitude, offset, gain) {
    this.uniforms.amplitude.value = amplitude;
    this.uniforms.shade.value.set(offset, gain);
    this.show([...this.drawn.keys()], isWide);
  }

  /**
   * Cuts away the side of a plane on which the camera starts.
   * @param {number | undefined} axis Across which the plane lies; undefined for no plane.
   * @param {number} share How far the plane is along the model, from 0 to 1.
   * @param {boolean} solid
   */
  clip(axis, share, solid) {
    const plane = this.uniforms.clip.value.set(0, 0, 0, 1);
    if (axis !== undefined) {
      const sign = axis === 1 ? -1 : 1;
      plane.setComponent(axis, sign).setW((sign * (share - 0.5) * this.bounds.lengths[axis]) / this.bounds.diagonal);
    }
    this.uniforms.sectioned.value = solid && axis !== undefined;
    this.changed();
  }

  /**
   * @param {Marker[]} markers
   * @param {Arrow[]} arrows
   */
  annotate(markers, arrows = []) {
    this.markers = markers;
    this.arrows.set(arrows, (point) => this.place(point));
    this.changed();
  }

  dispose() {
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = -1;
    this.drawn.forEach((object) => this.release(object));
    this.arrows.dispose();
    this.camera.controls.dispose();
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }
}
