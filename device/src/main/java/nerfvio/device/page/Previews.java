package nerfvio.device.page;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Base64;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import nerfvio.device.pipeline.AcceptedFix;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.localization.ChangeMask;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;
import nerfvio.estimator.tracking.TrackedCorner;

/**
 * The newest frame and map fix as pictures. They are encoded only on request, and once for all
 * viewers.
 */
final class Previews {
  private static final long MIN_PERIOD_NS = Nanos.ofSeconds(0.2);
  private static final long SPARING_PERIOD_NS = Nanos.ofSeconds(1.5);
  private static final long STALE_NS = Nanos.ofSeconds(2);
  private static final int WIDTH_PX = 400;
  private static final double JPEG_QUALITY = 0.75;

  private record Tracked(CameraFrame frame, CornerSet corners, CornerSet before, long clockNs) {}

  private volatile Optional<Tracked> tracked = Optional.empty();
  private volatile Optional<AcceptedFix> fix = Optional.empty();
  private final AtomicLong encoded = new AtomicLong();
  private volatile long periodNs = MIN_PERIOD_NS;
  private byte[] json = new byte[0];
  private long previewNs = System.nanoTime() - SPARING_PERIOD_NS;

  void accept(ProcessedFrame processed) {
    CornerSet before = tracked.map(Tracked::corners).orElse(CornerSet.EMPTY);
    tracked =
        Optional.of(new Tracked(processed.frame(), processed.corners(), before, System.nanoTime()));
  }

  void accept(AcceptedFix newest) {
    fix = Optional.of(newest).filter(drawn -> drawn.match().isPresent());
  }

  void setSparing(boolean isSparing) {
    periodNs = isSparing ? SPARING_PERIOD_NS : MIN_PERIOD_NS;
  }

  void forgetMap() {
    fix = Optional.empty();
  }

  long encoded() {
    return encoded.get();
  }

  /** Returns the newest preview as JSON. Only viewers take this lock. */
  synchronized byte[] newest() {
    long nowNs = System.nanoTime();
    if (nowNs - previewNs >= periodNs) {
      Optional<Tracked> fresh = tracked.filter(last -> nowNs - last.clockNs() < STALE_NS);
      long staleBeforeNs =
          fresh.map(last -> last.frame().stampNs() - STALE_NS).orElse(Long.MAX_VALUE);
      previewNs = nowNs;
      ObjectNode preview = Replies.object();
      preview.set("camera", fresh.map(Previews::describe).orElse(null));
      preview.set(
          "fix",
          fix.filter(last -> last.frame().stampNs() > staleBeforeNs)
              .map(Previews::describe)
              .orElse(null));
      json = Replies.bytes(preview);
      encoded.incrementAndGet();
    }
    return json;
  }

  /** Each track is written as its corner's pixel in this frame, and then in the frame before. */
  private static ObjectNode describe(Tracked tracked) {
    ObjectNode json = describe(tracked.frame().image());
    ArrayNode tracks = json.putArray("tracks");
    for (TrackedCorner corner : tracked.corners().list()) {
      TrackedCorner before = Objects.requireNonNullElse(tracked.before().find(corner.id()), corner);
      add(add(tracks.addArray(), corner.pixel()), before.pixel());
    }
    return json;
  }

  private static ObjectNode describe(AcceptedFix fix) {
    MapMatch match = fix.match().orElseThrow();
    ObjectNode json = describe(fix.frame().image()).put("render", jpeg(match.coarse().image()));
    ArrayNode inliers = json.putArray("inliers");
    match.inlierPixels().forEach(pixel -> add(inliers.addArray(), pixel));
    ChangeMask mask = match.mask();
    json.put("cell_px", mask.cellPx()).put("cells", mask.passed().length);
    ArrayNode changed = json.putArray("changed");
    ArrayNode unmapped = json.putArray("unmapped");
    boolean[] isMapped = mask.mappedCells(match.coarse());
    for (int cell = 0; cell < isMapped.length; cell++) {
      if (!mask.passed()[cell]) {
        (isMapped[cell] ? changed : unmapped)
            .addArray()
            .add(cell % mask.columns())
            .add(cell / mask.columns());
      }
    }
    return json;
  }

  private static ObjectNode describe(GreyImage image) {
    return Replies.object()
        .put("width", image.width())
        .put("height", image.height())
        .put("image", jpeg(image.downsampled(Math.max(1, image.width() / WIDTH_PX))));
  }

  private static ArrayNode add(ArrayNode array, Vec2 pixel) {
    return array.add(Math.round(pixel.x())).add(Math.round(pixel.y()));
  }

  private static String jpeg(GreyImage image) {
    return Base64.getEncoder().encodeToString(ImageFiles.encodeJpeg(image, JPEG_QUALITY));
  }
}
