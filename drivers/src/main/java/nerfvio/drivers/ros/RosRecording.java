package nerfvio.drivers.ros;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import nerfvio.drivers.bag.Bag;
import nerfvio.drivers.bag.Bags;
import nerfvio.drivers.bag.FieldLogFormat;
import nerfvio.drivers.bag.Topic;
import nerfvio.drivers.calibration.CalibrationFiles;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.Dataset;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.dataset.SensorKind;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.mqtt.Topics;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.WheelSample;

/** A bag of any kind as a recording. Samples carry the stamps of their headers. */
public final class RosRecording implements Dataset {
  private final Bag bag;
  private final String file;
  private final TopicReader reader;
  private final TopicSelector selector;
  private final BagCalibration calibration;

  private RosRecording(Bag bag, String file, StatedRig given, InputSettings settings) {
    this.bag = bag;
    this.file = file;
    reader = new TopicReader(bag, file);
    StatedRig attached = BagCalibration.attachedTo(bag, file);
    StatedRig stated = attached.overriddenBy(given);
    selector = new TopicSelector(reader, settings, stated);
    calibration = new BagCalibration(reader, selector, attached, stated);
  }

  /** The bag at {@code path}, if it is one. The {@code given} calibration may name its topics. */
  public static Optional<RosRecording> find(Path path, StatedRig given, InputSettings settings) {
    return Bags.find(path)
        .map(
            bag -> {
              try {
                return new RosRecording(bag, FileFaults.name(path), given, settings);
              } catch (BadInputException fault) {
                bag.close();
                throw fault;
              }
            });
  }

  public Bag.Contents contents() {
    return bag.contents();
  }

  @Override
  public String format() {
    return contents().format();
  }

  @Override
  public Optional<Calibration> recalledCalibration() {
    return Optional.ofNullable(contents().attachments().get(FieldLogFormat.RECALLED))
        .map(
            yaml ->
                CalibrationFiles.parse(yaml, file + ": attachment " + FieldLogFormat.RECALLED)
                    .calibration());
  }

  @Override
  public List<String> damage() {
    return contents().damage();
  }

  /** An IMU on two topics gets the default name, and is found again by its message type. */
  @Override
  public Topics topics() {
    return new Topics(
        selector.camera().map(Topic::name).orElse(Topics.DEFAULT.image()),
        selector
            .imu()
            .filter(imu -> imu.gyro().equals(imu.accel()))
            .map(imu -> imu.gyro().name())
            .orElse(Topics.DEFAULT.imu()));
  }

  @Override
  public StatedRig rig() {
    return calibration.rig();
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> images(SkipCounter skips) {
    return selector.camera().map(topic -> imagesOf(topic, UnaryOperator.identity(), skips));
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> depths(SkipCounter skips) {
    return selector
        .camera()
        .flatMap(
            camera ->
                selector
                    .depth(camera)
                    .flatMap(
                        depth ->
                            calibration
                                .registration(depth, camera)
                                .map(register -> imagesOf(depth, register, skips))));
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> stereoImages(SkipCounter skips) {
    return selector
        .camera()
        .flatMap(selector::stereo)
        .map(topic -> imagesOf(topic, UnaryOperator.identity(), skips));
  }

  @Override
  public Optional<Cursor<ImuSample>> imu(SkipCounter skips) {
    return selector
        .imu()
        .map(
            imu ->
                imu.gyro().equals(imu.accel())
                    ? samplesOf(imu.gyro(), skips)
                    : new MergedImuCursor(inOrder(imu.gyro(), skips), inOrder(imu.accel(), skips)));
  }

  @Override
  public Optional<Cursor<WheelSample>> wheels(SkipCounter skips) {
    return selector
        .wheels()
        .map(
            topic ->
                reader.read(
                    topic,
                    message -> WheelMessage.read(topic, message),
                    skips,
                    SkipCounter.BAD_WHEEL_SAMPLE));
  }

  @Override
  public Optional<Trajectory> poses() {
    return selector.poses(false).map(this::posesOf);
  }

  /** The poses on the topic that is set, or on the only topic that has any. */
  public Trajectory anyPoses() {
    return posesOf(
        selector.poses(true).orElseThrow(() -> reader.fault("it has no topic of poses")));
  }

  /** The names of the topics that hold poses, or an empty string. */
  public String poseTopics() {
    return TopicSelector.names(reader.ofType(TopicSelector.POSE_TYPES));
  }

  @Override
  public void close() {
    bag.close();
  }

  private Cursor<StoredImage.Stamped> imagesOf(
      Topic topic, UnaryOperator<DepthImage> registration, SkipCounter skips) {
    String source = reader.place(topic);
    double depthUnitM = RealSenseViewerTopics.depthUnitM(reader, topic);
    return reader.read(
        topic,
        message -> {
          long stampNs = new MessageReader(topic, message).header().stampNs();
          return new StoredImage.Stamped(
              stampNs, new ImageMessage(source, topic, message, stampNs, depthUnitM, registration));
        },
        skips,
        SkipCounter.BAD_IMAGE);
  }

  private Cursor<ImuSample> samplesOf(Topic topic, SkipCounter skips) {
    return reader.read(
        topic,
        message -> ImuMessage.read(new MessageReader(topic, message)).sample(),
        skips,
        SkipCounter.BAD_IMU_SAMPLE);
  }

  private Cursor<ImuSample> inOrder(Topic topic, SkipCounter skips) {
    return SensorKind.IMU.inOrder(samplesOf(topic, skips), reader.place(topic), skips);
  }

  /**
   * Reads a topic's poses. They are converted to the IMU's if static transforms link their child
   * frame to it.
   */
  private Trajectory posesOf(Topic topic) {
    boolean namesChild =
        topic.type().endsWith("Odometry") || topic.type().endsWith("TransformStamped");
    Function<String, Optional<Se3>> bodyPoses = calibration.bodyPoses();
    List<TimedPose> poses =
        reader
            .read(
                topic,
                message -> {
                  MessageReader fields = new MessageReader(topic, message);
                  long stampNs = fields.header().stampNs();
                  Optional<Se3> childFromBody =
                      namesChild ? bodyPoses.apply(fields.frame()) : Optional.empty();
                  Se3 pose = fields.pose();
                  return new TimedPose(stampNs, childFromBody.map(pose::times).orElse(pose));
                },
                new SkipCounter(),
                "bad_pose")
            .drain();
    if (poses.isEmpty()) {
      throw reader.fault(topic.name() + " holds no pose that can be read");
    }
    return new Trajectory(poses);
  }
}
