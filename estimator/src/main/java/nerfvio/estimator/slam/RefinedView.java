package nerfvio.estimator.slam;

import java.util.Optional;
import java.util.function.UnaryOperator;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.graph.ShutterMotion;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;

/**
 * A survey's view under the refined calibration: it has the refined intrinsics, its depth warp is
 * removed, and the rolling shutter's rotation is compensated. The camera's translation during the
 * readout is not compensated, since that would need each pixel's depth.
 */
public record RefinedView(
    SurveyView stated, Calibration calibration, ShutterMotion motion, PoseCovariance covariance)
    implements SurveyView {
  /**
   * Resampling blurs the image, so it is skipped if the outer rows would move by less than this.
   */
  private static final double MIN_SHIFT_PX = 0.2;

  /** The lens and the shutter are evaluated on a grid of this pitch, and interpolated within. */
  private static final int CELL_PX = 8;

  @Override
  public String name() {
    return stated.name();
  }

  @Override
  public Camera camera() {
    return calibration.camera();
  }

  @Override
  public Se3 mapFromCamera() {
    return stated.mapFromCamera();
  }

  @Override
  public boolean hasRange() {
    return stated.hasRange();
  }

  @Override
  public Optional<Pixels> load() {
    return stated.load().map(this::refined);
  }

  private Pixels refined(Pixels raw) {
    Optional<DepthImage> depth = raw.depth().map(this::unwarped);
    double halfS = calibration.readoutS() / 2;
    double angleRad = Math.max(motion.rotationRad(halfS).norm(), motion.rotationRad(-halfS).norm());
    // A stereo partner's rows must go on matching the image's.
    if (angleRad * camera().fx() < MIN_SHIFT_PX || raw.partner().isPresent()) {
      return new Pixels(raw.image(), depth, raw.partner());
    }
    Grid sources = new Grid(camera(), this::rawPixel);
    return new Pixels(
        resampled(raw.image(), sources),
        depth.map(image -> resampled(image, sources)),
        raw.partner());
  }

  private DepthImage unwarped(DepthImage raw) {
    Grid rays = new Grid(camera(), camera()::unproject);
    float[] depthM = new float[raw.depthM().length];
    for (int i = 0; i < depthM.length; i++) {
      if (raw.depthM()[i] > 0) {
        Vec2 ray = rays.at(i % raw.width(), i / raw.width());
        double inverseDepth = calibration.depthWarp().corrected(1 / raw.depthM()[i], ray);
        depthM[i] = inverseDepth > 0 ? (float) (1 / inverseDepth) : 0;
      }
    }
    return new DepthImage(raw.width(), raw.height(), depthM);
  }

  /**
   * Returns the raw pixel at which the rolling shutter saw a pixel's ray. The rotation depends on
   * the raw row, so u = project(exp(−θ(τ(u))) ray) is solved by fixed-point iteration.
   */
  private Vec2 rawPixel(Vec2 pixel) {
    Vec3 ray = camera().unproject(pixel).atDepth(1);
    if (!ray.isFinite()) {
      return pixel;
    }
    Vec2 raw = pixel;
    for (int i = 0; i < 3; i++) {
      double delayS = calibration.readoutS() * calibration.readoutShare(raw.y());
      raw = camera().project(So3.exp(motion.rotationRad(delayS).negated()).apply(ray));
    }
    return raw;
  }

  /** Resamples bilinearly, and replicates the border's pixels. */
  private static GreyImage resampled(GreyImage raw, Grid sources) {
    byte[] pixels = new byte[raw.pixels().length];
    for (int i = 0; i < pixels.length; i++) {
      Vec2 source = sources.at(i % raw.width(), i / raw.width());
      double x = Math.max(0, Math.min(source.x(), raw.width() - 1.001));
      double y = Math.max(0, Math.min(source.y(), raw.height() - 1.001));
      pixels[i] = (byte) Math.round(raw.interpolated(x, y));
    }
    return new GreyImage(raw.width(), raw.height(), pixels);
  }

  /** Resamples by nearest neighbours, which preserves depth edges. */
  private DepthImage resampled(DepthImage raw, Grid sources) {
    float[] depthM = new float[raw.depthM().length];
    for (int i = 0; i < depthM.length; i++) {
      Vec2 source = sources.at(i % raw.width(), i / raw.width());
      if (camera().contains(source, 0)) {
        depthM[i] = raw.get((int) Math.round(source.x()), (int) Math.round(source.y()));
      }
    }
    return new DepthImage(raw.width(), raw.height(), depthM);
  }

  /** A lookup table, with bilinear interpolation, for a smooth function of the pixel. */
  private static final class Grid {
    private final int columns;
    private final Vec2[] values;

    Grid(Camera camera, UnaryOperator<Vec2> function) {
      columns = camera.width() / CELL_PX + 2;
      values = new Vec2[columns * (camera.height() / CELL_PX + 2)];
      for (int i = 0; i < values.length; i++) {
        int row = i / columns;
        values[i] = function.apply(new Vec2(i % columns, row).times(CELL_PX));
      }
    }

    Vec2 at(int x, int y) {
      int corner = y / CELL_PX * columns + x / CELL_PX;
      return blend(
          blend(values[corner], values[corner + 1], x),
          blend(values[corner + columns], values[corner + columns + 1], x),
          y);
    }

    private static Vec2 blend(Vec2 first, Vec2 second, int pixel) {
      return first.plus(second.minus(first).times((double) (pixel % CELL_PX) / CELL_PX));
    }
  }
}
