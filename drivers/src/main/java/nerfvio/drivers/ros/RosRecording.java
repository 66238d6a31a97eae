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
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.WheelSample;

/** A bag of any kind as a recording. Samples carry the stamps of their headers. */
public final class RosRecording implements Dataset {
  private final Bag bag;
  private final String file;
  private final TopicReader reader;
  private final TopicSelector choice;
  private final BagCalibration calibration;

  private RosRecording(Bag bag, String file, StatedRig given, InputSettings settings) {
    this.bag = bag;
    this.file = file;
    reader = new TopicReader(bag, file);
    StatedRig attached = BagCalibration.attachedTo(bag, file);
    StatedRig stated = attached.overriddenBy(given);
    choice = new TopicSelector(reader, settings, stated);
    calibration = new BagCalibration(reader, choice, attached, stated);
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

  /** An IMU on two topics has no one name, and is found again by the type of its messages. */
  @Override
  public Topics topics() {
    return new Topics(
        choice.camera().map(Topic::name).orElse(Topics.USUAL.image()),
        choice
            .imu()
            .filter(imu -> imu.gyro().equals(imu.accel()))
            .map(imu -> imu.gyro().name())
            .orElse(Topics.USUAL.imu()));
  }

  @Override
  public StatedRig rig() {
    return calibration.rig();
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> images(SkipCounter skips) {
    return choice.camera().map(topic -> imagesOf(topic, UnaryOperator.identity(), skips));
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> depths(SkipCounter skips) {
    return choice
        .camera()
        .flatMap(
            camera ->
                choice
                    .depth(camera)
                    .flatMap(
                        depth ->
                            calibration
                                .registration(depth, camera)
                                .map(register -> imagesOf(depth, register, skips))));
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> partners(SkipCounter skips) {
    return choice
        .camera()
        .flatMap(choice::stereo)
        .map(topic -> imagesOf(topic, UnaryOperator.identity(), skips));
  }

  @Override
  public Optional<Cursor<ImuSample>> imu(SkipCounter skips) {
    return choice
        .imu()
        .map(
            imu ->
                imu.gyro().equals(imu.accel())
                    ? samplesOf(imu.gyro(), skips)
                    : new MergedImuCursor(inOrder(imu.gyro(), skips), inOrder(imu.accel(), skips)));
  }

  @Override
  public Optional<Cursor<WheelSample>> wheels(SkipCounter skips) {
    return choice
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
    return choice.poses(false).map(this::posesOf);
  }

  /** The poses on the topic that is set, or on the only topic that has any. */
  public Trajectory anyPoses() {
    return posesOf(choice.poses(true).orElseThrow(() -> reader.fault("it has no topic of poses")));
  }

  /** The names of the topics that hold poses, or an empty text. */
  public String poseTopics() {
    return TopicSelector.names(reader.ofType(TopicSelector.POSE_TYPES));
  }

  @Override
  public void close() {
    bag.close();
  }

  private Cursor<StoredImage.Stamped> imagesOf(
      Topic topic, UnaryOperator<StoredImage> wrap, SkipCounter skips) {
    String source = reader.place(topic);
    double depthUnitM = RealSenseViewerTopics.depthUnitM(reader, topic);
    return reader.read(
        topic,
        message -> {
          long stampNs = new MessageReader(topic, message).header().stampNs();
          return new StoredImage.Stamped(
              stampNs, wrap.apply(new ImageMessage(source, topic, message, stampNs, depthUnitM)));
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

  /** A pose of another frame becomes the IMU's, where the fixed transforms join the two. */
  private Trajectory posesOf(Topic topic) {
    boolean namesChild =
        topic.type().endsWith("Odometry") || topic.type().endsWith("TransformStamped");
    Function<String, Optional<Se3>> bodyPoses = calibration.bodyPoses();
    List<TimedPose> poses =
        reader
            .read(
                topic,
                message -> {
                  MessageReader wire = new MessageReader(topic, message);
                  long stampNs = wire.header().stampNs();
                  Optional<Se3> childFromBody =
                      namesChild ? bodyPoses.apply(wire.frame()) : Optional.empty();
                  Se3 pose = wire.pose();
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
