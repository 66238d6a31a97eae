package nerfvio.methods.regressor;

import java.util.Optional;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.fusion.MapFusion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.localization.FixPolicy;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixResponse;
import nerfvio.estimator.localization.IntegrityMonitor;
import nerfvio.estimator.odometry.Odometry;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;

/**
 * Fuses a regressor's fixes. No render verifies them, so several must agree before they set the
 * transform to the map.
 */
final class RegressorFixPolicy implements FixPolicy {
  /**
   * The time between requests. A regressor's errors are correlated, so more fixes would add
   * nothing.
   */
  private static final long PERIOD_NS = Nanos.ofSeconds(0.195);

  /**
   * The gate ‖p* − p̂‖_Σ ≤ τ₂ of NVINS, equation 11, here over all six degrees of freedom. This is
   * τ₂², the 99% point of χ².
   */
  private static final double GATE = 16.8;

  /** How many fixes in a row must agree to set the transform to the map, and to replace it. */
  private static final int TO_PLACE = 3;

  private static final int TO_OVERRULE = 10;

  private record Candidate(long frameNs, MapFix fix, int inARow) {}

  private final Odometry odometry;
  private final IntegrityMonitor integrity;
  private Optional<Se3> hinted = Optional.empty();
  private Optional<Candidate> candidate = Optional.empty();
  private long nextFrameNs = Long.MIN_VALUE;
  private int jumps;

  RegressorFixPolicy(Odometry odometry, IntegrityMonitor integrity) {
    this.odometry = odometry;
    this.integrity = integrity;
  }

  /** A hint only chooses between tiles that look alike. */
  @Override
  public void hint(Se3 mapFromImu) {
    hinted = Optional.of(mapFromImu.times(odometry.imuFromCamera()));
  }

  @Override
  public Optional<PendingFix> ask(CameraFrame frame, CornerSet corners) {
    MapFusion fusion = odometry.mapFusion().orElse(null);
    if (fusion == null || frame.stampNs() < nextFrameNs) {
      return Optional.empty();
    }
    nextFrameNs = frame.stampNs() + PERIOD_NS;
    fusion.pinNewestFrame();
    Optional<Se3> predicted = fusion.mapFromCamera().map(UncertainPose::pose);
    return Optional.of(
        new PendingFix(
            new FixRequest(frame, FixRequest.Effort.TRACK, hinted.or(() -> predicted)),
            corners,
            predicted));
  }

  @Override
  public boolean accept(PendingFix pending, Optional<? extends FixResponse> answer) {
    long frameNs = pending.frameNs();
    MapFusion fusion = odometry.mapFusion().filter(running -> running.holds(frameNs)).orElse(null);
    if (fusion == null || answer.isEmpty()) {
      candidate = Optional.empty();
      return false;
    }
    MapFix fix = answer.get().fix();
    Optional<UncertainPose> before = fusion.mapFromCamera();
    boolean isExpected =
        before
            .filter(
                now ->
                    agrees(
                        new UncertainPose(pending.predicted().orElse(now.pose()), now.covariance()),
                        fix))
            .isPresent();
    if (!(isExpected && odometry.fuse(frameNs, fix))) {
      int inARow =
          1
              + candidate
                  .filter(earlier -> confirms(earlier, frameNs, fix))
                  .map(Candidate::inARow)
                  .orElse(0);
      candidate = Optional.of(new Candidate(frameNs, fix, inARow));
      if (inARow < (before.isPresent() ? TO_OVERRULE : TO_PLACE)) {
        return false;
      }
      fusion.anchorMap(frameNs, fix);
    }
    Se3 after = fusion.mapFromCamera().orElseThrow().pose();
    jumps +=
        before
                .map(pose -> IntegrityMonitor.isJump(pose.pose(), after))
                .orElse(integrity.fixAgeS(frameNs).isPresent())
            ? 1
            : 0;
    candidate = Optional.empty();
    hinted = Optional.empty();
    integrity.acceptUnverified(frameNs);
    return true;
  }

  private boolean confirms(Candidate earlier, long frameNs, MapFix fix) {
    return odometry
        .cameraMotion(earlier.frameNs, frameNs)
        .filter(motion -> agrees(earlier.fix.whole().times(motion), fix))
        .isPresent();
  }

  private static boolean agrees(UncertainPose predicted, MapFix fix) {
    return predicted.chiSquareTo(fix.whole()) < GATE;
  }

  @Override
  public void forgetMap() {
    candidate = Optional.empty();
    hinted = Optional.empty();
  }

  @Override
  public int jumps() {
    return jumps;
  }
}
