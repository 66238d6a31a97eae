package nerfvio.drivers.ros;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.drivers.bag.Topic;
import nerfvio.drivers.calibration.Lenses;
import nerfvio.drivers.files.RigidTransforms;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** A sensor_msgs/CameraInfo. Its matrices are row-major. */
record CameraInfo(
    long width,
    long height,
    String model,
    double[] d,
    double[] k,
    double[] r,
    double[] p,
    ImageRegion region) {
  private static final String TYPE = "sensor_msgs/CameraInfo";

  /**
   * The camera of an image topic.
   *
   * @param frameFromCamera the rectified camera's rotation in the image's tf frame; the identity if
   *     unrectified
   * @param baselineM how far a rectified second camera is to the right of the first
   */
  record TopicCamera(Camera camera, Se3 frameFromCamera, double baselineM, String source) {}

  /**
   * Reads the CameraInfo in an image topic's namespace, or else in its tf frame; empty if the
   * camera is uncalibrated.
   */
  static Optional<TopicCamera> of(TopicReader reader, Topic image, String frame) {
    return topicFor(reader, image, frame)
        .flatMap(
            topic ->
                reader
                    .first(topic, CameraInfo::read)
                    .filter(info -> info.k[0] != 0)
                    .map(info -> info.topicCamera(reader, image, reader.place(topic))));
  }

  private static Optional<Topic> topicFor(TopicReader reader, Topic image, String frame) {
    List<Topic> all = reader.ofType(TYPE);
    String base = image.name().replaceFirst("/compressed(Depth)?$", "");
    String beside =
        RealSenseViewerTopics.streamOf(image)
            .map(stream -> stream + "/info/")
            .orElse(base.substring(0, base.lastIndexOf('/') + 1));
    return Stream.of(base + "/camera_info", beside + "camera_info")
        .flatMap(name -> all.stream().filter(topic -> topic.name().equals(name)))
        .findFirst()
        .or(
            () -> {
              List<Topic> inFrame =
                  all.stream()
                      .filter(
                          topic ->
                              reader
                                  .first(topic, MessageReader::header)
                                  .filter(header -> header.frame().equals(frame))
                                  .isPresent())
                      .toList();
              return inFrame.size() == 1 && !frame.isEmpty()
                  ? Optional.of(inFrame.get(0))
                  : Optional.empty();
            });
  }

  private static CameraInfo read(MessageReader fields) {
    fields.header();
    long height = fields.u32();
    long width = fields.u32();
    return new CameraInfo(
        width,
        height,
        fields.string(),
        fields.f64s(fields.u32()),
        fields.f64s(9),
        fields.f64s(9),
        fields.f64s(12),
        ImageRegion.read(fields, width, height));
  }

  private TopicCamera topicCamera(TopicReader reader, Topic image, String source) {
    boolean rectified = image.name().contains("rect") && p[0] != 0;
    // An image is decoded for its size only if there is binning or cropping.
    Optional<ImageMessage.Size> size =
        region.isWhole()
            ? Optional.empty()
            : reader.first(image, fields -> ImageMessage.Size.read(image, fields));
    try {
      Camera stated = statedCamera(rectified);
      Camera camera =
          size.map(delivered -> region.cameraOf(delivered, stated, rectified)).orElse(stated);
      return rectified
          ? rectifiedCamera(camera, source)
          : new TopicCamera(camera, Se3.IDENTITY, 0, source);
    } catch (BadInputException fault) {
      throw fault.at(source);
    }
  }

  private Camera statedCamera(boolean rectified) {
    return Lenses.camera(
        (double) width,
        (double) height,
        rectified ? new double[] {p[0], p[5], p[2], p[6]} : new double[] {k[0], k[4], k[2], k[5]},
        rectified ? Distortion.NONE : Lenses.of(model, d));
  }

  private TopicCamera rectifiedCamera(Camera camera, String source) {
    So3 cameraFromFrame =
        r[0] == 0
            ? So3.IDENTITY
            : RigidTransforms.rotation(Mat3.ofRows(Vec3.of(r, 0), Vec3.of(r, 3), Vec3.of(r, 6)));
    require(Double.isFinite(p[3]), "the projection matrix must be finite");
    return new TopicCamera(
        camera, new Se3(cameraFromFrame.inverse(), Vec3.ZERO), -p[3] / p[0], source);
  }
}
