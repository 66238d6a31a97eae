package nerfvio.estimator.localization;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.estimator.diagnosis.Finding;
import nerfvio.estimator.mount.MountEstimate;
import nerfvio.estimator.mount.MountProblem;
import nerfvio.estimator.odometry.ImuMotion;
import nerfvio.estimator.odometry.OdometryFault;

/**
 * The localizer's output for one frame.
 *
 * @param fault the cause of odometry's restart, until it has initialized again
 * @param finding what seems to be wrong with the input
 * @param odom empty while odometry is initializing
 * @param map empty also until the first map fix
 * @param corners how many are being tracked
 */
public record FrameEstimate(
    LocalizationStatus status,
    Optional<OdometryFault> fault,
    Optional<Finding> finding,
    Optional<PoseEstimate> odom,
    Optional<PoseEstimate> map,
    int corners) {
  /** The estimate before the first frame. */
  public static final FrameEstimate NONE =
      new FrameEstimate(
          LocalizationStatus.WAITING,
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          0);

  public Optional<MountEstimate> mount() {
    return odom.flatMap(PoseEstimate::mount);
  }

  /** The state that users get, which with a mount is that of the robot's base. */
  public LocalizationState publishedState() {
    return mount().map(status.state()::ofBase).orElse(status.state());
  }

  /**
   * The pose in {@code odom} with a state of its own, which does not depend on the map. It is empty
   * if the input cannot be right.
   */
  public Optional<PoseEstimate> soundOdom() {
    return odom.filter(any -> status != LocalizationStatus.MISCONFIGURED)
        .map(pose -> pose.withState(LocalizationState.ODOMETRY));
  }

  /** Why the state is what it is, in plain words. */
  public List<String> reasons() {
    return Stream.of(
            Optional.of(status.reason()),
            fault.map(OdometryFault::words),
            finding.map(Finding::message),
            mount().flatMap(MountEstimate::problem).map(MountProblem::message))
        .flatMap(Optional::stream)
        .toList();
  }

  /** Describes a mistake in the calibration, the data or the map, which waiting cannot correct. */
  public Optional<String> misconfiguration() {
    return finding.filter(Finding::certain).map(Finding::message);
  }

  FrameEstimate after(ImuMotion motion) {
    return new FrameEstimate(
        status,
        fault,
        finding,
        odom.map(pose -> pose.after(motion)),
        map.map(pose -> pose.after(motion)),
        corners);
  }
}
