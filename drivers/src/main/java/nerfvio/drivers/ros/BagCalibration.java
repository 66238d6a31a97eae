package nerfvio.drivers.ros;

import static nerfvio.estimator.BadInputException.require;

import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import nerfvio.drivers.bag.Bag;
import nerfvio.drivers.bag.FieldLogFormat;
import nerfvio.drivers.bag.Topic;
import nerfvio.drivers.calibration.CalibrationFiles;
import nerfvio.drivers.calibration.StatedCamera;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.drivers.dataset.DepthRegistration;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A bag's intrinsics and extrinsics, from its attachments, CameraInfo messages and static
 * transforms.
 */
final class BagCalibration {
  private static final Logger LOG = LoggerFactory.getLogger(BagCalibration.class);

  private final TopicReader reader;
  private final TopicSelector selector;
  private final StatedRig attached;
  private final StatedRig stated;
  private final StaticTransforms transforms;

  /** {@code stated} is the attached calibration, overridden by the user's. */
  BagCalibration(TopicReader reader, TopicSelector selector, StatedRig attached, StatedRig stated) {
    this.reader = reader;
    this.selector = selector;
    this.attached = attached;
    this.stated = stated;
    transforms = new StaticTransforms(reader);
  }

  /** Reads the calibration files among a bag's attachments. */
  static StatedRig attachedTo(Bag bag, String file) {
    StatedRig rig = StatedRig.UNKNOWN;
    for (Map.Entry<String, String> attachment : bag.contents().attachments().entrySet()) {
      if (!attachment.getKey().equals(FieldLogFormat.RECALLED)
          && attachment.getValue().matches("(?sm).*^(cam0|imu0|gyroscope_noise_density):.*")) {
        String source = file + ": attachment " + attachment.getKey();
        rig = rig.overriddenBy(CalibrationFiles.parse(attachment.getValue(), source));
      }
    }
    return rig;
  }

  /** The bag's calibration. Attachments take precedence over topics. */
  StatedRig rig() {
    if (attached.camera(0).flatMap(StatedCamera::imuFromCamera).isPresent()) {
      return attached;
    }
    return selector
        .camera()
        .map(this::publishedRig)
        .orElse(StatedRig.UNKNOWN)
        .overriddenBy(attached);
  }

  /** Maps a tf frame's name to the IMU's pose in that frame, or the camera's if there is no IMU. */
  Function<String, Optional<Se3>> bodyPoses() {
    String imuFrame = imuFrame();
    String body =
        imuFrame.isEmpty() ? selector.camera().map(selector::frameOf).orElse("") : imuFrame;
    return frame -> transforms.between(frame, body);
  }

  /**
   * The function that registers a depth topic's images to the camera. It is empty, with a warning,
   * if the depth is in another frame and its calibration is missing.
   */
  Optional<UnaryOperator<DepthImage>> registration(Topic depth, Topic camera) {
    String frame = selector.frameOf(depth);
    if (frame.isEmpty()
        || frame.equals(selector.frameOf(camera))
        || depth.name().matches(".*(aligned|registered).*")) {
      return Optional.of(UnaryOperator.identity());
    }
    Optional<DepthRegistration> registration =
        cameraOfTopic(depth)
            .flatMap(
                from -> cameraOfTopic(camera).flatMap(to -> registration(depth, from, camera, to)));
    if (registration.isEmpty()) {
      LOG.warn(
          "{} is not used: it is in another frame than {}, and camera_info or /tf_static is missing",
          reader.place(depth),
          camera.name());
    }
    return registration.map(found -> image -> registered(image, found));
  }

  private static DepthImage registered(DepthImage depth, DepthRegistration registration) {
    Camera camera = registration.depthCamera();
    require(
        depth.width() == camera.width() && depth.height() == camera.height(),
        "its size is not that of its camera_info");
    return registration.register(depth, 1);
  }

  private Optional<DepthRegistration> registration(
      Topic depth, CameraInfo.TopicCamera from, Topic camera, CameraInfo.TopicCamera to) {
    Camera target = stated.camera(0).map(StatedCamera::camera).orElse(to.camera());
    return poseBetween(camera, to, depth, from)
        .map(pose -> new DepthRegistration(from.camera(), target, pose));
  }

  /** The calibration that CameraInfo and the static transforms give. */
  private StatedRig publishedRig(Topic camera) {
    Optional<CameraInfo.TopicCamera> main = cameraOfTopic(camera);
    if (main.isEmpty()) {
      return StatedRig.UNKNOWN;
    }
    StatedRig rig =
        StatedRig.of(
            0,
            StatedCamera.withoutExtrinsics(main.get().camera(), main.get().source())
                .withExtrinsics(
                    transforms
                        .between(imuFrame(), selector.frameOf(camera))
                        .map(pose -> pose.times(main.get().frameFromCamera())),
                    Optional.empty()));
    return selector
        .stereo(camera)
        .flatMap(
            topic ->
                cameraOfTopic(topic)
                    .map(
                        info ->
                            StatedCamera.withoutExtrinsics(info.camera(), info.source())
                                .withExtrinsics(
                                    Optional.empty(), stereoPose(camera, main.get(), topic, info))))
        .map(partner -> rig.overriddenBy(StatedRig.of(1, partner)))
        .orElse(rig);
  }

  private Optional<Se3> stereoPose(
      Topic camera, CameraInfo.TopicCamera main, Topic partner, CameraInfo.TopicCamera info) {
    double baselineM = info.baselineM() - main.baselineM();
    if (baselineM != 0) {
      return Optional.of(new Se3(So3.IDENTITY, new Vec3(baselineM, 0, 0)));
    }
    return poseBetween(camera, main, partner, info).filter(pose -> pose.translation().norm() > 0);
  }

  private Optional<Se3> poseBetween(
      Topic a, CameraInfo.TopicCamera infoA, Topic b, CameraInfo.TopicCamera infoB) {
    return transforms
        .between(selector.frameOf(a), selector.frameOf(b))
        .map(pose -> infoA.frameFromCamera().inverse().times(pose).times(infoB.frameFromCamera()));
  }

  private Optional<CameraInfo.TopicCamera> cameraOfTopic(Topic image) {
    return CameraInfo.of(reader, image, selector.frameOf(image));
  }

  /**
   * The IMU's tf frame; empty if the IMU is missing or ambiguous, which is reported when its
   * samples are requested.
   */
  private String imuFrame() {
    try {
      return selector.imu().map(selector::imuFrame).orElse("");
    } catch (BadInputException undecided) {
      return "";
    }
  }
}
