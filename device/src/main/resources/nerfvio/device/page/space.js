// The map's surface as points that can be rotated, with the camera and its trail.

import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { bytesOf } from "./api.js";
import { colour } from "./dom.js";
import { ellipseOf } from "./geometry.js";

const MAX_TRAIL_POINTS = 1024;
/** A point's size, at which neighbours just close the surface. */
const POINT_SPACINGS = 2.4;
/** In a wider site the camera's marker grows, so that its colour can still be told. */
const MARKER_SPAN_M = 10;

export class Space {
  #renderer = new THREE.WebGLRenderer({ alpha: true });
  #world = new THREE.Scene();
  #eye = new THREE.PerspectiveCamera(40, 1, 0.1, 2000);
  #controls;
  #surface = new THREE.Points(
    new THREE.BufferGeometry(),
    new THREE.PointsMaterial({ vertexColors: true }),
  );
  #trail = new THREE.Line(
    new THREE.BufferGeometry(),
    new THREE.LineBasicMaterial({ color: 0x5fb0ff, depthTest: false }),
  );
  #camera = new THREE.Mesh(
    new THREE.ConeGeometry(0.24, 0.36, 4)
      .translate(0, -0.18, 0)
      .rotateY(Math.PI / 4)
      .rotateX(-Math.PI / 2),
    new THREE.MeshBasicMaterial({
      depthTest: false,
      transparent: true,
      opacity: 0.85,
    }),
  );
  #ellipse = new THREE.Mesh(
    new THREE.CircleGeometry(1, 32),
    new THREE.MeshBasicMaterial({ transparent: true, opacity: 0.4 }),
  );
  /** @type {Scene | null} */
  #scene = null;
  #shown = "";
  /** The map's coordinates of this view's origin. Floats could not hold far ones. */
  #origin = new THREE.Vector3();

  /**
   * Throws in a browser with no WebGL.
   * @param {HTMLElement} holder
   */
  constructor(holder) {
    const canvas = this.#renderer.domElement;
    canvas.tabIndex = 0;
    canvas.setAttribute("role", "img");
    canvas.setAttribute(
      "aria-label",
      "The map in 3D. The arrow keys move it, and turn it with Shift.",
    );
    holder.append(canvas);
    this.#eye.up.set(0, 0, 1);
    this.#controls = new OrbitControls(this.#eye, canvas);
    this.#controls.listenToKeyEvents(canvas);
    this.#controls.keyRotateSpeed = 15;
    this.#controls.addEventListener("change", () => this.#draw());
    // A finger must still be able to scroll the page.
    canvas.style.touchAction = "pan-y";
    this.#trail.geometry.setAttribute(
      "position",
      new THREE.Float32BufferAttribute(3 * MAX_TRAIL_POINTS, 3),
    );
    this.#trail.frustumCulled = false;
    this.#trail.renderOrder = 1;
    this.#world.add(this.#surface, this.#trail, this.#camera, this.#ellipse);
    this.#setScene(null);
  }

  /**
   * @param {Scene | null} scene
   * @param {Vector[]} trail
   * @param {Pose | null} pose
   */
  show(scene, trail, pose) {
    // Drawing all points again is the page's largest cost, above all on a phone.
    const { clientWidth, clientHeight } = this.#renderer.domElement;
    const shown = JSON.stringify([
      pose,
      trail.length,
      trail.at(-1),
      colour("state"),
      clientWidth,
      clientHeight,
    ]);
    if (scene !== this.#scene) this.#setScene(scene);
    else if (shown === this.#shown) return;
    this.#shown = shown;
    const places = this.#trail.geometry.getAttribute("position");
    trail.forEach((point, i) => {
      places.setXYZ(i, ...this.#near(point).toArray());
    });
    places.needsUpdate = true;
    this.#trail.geometry.setDrawRange(0, trail.length);
    this.#camera.visible = this.#ellipse.visible = pose !== null;
    if (pose) {
      for (const { material } of [this.#camera, this.#ellipse])
        material.color.set(colour("bright-state"));
      const { longM, shortM, angleRad } = ellipseOf(pose);
      this.#camera.position.copy(this.#near(pose.camera.position));
      this.#camera.quaternion.set(...pose.camera.orientation);
      this.#ellipse.position.copy(this.#near(pose.position));
      this.#ellipse.scale.set(longM, shortM, 1);
      this.#ellipse.rotation.z = angleRad;
    }
    this.#draw();
  }

  /** @param {Vector} point */
  #near(point) {
    return new THREE.Vector3(...point).sub(this.#origin);
  }

  /** @param {Scene | null} scene */
  #setScene(scene) {
    this.#scene = scene;
    this.#origin.set(...(scene?.corner_m ?? [0, 0]), scene?.camera_z_m ?? 0);
    this.#surface.geometry.dispose();
    this.#surface.geometry = surfaceOf(scene);
    this.#surface.material.size = POINT_SPACINGS * (scene?.spacing_m ?? 0);
    const [wideM, highM] = scene
      ? [scene.columns * scene.cell_m, scene.rows * scene.cell_m]
      : [0, 0];
    const spanM = Math.max(5, wideM, highM);
    this.#camera.scale.setScalar(Math.max(1, spanM / MARKER_SPAN_M));
    this.#controls.target.set(wideM / 2, highM / 2, -1);
    this.#eye.position.set(0.35, -0.8, 1.15).multiplyScalar(spanM).add(this.#controls.target);
    this.#controls.update();
  }

  #draw() {
    const { clientWidth: wide, clientHeight: high } = this.#renderer.domElement;
    if (wide === 0) return;
    if (!this.#renderer.getSize(new THREE.Vector2()).equals(new THREE.Vector2(wide, high))) {
      this.#renderer.setDrawingBufferSize(wide, high, Math.min(2, devicePixelRatio));
      this.#eye.aspect = wide / high;
      this.#eye.updateProjectionMatrix();
    }
    this.#renderer.render(this.#world, this.#eye);
  }
}

/** @param {Scene | null} scene */
function surfaceOf(scene) {
  const floats = new Float32Array(bytesOf(scene?.points ?? "").buffer);
  const colours = new Float32Array(0.75 * floats.length);
  const linear = new THREE.Color();
  for (let i = 0; 4 * i < floats.length; i++) {
    const grey = floats[4 * i + 3];
    linear.setRGB(grey, grey, grey, THREE.SRGBColorSpace).toArray(colours, 3 * i);
  }
  return new THREE.BufferGeometry()
    .setAttribute(
      "position",
      new THREE.InterleavedBufferAttribute(new THREE.InterleavedBuffer(floats, 4), 3, 0),
    )
    .setAttribute("color", new THREE.BufferAttribute(colours, 3));
}
