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
 * Fuses a regressor's fixes. They verify nothing, so several must agree before they place the map.
 */
final class RegressorFixPolicy implements FixPolicy {
  /** Its errors repeat, so more fixes would tell nothing new. */
  private static final long PERIOD_NS = Nanos.ofSeconds(0.195);

  /** τ₂ of NVINS's equation 11, squared, for all six degrees of freedom: χ²'s 99% point. */
  private static final double GATE = 16.8;

  /** So many fixes in a row must agree to place the map, or to overrule its place. */
  private static final int TO_PLACE = 3;

  private static final int TO_OVERRULE = 10;

  private record Rival(long frameNs, MapFix fix, int inARow) {}

  private final Odometry odometry;
  private final IntegrityMonitor trust;
  private Optional<Se3> hinted = Optional.empty();
  private Optional<Rival> rival = Optional.empty();
  private long nextFrameNs = Long.MIN_VALUE;
  private int jumps;

  RegressorFixPolicy(Odometry odometry, IntegrityMonitor trust) {
    this.odometry = odometry;
    this.trust = trust;
  }

  /** It only chooses between rooms that look alike. */
  @Override
  public void hint(Se3 mapFromImu) {
    hinted = Optional.of(mapFromImu.times(odometry.imuFromCamera()));
  }

  @Override
  public Optional<Question> ask(CameraFrame frame, CornerSet corners) {
    MapFusion tie = odometry.mapTie().orElse(null);
    if (tie == null || frame.stampNs() < nextFrameNs) {
      return Optional.empty();
    }
    nextFrameNs = frame.stampNs() + PERIOD_NS;
    tie.pinNewestFrame();
    Optional<Se3> predicted = tie.mapFromCamera().map(UncertainPose::pose);
    return Optional.of(
        new Question(
            new FixRequest(frame, FixRequest.Effort.TRACK, hinted.or(() -> predicted)),
            corners,
            predicted));
  }

  @Override
  public boolean accept(Question question, Optional<? extends FixResponse> answer) {
    long frameNs = question.frameNs();
    MapFusion tie = odometry.mapTie().filter(running -> running.holds(frameNs)).orElse(null);
    if (tie == null || answer.isEmpty()) {
      rival = Optional.empty();
      return false;
    }
    MapFix fix = answer.get().fix();
    Optional<UncertainPose> before = tie.mapFromCamera();
    boolean isExpected =
        before
            .filter(
                now ->
                    agrees(
                        new UncertainPose(
                            question.predicted().orElse(now.pose()), now.covariance()),
                        fix))
            .isPresent();
    if (!(isExpected && odometry.fuse(frameNs, fix))) {
      int inARow =
          1 + rival.filter(earlier -> confirms(earlier, frameNs, fix)).map(Rival::inARow).orElse(0);
      rival = Optional.of(new Rival(frameNs, fix, inARow));
      if (inARow < (before.isPresent() ? TO_OVERRULE : TO_PLACE)) {
        return false;
      }
      tie.anchorMap(frameNs, fix);
    }
    Se3 after = tie.mapFromCamera().orElseThrow().pose();
    jumps +=
        before
                .map(pose -> IntegrityMonitor.isJump(pose.pose(), after))
                .orElse(trust.fixAgeS(frameNs).isPresent())
            ? 1
            : 0;
    rival = Optional.empty();
    hinted = Optional.empty();
    trust.placeCoarsely(frameNs);
    return true;
  }

  private boolean confirms(Rival earlier, long frameNs, MapFix fix) {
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
    rival = Optional.empty();
    hinted = Optional.empty();
  }

  @Override
  public int jumps() {
    return jumps;
  }
}
