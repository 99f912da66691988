// A parallel view of a model that fits in the unit ball, which the user turns, moves and zooms.
import * as THREE from "../../vendor/three.js";
import { OrbitControls } from "../../vendor/controls/OrbitControls.js";

const DISTANCE = 3;

export class Camera {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Float32Array} points
   * @param {boolean} flat Whether the model lies in a plane of constant z, and so needs no turning.
   */
  constructor(canvas, points, flat) {
    this.lens = new THREE.OrthographicCamera(-1, 1, 1, -1, 0.1, 2 * DISTANCE);
    this.lens.up.set(0, Number(flat), Number(!flat));
    this.lens.position.copy(flat ? new THREE.Vector3(0, 0, 1) : new THREE.Vector3(1.7, -2.1, 1.4)).setLength(DISTANCE);
    this.controls = Object.assign(new OrbitControls(this.lens, canvas), { zoomToCursor: true, keyRotateSpeed: 12 });
    if (flat) {
      this.controls.enableRotate = false;
      this.controls.mouseButtons.LEFT = THREE.MOUSE.PAN;
      this.controls.touches.ONE = THREE.TOUCH.PAN;
    }
    this.controls.listenToKeyEvents(canvas);
    this.lens.updateMatrixWorld();
    const seen = new THREE.Box3().setFromBufferAttribute(
      new THREE.BufferAttribute(points.slice(), 3).applyMatrix4(this.lens.matrixWorldInverse));
    // The model is seldom in the middle of its box as seen from here.
    const offset = seen.getCenter(new THREE.Vector3()).setZ(0).applyQuaternion(this.lens.quaternion);
    this.lens.position.add(offset);
    this.controls.target.add(offset);
    this.controls.saveState();
    this.reach = seen.getSize(new THREE.Vector3()).multiplyScalar(0.55).addScalar(0.06);
    this.home = this.describe();
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    const top = Math.max(this.reach.y, (this.reach.x * height) / width);
    const right = (top * width) / height;
    Object.assign(this.lens, { left: -right, right, top, bottom: -top }).updateProjectionMatrix();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.lens.zoom *= factor;
    this.lens.updateProjectionMatrix();
    this.controls.dispatchEvent({ type: "change" });
  }

  /** The view as text for an address: where the camera is, what it looks at, and its zoom. */
  describe() {
    return [...this.lens.position, ...this.controls.target, this.lens.zoom].map((n) => Number(n.toFixed(4))).join("_");
  }

  /** @param {string} text From `describe`. Anything else is ignored. */
  restore(text) {
    const numbers = text.split("_").map(Number);
    if (numbers.length !== 7 || !numbers.every(Number.isFinite) || !(numbers[6] > 0)) return;
    this.lens.position.fromArray(numbers);
    this.controls.target.fromArray(numbers, 3);
    this.lens.zoom = numbers[6];
    this.lens.updateProjectionMatrix();
    this.controls.update();
  }

  /**
   * Takes a point of the scene to its pixel and its distance from the camera.
   * @param {number} width
   * @param {number} height
   */
  toScreen(width, height) {
    const { lens } = this;
    const depth = (lens.far - lens.near) / 2;
    lens.updateMatrixWorld();
    return new THREE.Matrix4()
      .set(width / 2, 0, 0, width / 2, 0, -height / 2, 0, height / 2, 0, 0, depth, depth, 0, 0, 0, 1)
      .multiply(lens.projectionMatrix).multiply(lens.matrixWorldInverse);
  }

  /** The directions of the x, y and z axes on the screen, rightwards and downwards. */
  axes() {
    const { elements } = this.lens.matrixWorldInverse;
    return [0, 4, 8].map((column) => [elements[column], -elements[column + 1]]);
  }
}
