package nerfvio.device.page;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.Nanos;

/** What spoils a survey's frames at this moment. The frame thread adds; any thread may read. */
final class WalkFaults {
  private static final double DARK_GREY = 30;
  private static final int GREY_SAMPLES_ACROSS = 16;
  private static final int BARE_CORNERS = 20;
  private static final double FAST_M_PER_S = 1.5;

  /** A turn at this rate smears an exposure of 10 ms over 7 pixels, at a D455's usual size. */
  private static final double FAST_RAD_PER_S = Math.toRadians(90);

  /** A fault must last this long to be shown, and is then shown for long enough to be read. */
  private static final long ONSET_NS = Nanos.ofSeconds(0.25);

  private static final long SHOWN_NS = Nanos.ofSeconds(3);

  /** The worst is first. */
  enum Fault {
    TOO_DARK,
    TOO_FAST,
    BARE
  }

  private final Map<Fault, Long> sinceNs = new EnumMap<>(Fault.class);
  private final Map<Fault, Long> shownUntilNs = new EnumMap<>(Fault.class);
  private volatile List<Fault> present = List.of();

  void accept(CameraFrame frame, FrameEstimate estimate) {
    long nowNs = frame.stampNs();
    note(Fault.TOO_DARK, meanGrey(frame.image()) < DARK_GREY, nowNs);
    note(Fault.TOO_FAST, estimate.odom().filter(WalkFaults::isFast).isPresent(), nowNs);
    note(Fault.BARE, estimate.corners() < BARE_CORNERS, nowNs);
    shownUntilNs.values().removeIf(untilNs -> untilNs < nowNs);
    present = new ArrayList<>(shownUntilNs.keySet());
  }

  List<Fault> present() {
    return present;
  }

  private void note(Fault fault, boolean isThere, long nowNs) {
    if (!isThere) {
      sinceNs.remove(fault);
    } else if (nowNs - sinceNs.computeIfAbsent(fault, any -> nowNs) >= ONSET_NS) {
      shownUntilNs.put(fault, nowNs + SHOWN_NS);
    }
  }

  private static boolean isFast(PoseEstimate odom) {
    return odom.linearVelocityMPerS().norm() > FAST_M_PER_S
        || odom.angularVelocityRadPerS().norm() > FAST_RAD_PER_S;
  }

  private static double meanGrey(GreyImage image) {
    int n = GREY_SAMPLES_ACROSS;
    double sum = 0;
    for (int i = 0; i < n * n; i++) {
      sum +=
          image.get(
              (2 * (i % n) + 1) * image.width() / (2 * n),
              (2 * (i / n) + 1) * image.height() / (2 * n));
    }
    return sum / (n * n);
  }
}
