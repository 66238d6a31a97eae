package nerfvio.drivers.ros2;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.ros.StampedTransform;
import nerfvio.drivers.ros2.Ros2Settings.OdomOwner;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.Nanos;

/**
 * Decides the box's links of REP-105's tree, map → odom → base_link, and notices when the robot's
 * own do not fit. Its only clock is the poses' stamps. One thread uses it.
 */
final class TfBroadcaster {
  /** The robot's odometry may trail a pose by this much, and have gaps as long. */
  private static final long MAX_LAG_NS = Nanos.ofSeconds(0.5);

  private static final long CONFLICT_NS = Nanos.ofSeconds(3);
  private static final int MAX_ROBOT_POSES = 1000;

  private final Ros2Settings settings;
  private final String child;
  private final NavigableMap<Long, Se3> robotOdomFromBase = new TreeMap<>();

  /** The recent poses in the map, since the last jump or loss. */
  private final NavigableMap<Long, Se3> mapFromBase = new TreeMap<>();

  private int resetCounter;
  private long nowNs;
  private Optional<String> otherChild = Optional.empty();
  private Optional<String> conflict = Optional.empty();
  private long conflictNs;

  TfBroadcaster(Ros2Settings settings, String child) {
    this.settings = settings;
    this.child = child;
  }

  /** Takes a link that another node has published. */
  void hear(StampedTransform link) {
    boolean isFromOdom = link.parent().equals(settings.odomFrame());
    if (settings.odomOwner() == OdomOwner.ROBOT && isFromOdom) {
      hearRobot(link);
    } else if (link.child().equals(settings.odomFrame())) {
      noteConflict(link, "stop that node, which may be AMCL or a SLAM");
    } else if (settings.odomOwner() == OdomOwner.BOX && link.child().equals(child)) {
      noteConflict(link, isFromOdom ? "set ros2.odom_owner to robot" : "check ros2.base_frame");
    }
  }

  private void hearRobot(StampedTransform link) {
    if (!link.child().equals(child)) {
      otherChild = Optional.of(link.child());
      return;
    }
    // What lies well ahead of the newest link is from before the robot's clock was set back.
    robotOdomFromBase.tailMap(link.stampNs() + MAX_LAG_NS, false).clear();
    robotOdomFromBase.put(link.stampNs(), link.parentFromChild());
    if (robotOdomFromBase.size() > MAX_ROBOT_POSES) {
      robotOdomFromBase.pollFirstEntry();
    }
  }

  private void noteConflict(StampedTransform link, String remedy) {
    conflictNs = nowNs;
    conflict =
        Optional.of(
            "another node publishes the transform from %s to %s; %s"
                .formatted(
                    FileFaults.quote(link.parent()), FileFaults.quote(link.child()), remedy));
  }

  /** Returns the links to publish for a frame. Neither pose is a lost one. */
  List<StampedTransform> linksOf(Optional<PoseEstimate> inOdom, Optional<PoseEstimate> inMap) {
    inOdom.or(() -> inMap).ifPresent(pose -> nowNs = pose.stampNs());
    conflict = conflict.filter(any -> Math.abs(nowNs - conflictNs) < CONFLICT_NS);
    // A transform has no covariance and no state, and the robot steers by whatever it says.
    remember(
        inMap.filter(
            pose -> pose.state() == LocalizationState.LOCALIZED || settings.tfWhileCoasting()));

    List<StampedTransform> links = new ArrayList<>();
    Optional<Se3> mapFromOdom;
    if (settings.odomOwner() == OdomOwner.BOX) {
      Optional<Se3> odomFromBase = inOdom.map(PoseEstimate::parentFromChild);
      odomFromBase.ifPresent(
          pose -> links.add(new StampedTransform(nowNs, settings.odomFrame(), child, pose)));
      mapFromOdom = correction(nowNs, odomFromBase);
    } else {
      mapFromOdom =
          mapFromBase.descendingKeySet().stream()
              .flatMap(stampNs -> correction(stampNs, robotAt(stampNs)).stream())
              .findFirst();
    }
    // As AMCL does, it is dated ahead, so that a look-up at the present time finds it.
    long validUntilNs = nowNs + Nanos.ofSeconds(settings.transformToleranceS());
    mapFromOdom.ifPresent(
        pose ->
            links.add(
                new StampedTransform(
                    validUntilNs, settings.mapFrame(), settings.odomFrame(), pose)));
    return links;
  }

  private void remember(Optional<PoseEstimate> trusted) {
    if (trusted.isEmpty() || trusted.get().resetCounter() != resetCounter) {
      mapFromBase.clear();
    }
    trusted.ifPresent(
        pose -> {
          resetCounter = pose.resetCounter();
          mapFromBase.put(nowNs, pose.parentFromChild());
          mapFromBase.keySet().removeIf(ns -> ns > nowNs || ns < nowNs - MAX_LAG_NS);
        });
  }

  /** Returns mapFromOdom = mapFromBase(t) · odomFromBase(t)⁻¹, if both are known. */
  private Optional<Se3> correction(long stampNs, Optional<Se3> odomFromBase) {
    return Optional.ofNullable(mapFromBase.get(stampNs))
        .flatMap(inMap -> odomFromBase.map(inOdom -> inMap.times(inOdom.inverse())));
  }

  private Optional<Se3> robotAt(long stampNs) {
    Map.Entry<Long, Se3> before = robotOdomFromBase.floorEntry(stampNs);
    Map.Entry<Long, Se3> after = robotOdomFromBase.ceilingEntry(stampNs);
    if (before == null || after == null || after.getKey() - before.getKey() > MAX_LAG_NS) {
      return Optional.empty();
    }
    double share =
        (double) (stampNs - before.getKey()) / Math.max(1, after.getKey() - before.getKey());
    return Optional.of(before.getValue().interpolate(after.getValue(), share));
  }

  /** Returns why the tree may be broken. */
  Optional<String> problem() {
    return conflict.isPresent() || settings.odomOwner() == OdomOwner.BOX
        ? conflict
        : robotProblem();
  }

  private Optional<String> robotProblem() {
    String link = "transform from " + settings.odomFrame() + " to " + child;
    if (robotOdomFromBase.isEmpty()) {
      return Optional.of(
          "the robot publishes no "
              + link
              + otherChild
                  .map(name -> ", but one to " + FileFaults.quote(name) + "; see ros2.base_frame")
                  .orElse(""));
    }
    long leadNs = robotOdomFromBase.lastKey() - nowNs;
    if (mapFromBase.isEmpty() || Math.abs(leadNs) <= MAX_LAG_NS) {
      return Optional.empty();
    }
    return Optional.of(
        String.format(
            Locale.ROOT,
            "the robot's newest %s is over %.1f s %s the box's pose; %sthe clocks differ",
            link,
            Nanos.toSeconds(MAX_LAG_NS),
            leadNs < 0 ? "behind" : "ahead of",
            leadNs < 0 ? "it has stopped, or " : ""));
  }
}
