package nerfvio.models.survey;

import static nerfvio.estimator.BadInputException.require;

import boofcv.abst.disparity.ConfigSpeckleFilter;
import boofcv.abst.disparity.StereoDisparity;
import boofcv.factory.disparity.ConfigDisparitySGM;
import boofcv.factory.disparity.FactoryStereoDisparity;
import boofcv.struct.image.GrayF32;
import boofcv.struct.image.GrayU8;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;

/**
 * Computes depth for one stereo rig: semi-global matching at half size, then a sub-pixel refinement
 * at full size. Threads may share an instance.
 */
final class StereoMatcher {
  private static final double MIN_DEPTH_M = 0.4;
  private static final double MAX_FOCAL_PX = 500;

  private final double baselineM;
  private final So3 rectifiedFromCamera;
  private final Camera rectified;
  private final float[] leftPixels;
  private final float[] rightPixels;

  /** Rectification makes {@code camera} the left camera, by rotating both images if necessary. */
  StereoMatcher(Camera camera, Camera partner, Se3 cameraFromPartner) {
    baselineM = cameraFromPartner.translation().norm();
    Vec3 along = cameraFromPartner.translation().normalized();
    require(
        baselineM > 1e-3 && Math.abs(along.z()) < 0.5,
        "the stereo cameras are not side by side; check their calibration");
    Vec3 down = Vec3.Z.cross(along).normalized();
    rectifiedFromCamera = So3.of(Mat3.ofRows(along, down, along.cross(down)));
    double focalPx = Math.min(0.85 * camera.fx(), MAX_FOCAL_PX);
    rectified = Pinholes.covering(camera, rectifiedFromCamera, focalPx);
    leftPixels = sourcePixels(camera, rectifiedFromCamera);
    rightPixels = sourcePixels(partner, rectifiedFromCamera.times(cameraFromPartner.rotation()));
  }

  /** Returns the pair's depths, resampled into a pinhole camera at the first camera's pose. */
  RangeImage match(GreyImage image, GreyImage partner, Camera pinhole) {
    GrayF32 left = rectify(image, leftPixels);
    GrayF32 right = rectify(partner, rightPixels);
    RangeImage range = RangeImage.unknown(rectified.downsampled(2));
    int disparities = (int) Math.min(range.camera().fx() * baselineM / MIN_DEPTH_M + 8, 128);
    disparities = Math.min(disparities, range.camera().width() / 2);
    GrayF32 coarse = matchCoarsely(halved(left), halved(right), disparities);
    DisparityRefiner refiner = new DisparityRefiner(left, right);
    // Inverse depth = disparity / (focal length · baseline).
    float inverseDepthPerPx = (float) (1 / (rectified.fx() * baselineM));
    for (int v = 0; v < coarse.height; v++) {
      for (int u = 0; u < coarse.width; u++) {
        float guess = coarse.unsafe_get(u, v);
        if (guess < disparities && refiner.refine(2 * u, 2 * v, 2 * guess)) {
          range.inverseDepths()[v * coarse.width + u] = refiner.disparityPx() * inverseDepthPerPx;
          range.sigmas()[v * coarse.width + u] = refiner.sigmaPx() * inverseDepthPerPx;
        }
      }
    }
    return range.resampled(pinhole, rectifiedFromCamera);
  }

  /** Where there is no match, the result is {@code disparities} or more. */
  private static GrayF32 matchCoarsely(GrayU8 left, GrayU8 right, int disparities) {
    ConfigDisparitySGM settings = new ConfigDisparitySGM();
    settings.disparityRange = disparities;
    settings.paths = ConfigDisparitySGM.Paths.P4;
    settings.useBlocks = true;
    StereoDisparity<GrayU8, GrayF32> matcher =
        FactoryStereoDisparity.sgm(settings, GrayU8.class, GrayF32.class);
    matcher.process(left, right);
    GrayF32 found = matcher.getDisparity();
    FactoryStereoDisparity.<GrayU8, GrayF32>removeSpeckle(new ConfigSpeckleFilter(), GrayF32.class)
        .process(left, found, disparities);
    return found;
  }

  private float[] sourcePixels(Camera source, So3 rectifiedFromSource) {
    float[] pixels = new float[2 * rectified.width() * rectified.height()];
    Mat3 rotation = rectifiedFromSource.inverse().matrix();
    for (int i = 0; i < pixels.length / 2; i++) {
      int v = i / rectified.width();
      Vec3 ray = rotation.times(rectified.unproject(new Vec2(i % rectified.width(), v)).atDepth(1));
      Vec2 pixel = source.project(ray);
      boolean seen = ray.z() > 0 && source.contains(pixel, 0.01);
      pixels[2 * i] = seen ? (float) pixel.x() : Float.NaN;
      pixels[2 * i + 1] = (float) pixel.y();
    }
    return pixels;
  }

  /** Returns the rectified image, with NaN outside the source's field of view. */
  private GrayF32 rectify(GreyImage image, float[] sourcePixels) {
    GrayF32 result = new GrayF32(rectified.width(), rectified.height());
    for (int i = 0; i < result.data.length; i++) {
      result.data[i] = image.interpolated(sourcePixels[2 * i], sourcePixels[2 * i + 1]);
    }
    return result;
  }

  private static GrayU8 halved(GrayF32 image) {
    GrayU8 half = new GrayU8(image.width / 2, image.height / 2);
    for (int v = 0; v < half.height; v++) {
      for (int u = 0; u < half.width; u++) {
        int at = 2 * v * image.width + 2 * u;
        float top = image.data[at] + image.data[at + 1];
        float bottom = image.data[at + image.width] + image.data[at + image.width + 1];
        half.unsafe_set(u, v, Math.round((top + bottom) / 4));
      }
    }
    return half;
  }
}
