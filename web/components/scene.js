// A mesh in three.js, with a camera that the user moves. Only viewer.js imports this, and only when it is needed.
import * as THREE from "../vendor/three.js";
import { OrbitControls } from "../vendor/controls/OrbitControls.js";
import { LineMaterial } from "../vendor/lines/LineMaterial.js";
import { LineSegments2 } from "../vendor/lines/LineSegments2.js";
import { LineSegmentsGeometry } from "../vendor/lines/LineSegmentsGeometry.js";
import { boundsOf } from "../analysis/mesh.js";

const PICK_PIXELS = 14;

/**
 * Simplices of the mesh: points, segments or triangles. They have one colour, or take it from `picture` at
 * `shades[point]`, which runs from 0 to 1.
 * @typedef {object} Layer
 * @property {number} corners
 * @property {number[]} points
 * @property {string} [color]
 * @property {{picture: HTMLCanvasElement, shades: ArrayLike<number>}} [scale]
 * @property {number} [width] Of segments and points, in pixels.
 */

export class Scene {
  /** @type {(() => void)[]} */
  disposers = [];
  /** @type {{layer: Layer, object: THREE.Object3D}[]} */
  drawn = [];

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {WebGL2RenderingContext} context
   * @param {SampledMesh} mesh
   */
  constructor(canvas, context, mesh) {
    // The model is centred and scaled to a unit diagonal first, since the GPU has only single precision.
    const { middle, diagonal, lengths } = boundsOf(mesh);
    this.diagonal = diagonal;
    this.rest = Float32Array.from(mesh.points, (value, i) => (value - middle[i % 3]) / diagonal);
    this.positions = this.rest;
    this.flat = lengths[2] <= 1e-9 * diagonal;
    this.canvas = canvas;
    this.renderer = new THREE.WebGLRenderer({ canvas, context });
    this.camera = new THREE.OrthographicCamera(-1, 1, 1, -1, 0.1, 10);
    this.camera.up.set(0, Number(this.flat), Number(!this.flat));
    this.camera.position.copy(this.flat ? new THREE.Vector3(0, 0, 3) : new THREE.Vector3(1.7, -2.1, 1.4));
    const lamp = new THREE.DirectionalLight("white", 1.7);
    lamp.position.set(0.8, 1.2, 0);
    this.world = new THREE.Scene().add(new THREE.AmbientLight("white", 1.5), this.camera.add(lamp));

    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.zoomToCursor = true;
    this.controls.keyRotateSpeed = 12;
    if (this.flat) {
      this.controls.enableRotate = false;
      this.controls.mouseButtons.LEFT = THREE.MOUSE.PAN;
      this.controls.touches.ONE = THREE.TOUCH.PAN;
    }
    this.controls.listenToKeyEvents(canvas);
    this.controls.addEventListener("change", () => this.render());
    this.camera.updateMatrixWorld();
    const seen = new THREE.Box3().setFromBufferAttribute(
      new THREE.BufferAttribute(this.rest.slice(), 3).applyMatrix4(this.camera.matrixWorldInverse));
    this.reach = seen.max.max(seen.min.negate()).multiplyScalar(1.1).addScalar(0.04);
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    const top = Math.max(this.reach.y, (this.reach.x * height) / width);
    const right = (top * width) / height;
    Object.assign(this.camera, { left: -right, right, top, bottom: -top }).updateProjectionMatrix();
    this.renderer.setDrawingBufferSize(width, height, devicePixelRatio);
  }

  /** @param {number} factor */
  zoom(factor) {
    this.camera.zoom *= factor;
    this.camera.updateProjectionMatrix();
    this.render();
  }

  render() {
    this.renderer.render(this.world, this.camera);
  }

  /** @param {Layer} layer */
  cornersOf({ points }) {
    return Float32Array.from(points.flatMap((point) => [...this.positions.subarray(3 * point, 3 * point + 3)]));
  }

  /** @param {Layer} layer */
  surface({ points, color = "white", scale }) {
    const geometry = new THREE.BufferGeometry().setIndex(points);
    geometry.setAttribute("position", new THREE.BufferAttribute(this.positions, 3));
    const look = { color, side: THREE.DoubleSide, polygonOffset: true, polygonOffsetFactor: 2, polygonOffsetUnits: 2 };
    const material = this.flat
      ? new THREE.MeshBasicMaterial(look)
      : new THREE.MeshLambertMaterial({ ...look, flatShading: true });
    if (scale) {
      // Interpolating the value and then looking up its colour keeps every pixel on the scale.
      const uv = Float32Array.from({ length: 2 * scale.shades.length }, (_, i) => scale.shades[i >> 1]);
      geometry.setAttribute("uv", new THREE.BufferAttribute(uv, 2));
      const texture = new THREE.CanvasTexture(scale.picture);
      Object.assign(texture, { colorSpace: THREE.SRGBColorSpace, minFilter: THREE.LinearFilter });
      material.map = texture;
      this.disposers.push(() => texture.dispose());
    }
    return new THREE.Mesh(geometry, material);
  }

  /** @param {Layer} layer */
  segments(layer) {
    const { points, color = "white", scale, width = 1 } = layer;
    const geometry = new LineSegmentsGeometry().setPositions(this.cornersOf(layer));
    const pixels = scale?.picture.getContext("2d")?.getImageData(0, 0, scale.picture.width, 1);
    if (scale && pixels) {
      geometry.setColors(points.flatMap((point) => {
        const at = 4 * Math.round(scale.shades[point] * (pixels.width - 1));
        return new THREE.Color(`rgb(${pixels.data.slice(at, at + 3).join(",")})`).toArray();
      }));
    }
    return new LineSegments2(geometry, new LineMaterial({ color, linewidth: width, vertexColors: Boolean(scale) }));
  }

  /** @param {Layer} layer */
  dots(layer) {
    const geometry = new THREE.BufferGeometry();
    geometry.setAttribute("position", new THREE.BufferAttribute(this.cornersOf(layer), 3));
    const size = 3 * (layer.width ?? 1);
    return new THREE.Points(geometry, new THREE.PointsMaterial({ color: layer.color, size, sizeAttenuation: false }));
  }

  /**
   * @param {Layer[]} layers
   * @param {(point: number, axis: number) => number} [shift] Moves the points, in the model's units.
   */
  show(layers, shift) {
    const stale = this.disposers.splice(0);
    this.positions = shift ? this.rest.map((value, i) => value + shift((i / 3) | 0, i % 3) / this.diagonal) : this.rest;
    this.world.remove(...this.drawn.map(({ object }) => object));
    this.drawn = layers.filter(({ points }) => points.length).map((layer, order) => {
      const object = layer.corners === 3 ? this.surface(layer)
        : layer.corners === 2 ? this.segments(layer) : this.dots(layer);
      object.renderOrder = order;
      this.world.add(object);
      this.disposers.push(() => object.geometry.dispose(), () => object.material.dispose());
      return { layer, object };
    });
    this.render();
    // Only now, so that the new materials have taken over the old ones' compiled shaders.
    stale.forEach((dispose) => dispose());
  }

  /**
   * The layer under a pixel, among those given: the nearest point or segment within reach, or the front triangle.
   * @param {Layer[]} layers
   * @param {number} x
   * @param {number} y
   */
  pick(layers, x, y) {
    const half = new THREE.Vector3(this.canvas.clientWidth / 2, this.canvas.clientHeight / 2, 0);
    const pointer = new THREE.Vector3(x - half.x, half.y - y, 0);
    const onScreen = (/** @type {number} */ point) =>
      new THREE.Vector3().fromArray(this.positions, 3 * point).project(this.camera).multiply(half);
    let best = { distance: PICK_PIXELS, layer: /** @type {Layer | undefined} */ (undefined) };
    for (const layer of layers.filter(({ corners }) => corners < 3)) {
      for (let i = 0; i < layer.points.length; i += layer.corners) {
        const line = new THREE.Line3(onScreen(layer.points[i]), onScreen(layer.points[i + layer.corners - 1]));
        const nearest = line.distance() ? line.closestPointToPoint(pointer, true, new THREE.Vector3()) : line.start;
        if (nearest.distanceTo(pointer) < best.distance) best = { distance: nearest.distanceTo(pointer), layer };
      }
    }
    if (best.layer) return best.layer;
    const ray = new THREE.Raycaster();
    ray.setFromCamera(new THREE.Vector2(pointer.x / half.x, pointer.y / half.y), this.camera);
    const surfaces = this.drawn.filter(({ layer }) => layer.corners === 3 && layers.includes(layer));
    const [hit] = ray.intersectObjects(surfaces.map(({ object }) => object));
    return surfaces.find(({ object }) => object === hit?.object)?.layer;
  }

  dispose() {
    this.disposers.forEach((dispose) => dispose());
    this.controls.dispose();
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }
}
