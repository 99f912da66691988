// Arrows that show loads. They are solids in the scene, so the model hides those behind it.
import * as THREE from "../../vendor/three.js";

/** As shares of the model's diagonal. */
const [LENGTH, HEAD_LENGTH, HEAD_RADIUS, SHAFT_RADIUS] = [0.11, 0.032, 0.011, 0.0035];
const UP = new THREE.Vector3(0, 1, 0);

export class Arrows {
  group = new THREE.Group();
  /** Each points up, and ends at the origin. */
  shapes = [
    new THREE.ConeGeometry(HEAD_RADIUS, HEAD_LENGTH, 12).translate(0, -HEAD_LENGTH / 2, 0),
    new THREE.CylinderGeometry(SHAFT_RADIUS, SHAFT_RADIUS, LENGTH - HEAD_LENGTH, 8)
      .translate(0, -(LENGTH + HEAD_LENGTH) / 2, 0),
  ];
  /** @type {Map<string, THREE.Material>} */
  materials = new Map();

  /**
   * @param {Arrow[]} arrows
   * @param {(point: number[]) => THREE.Vector3} place Takes a point of the model into the scene.
   */
  set(arrows, place) {
    this.group.clear();
    for (const { point, direction, color, leaves } of arrows) {
      const material = this.materials.get(color) ?? new THREE.MeshBasicMaterial({ color });
      const along = new THREE.Vector3(...direction).normalize();
      const arrow = new THREE.Group().add(...this.shapes.map((shape) => new THREE.Mesh(shape, material)));
      arrow.quaternion.setFromUnitVectors(UP, along);
      arrow.position.copy(place(point)).addScaledVector(along, leaves ? LENGTH : 0);
      this.materials.set(color, material);
      this.group.add(arrow);
    }
  }

  dispose() {
    [...this.shapes, ...this.materials.values()].forEach((owned) => owned.dispose());
  }
}
