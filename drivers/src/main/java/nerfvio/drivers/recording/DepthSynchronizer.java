package nerfvio.drivers.recording;

import static nerfvio.estimator.BadInputException.require;

import java.util.Optional;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.sensor.DepthImage;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives each frame of a replay the depth image that is nearest to it in time. A run does not need
 * depth, so after a fault in the depth stream it continues without. One thread uses an instance.
 */
final class DepthSynchronizer implements AutoCloseable {
  static final long MAX_OFFSET_NS = 20_000_000;

  private static final Logger LOG = LoggerFactory.getLogger(DepthSynchronizer.class);

  private final Camera camera;
  private final SkipCounter skips;
  private Cursor<StoredImage.Stamped> depths = Cursor.of(() -> null, () -> {});
  private StoredImage.@Nullable Stamped next;

  DepthSynchronizer(OpenedInput source, Camera camera, SkipCounter skips) {
    this.camera = camera;
    this.skips = skips;
    try {
      depths = source.depths(skips).orElse(depths);
    } catch (BadInputException fault) {
      if (source.settings().depthTopic().isPresent()) {
        throw fault;
      }
      warnDepthUnusable(fault);
    }
    advance();
  }

  /**
   * The depth image for a frame. Calls must come in order of time; for the last frame, {@code
   * nextFrameNs} equals {@code frameNs}.
   */
  Optional<DepthImage> at(long frameNs, long nextFrameNs) {
    long windowNs =
        nextFrameNs > frameNs
            ? Math.min(MAX_OFFSET_NS, (nextFrameNs - frameNs) / 2)
            : MAX_OFFSET_NS;
    Optional<StoredImage> nearest = Optional.empty();
    long bestOffsetNs = MAX_OFFSET_NS;
    for (; next != null && next.stampNs() < frameNs + windowNs; advance()) {
      if (Math.abs(next.stampNs() - frameNs) < bestOffsetNs) {
        bestOffsetNs = Math.abs(next.stampNs() - frameNs);
        nearest = Optional.of(next.image());
      }
    }
    try {
      return nearest.map(stored -> read(stored, camera));
    } catch (BadInputException fault) {
      skips.count(SkipCounter.BAD_DEPTH_IMAGE, fault);
      return Optional.empty();
    }
  }

  @Override
  public void close() {
    depths.close();
  }

  private void advance() {
    try {
      next = depths.next();
    } catch (BadInputException fault) {
      next = null;
      warnDepthUnusable(fault);
    }
  }

  private static void warnDepthUnusable(BadInputException fault) {
    LOG.warn("Going on without depth: {}", fault.getMessage());
  }

  /**
   * Reads a depth image and resizes it to the camera's size, since phones store depth at a lower
   * resolution.
   */
  static DepthImage read(StoredImage stored, Camera camera) {
    DepthImage depth = stored.depth();
    int width = camera.width();
    int height = camera.height();
    require(
        Math.abs((double) depth.width() * height / width - depth.height()) < 1,
        (stored.place() + ": the depth is " + depth.width() + "×" + depth.height())
            + (", so it is not registered to an image of " + width + "×" + height));
    return depth.resized(width, height);
  }
}
