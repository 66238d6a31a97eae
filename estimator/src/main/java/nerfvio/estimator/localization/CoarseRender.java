package nerfvio.estimator.localization;

import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/**
 * A small render of the camera's whole view.
 *
 * @param factor how many of the camera's pixels make one of these, along each side
 * @param depth 0 where the map has nothing
 */
public record CoarseRender(Se3 mapFromCamera, int factor, GreyImage image, DepthImage depth) {
  /** Below this a ray has passed through a place that the survey did not see. */
  static final float MIN_OPACITY = 0.7f;

  /** Neighbours whose depths differ by more than this share lie on different surfaces. */
  private static final double MAX_DEPTH_STEP = 0.08;

  /** Makes coarse renders for one camera. One thread uses an instance. */
  public static final class Renderer {
    static final int WIDTH_PX = 200;

    private final MapRenderer map;
    private final int factor;
    private final Camera camera;
    private final RayBatch rays;

    public Renderer(MapRenderer map, Camera fullCamera) {
      this(map, fullCamera, WIDTH_PX);
    }

    /** The renders' longer side is about {@code widthPx}. */
    Renderer(MapRenderer map, Camera fullCamera, double widthPx) {
      this.map = map;
      int longerSide = Math.max(fullCamera.width(), fullCamera.height());
      factor = (int) Math.max(1, Math.round(longerSide / widthPx));
      camera = fullCamera.downsampled(factor);
      rays = RayBatch.wholeImage(camera);
    }

    public int factor() {
      return factor;
    }

    /** The downsampled camera of the renders. */
    Camera camera() {
      return camera;
    }

    MapRenderer map() {
      return map;
    }

    public CoarseRender render(Se3 mapFromCamera) {
      map.render(mapFromCamera, rays);

      float[] depthM = new float[rays.size()];
      for (int i = 0; i < depthM.length; i++) {
        depthM[i] = rays.opacity[i] >= MIN_OPACITY ? rays.depthM[i] : 0;
      }
      return new CoarseRender(
          mapFromCamera,
          factor,
          rays.toImage(camera.width()),
          new DepthImage(camera.width(), camera.height(), depthM));
    }
  }

  static byte toByte(float grey) {
    return (byte) Math.min(255, Math.max(0, (int) (255 * grey + 0.5f)));
  }

  public double meanDepthM() {
    float[] depthsM = depth.depthM();
    return IntStream.range(0, depthsM.length)
        .mapToDouble(i -> depthsM[i])
        .filter(m -> m > 0)
        .average()
        .orElse(0);
  }

  /** Whether the map shows anything at one of the camera's pixels. */
  boolean covers(Vec2 fullPixel) {
    return nearestPixelsDepthM(fullPixel) > 0;
  }

  public double nearestPixelsDepthM(Vec2 fullPixel) {
    int x = Math.min((int) fullPixel.x() / factor, depth.width() - 1);
    int y = Math.min((int) fullPixel.y() / factor, depth.height() - 1);
    return depth.get(x, y);
  }

  /** The depth at one of the camera's pixels; 0 in a hole, and at the edge of a surface. */
  double depthM(Vec2 fullPixel) {
    int x = (int) Math.floor((fullPixel.x() + 0.5) / factor - 0.5);
    int y = (int) Math.floor((fullPixel.y() + 0.5) / factor - 0.5);
    if (x < 0 || y < 0 || x + 1 >= depth.width() || y + 1 >= depth.height()) {
      return 0;
    }
    double nearest = Double.MAX_VALUE;
    double sum = 0;
    for (int i = 0; i < 4; i++) {
      float depthM = depth.get(x + i % 2, y + i / 2);
      nearest = Math.min(nearest, depthM);
      sum += depthM;
    }
    return sum / 4 < nearest * (1 + MAX_DEPTH_STEP / 2) ? sum / 4 : 0;
  }
}
