package nerfvio.drivers.ros;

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
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a bag says of its cameras and of where its sensors are. */
final class BagCalibration {
  private static final Logger LOG = LoggerFactory.getLogger(BagCalibration.class);

  private final TopicReader reader;
  private final TopicSelector choice;
  private final StatedRig attached;
  private final StatedRig stated;
  private final StaticTransforms frames;

  /** {@code stated} is the attached calibration, overridden by the user's. */
  BagCalibration(TopicReader reader, TopicSelector choice, StatedRig attached, StatedRig stated) {
    this.reader = reader;
    this.choice = choice;
    this.attached = attached;
    this.stated = stated;
    frames = new StaticTransforms(reader);
  }

  /** What the calibration files among a bag's attachments state. */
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

  /** Attachments go before what the topics say. */
  StatedRig rig() {
    if (attached.camera(0).flatMap(StatedCamera::imuFromCamera).isPresent()) {
      return attached;
    }
    return choice.camera().map(this::publishedRig).orElse(StatedRig.UNKNOWN).overriddenBy(attached);
  }

  /** From a frame's name to the pose in it of the IMU, or of the camera where there is no IMU. */
  Function<String, Optional<Se3>> bodyPoses() {
    String imuFrame = imuFrame();
    String body = imuFrame.isEmpty() ? choice.camera().map(choice::frameOf).orElse("") : imuFrame;
    return frame -> frames.between(frame, body);
  }

  /** Empty, with a warning, if the depth is another camera's and nothing says where that is. */
  Optional<UnaryOperator<StoredImage>> registration(Topic depth, Topic camera) {
    String frame = choice.frameOf(depth);
    if (frame.isEmpty()
        || frame.equals(choice.frameOf(camera))
        || depth.name().matches(".*(aligned|registered).*")) {
      return Optional.of(UnaryOperator.identity());
    }
    Optional<DepthRegistration> registration =
        viewOf(depth)
            .flatMap(from -> viewOf(camera).flatMap(to -> registration(depth, from, camera, to)));
    if (registration.isEmpty()) {
      LOG.warn(
          "{} is not used: it is in another frame than {}, and camera_info or /tf_static is missing",
          reader.place(depth),
          camera.name());
    }
    return registration.map(found -> found::around);
  }

  private Optional<DepthRegistration> registration(
      Topic depth, CameraInfo.View from, Topic camera, CameraInfo.View to) {
    Camera target = stated.camera(0).map(StatedCamera::camera).orElse(to.camera());
    return poseBetween(camera, to, depth, from)
        .map(pose -> new DepthRegistration(from.camera(), target, pose));
  }

  /** What CameraInfo and the fixed transforms say. */
  private StatedRig publishedRig(Topic camera) {
    Optional<CameraInfo.View> main = viewOf(camera);
    if (main.isEmpty()) {
      return StatedRig.UNKNOWN;
    }
    StatedRig rig =
        StatedRig.of(
            0,
            StatedCamera.withoutExtrinsics(main.get().camera(), main.get().source())
                .withExtrinsics(
                    frames
                        .between(imuFrame(), choice.frameOf(camera))
                        .map(pose -> pose.times(main.get().frameFromCamera())),
                    Optional.empty()));
    return choice
        .stereo(camera)
        .flatMap(
            topic ->
                viewOf(topic)
                    .map(
                        view ->
                            StatedCamera.withoutExtrinsics(view.camera(), view.source())
                                .withExtrinsics(
                                    Optional.empty(),
                                    partnerPose(camera, main.get(), topic, view))))
        .map(partner -> rig.overriddenBy(StatedRig.of(1, partner)))
        .orElse(rig);
  }

  private Optional<Se3> partnerPose(
      Topic camera, CameraInfo.View main, Topic partner, CameraInfo.View view) {
    double baselineM = view.baselineM() - main.baselineM();
    if (baselineM != 0) {
      return Optional.of(new Se3(So3.IDENTITY, new Vec3(baselineM, 0, 0)));
    }
    return poseBetween(camera, main, partner, view).filter(pose -> pose.translation().norm() > 0);
  }

  private Optional<Se3> poseBetween(
      Topic a, CameraInfo.View viewA, Topic b, CameraInfo.View viewB) {
    return frames
        .between(choice.frameOf(a), choice.frameOf(b))
        .map(pose -> viewA.frameFromCamera().inverse().times(pose).times(viewB.frameFromCamera()));
  }

  private Optional<CameraInfo.View> viewOf(Topic image) {
    return CameraInfo.of(reader, image, choice.frameOf(image));
  }

  /** Empty while the IMU is missing or ambiguous, which those who need it will be told. */
  private String imuFrame() {
    try {
      return choice.imu().map(choice::imuFrame).orElse("");
    } catch (BadInputException undecided) {
      return "";
    }
  }
}
