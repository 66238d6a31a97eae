package nerfvio.estimator.mount;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import nerfvio.estimator.filter.PlaneObservation;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.slam.SurveyFrame;
import nerfvio.estimator.slam.SurveyTrajectory;

/** A recorded drive's path, frames and wheels, brought onto the IMU's clock. */
final class RecordedDrive {
  private final Calibration rig;
  private final double depthSigmaPerM;
  private final List<SurveyFrame> frames = new ArrayList<>();
  private final List<TimedPose> mapFromCamera = new ArrayList<>();
  private final OptionalLong wheelsLateNs;
  private final List<WheelSample> wheels;

  /** By frame, since a depth image is slow to read and the drive is replayed several times. */
  private final Map<Integer, List<Vec3>> planes = new HashMap<>();

  RecordedDrive(
      SurveyTrajectory path,
      List<SurveyFrame> all,
      List<WheelSample> samples,
      double depthSigmaPerM) {
    rig = path.calibration();
    this.depthSigmaPerM = depthSigmaPerM;
    for (SurveyFrame frame : all) {
      Se3 pose = path.mapFromCamera().at(frame.stampNs(), 0).orElse(null);
      if (pose != null) {
        frames.add(frame);
        mapFromCamera.add(new TimedPose(frame.stampNs() + rig.timeShiftNs(), pose));
      }
    }
    wheelsLateNs = WheelClock.lateNs(mapFromCamera, samples);
    long lateNs = wheelsLateNs.orElse(0);
    wheels =
        samples.stream()
            .map(s -> new WheelSample(s.stampNs() - lateNs, s.linearMPerS(), s.angularRadPerS()))
            .toList();
  }

  OptionalLong wheelsLateNs() {
    return wheelsLateNs;
  }

  void replay(MountLearner learner) {
    int wheel = 0;
    for (int i = 0; i < frames.size(); i++) {
      TimedPose pose = mapFromCamera.get(i);
      while (wheel < wheels.size() && wheels.get(wheel).stampNs() <= pose.stampNs()) {
        learner.addWheel(wheels.get(wheel++));
      }
      learner.addPose(pose);
      if (frames.get(i).hasDepth() && learner.isFloorDue()) {
        learner.addPlanes(planes.computeIfAbsent(i, this::planesIn));
      }
    }
  }

  /** Tries up to {@code pairs} pairs of images, spread over the drive. */
  List<Double> heightsByParallax(int pairs, double baselineM, Vec3 up, double expectedM) {
    List<Integer> spaced = new ArrayList<>(List.of(0));
    for (int i = 1; i < frames.size() && baselineM > 0; i++) {
      if (poseAt(i).distanceTo(poseAt(spaced.get(spaced.size() - 1))) >= baselineM) {
        spaced.add(i);
      }
    }
    List<Double> heightsM = new ArrayList<>();
    for (int k = 1; k < spaced.size(); k += Math.max(spaced.size() / pairs, 1)) {
      Optional<GreyImage> earlier = frames.get(spaced.get(k - 1)).image();
      Optional<GreyImage> later = frames.get(spaced.get(k)).image();
      Se3 laterFromEarlier = poseAt(spaced.get(k)).inverse().times(poseAt(spaced.get(k - 1)));
      if (earlier.isPresent() && later.isPresent()) {
        FloorParallax.heightM(
                rig.camera(), earlier.get(), later.get(), laterFromEarlier, up, expectedM)
            .ifPresent(heightsM::add);
      }
    }
    return heightsM;
  }

  private Se3 poseAt(int frame) {
    return mapFromCamera.get(frame).pose();
  }

  private List<Vec3> planesIn(int frame) {
    return frames
        .get(frame)
        .depth()
        .map(depth -> PlaneObservation.planesIn(depth, rig, depthSigmaPerM))
        .orElse(List.of());
  }
}
