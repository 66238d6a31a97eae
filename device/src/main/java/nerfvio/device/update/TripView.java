package nerfvio.device.update;

import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.SurveyView;
import org.ejml.simple.SimpleMatrix;

/**
 * A keyframe of a trip, at the pose that the replay and its own fix in the survey give together.
 */
record TripView(SurveyView replayed, Se3 mapFromCamera) implements SurveyView {
  /** About the error of a localized camera's pose, before the run has learned its extrinsics. */
  private static final PoseCovariance REPLAYED =
      PoseCovariance.isotropic(0.005, Math.toRadians(0.15));

  /** The 99% quantile for six degrees of freedom. */
  private static final double MAX_CHI_SQUARE = 16.8;

  /** Returns empty if the frame is unreadable, or if the survey conclusively puts it elsewhere. */
  static Optional<TripView> of(SurveyView replayed, ViewMatcher survey) {
    CameraFrame frame = ViewMatcher.frameOf(replayed).orElse(null);
    if (frame == null) {
      return Optional.empty();
    }
    UncertainPose prior = new UncertainPose(replayed.mapFromCamera(), REPLAYED);
    ViewMatcher.Result surveyed = survey.match(frame, prior.pose());
    Optional<MapMatch> agreeing =
        surveyed.match().filter(match -> prior.chiSquareTo(match.fix().whole()) < MAX_CHI_SQUARE);
    if (agreeing.isEmpty() && surveyed.match().filter(MapMatch::isConclusive).isPresent()) {
      return Optional.empty();
    }
    Se3 pose = agreeing.map(match -> fused(prior, match.fix().whole())).orElse(prior.pose());
    return Optional.of(new TripView(replayed, pose));
  }

  /** a ⊕ Pₐ (Pₐ + P_b)⁻¹ (b ⊖ a) */
  private static Se3 fused(UncertainPose a, UncertainPose b) {
    SimpleMatrix sum = SimpleMatrix.wrap(a.covariance().plus(b.covariance()).matrix());
    SimpleMatrix error = new SimpleMatrix(a.pose().errorTo(b.pose()));
    double[] step =
        SimpleMatrix.wrap(a.covariance().matrix()).mult(sum.solve(error)).getDDRM().data;
    return a.pose().perturbed(Vec3.of(step, 0), Vec3.of(step, 3));
  }

  @Override
  public String name() {
    return replayed.name();
  }

  @Override
  public Camera camera() {
    return replayed.camera();
  }

  @Override
  public boolean hasRange() {
    return replayed.hasRange();
  }

  @Override
  public Optional<Pixels> load() {
    return replayed.load();
  }
}
