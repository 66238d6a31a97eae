package nerfvio.models.relocalization;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.GreyImage;

/** A landmark with its descriptor in one view. The landmark's depth comes from the map. */
record LandmarkObservation(MapLandmark landmark, byte[] descriptor) {
  static final Camera RENDER_CAMERA = new Camera(256, 192, 154, 154, 128, 96, Distortion.NONE);

  private static final int PER_PHOTOGRAPH = 600;
  private static final int PER_RENDER = 350;
  private static final double DEPTH_RAY_SPACING_RAD = 0.004;

  /** A rendered blob needs a map without holes within this many times its scale. */
  private static final double CLEARANCE_SIGMAS = 3;

  static List<LandmarkObservation> inPhotograph(
      GreyImage image, Camera camera, Se3 mapFromCamera, MapRenderer renderer) {
    List<Feature> features = FeatureFinder.inPhotograph(image, camera, PER_PHOTOGRAPH);
    return placed(features, mapFromCamera, renderer);
  }

  static List<LandmarkObservation> inRender(Se3 mapFromCamera, MapRenderer renderer) {
    RayBatch rays = RayBatch.wholeImage(RENDER_CAMERA);
    renderer.render(mapFromCamera, rays);
    FloatImage opacity =
        new FloatImage(RENDER_CAMERA.width(), RENDER_CAMERA.height(), rays.opacity);
    List<Feature> features =
        FeatureFinder.find(
            FloatImage.of(rays, RENDER_CAMERA.width()),
            RENDER_CAMERA,
            PER_RENDER,
            (pixel, sigmaPx) -> isWhole(opacity, pixel, CLEARANCE_SIGMAS * sigmaPx));
    return placed(features, mapFromCamera, renderer);
  }

  private static boolean isWhole(FloatImage opacity, Vec2 pixel, double reachPx) {
    for (int v = -1; v <= 1; v++) {
      for (int u = -1; u <= 1; u++) {
        Vec2 probe = pixel.plus(new Vec2(u, v).times(reachPx));
        if (opacity.at((float) probe.x(), (float) probe.y()) < FloatImage.MIN_OPACITY) {
          return false;
        }
      }
    }
    return true;
  }

  private static List<LandmarkObservation> placed(
      List<Feature> features, Se3 mapFromCamera, MapRenderer renderer) {
    RayBatch rays = new RayBatch(features.size(), DEPTH_RAY_SPACING_RAD);
    features.forEach(feature -> rays.add(feature.normalized().x(), feature.normalized().y()));
    renderer.render(mapFromCamera, rays);
    List<LandmarkObservation> observations = new ArrayList<>();
    for (int i = 0; i < features.size(); i++) {
      if (rays.opacity[i] >= FloatImage.MIN_OPACITY && rays.depthM[i] > 0) {
        MapLandmark landmark = MapLandmark.of(features.get(i), rays.depthM[i], mapFromCamera);
        observations.add(new LandmarkObservation(landmark, features.get(i).descriptor()));
      }
    }
    return observations;
  }
}
