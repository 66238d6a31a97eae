package nerfvio.device.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Collectors;
import nerfvio.device.output.OutputTransform;
import nerfvio.device.output.Ros2Output;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TwistCovariance;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationStatus;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.odometry.WheelCounts;
import nerfvio.estimator.sensor.WheelSample;

/**
 * A process with the real ROS 2 output, and no estimator. Its arguments are settings. Each line
 * that it reads, a status and a stamp, is a frame, to which it answers with its status and its
 * inputs.
 */
final class ScriptedRos2Box {
  /**
   * The base is 1 m ahead, 2 m left and 3 m up in the map, and has turned left by a right angle.
   */
  static final Se3 IN_MAP = new Se3(So3.exp(Vec3.Z.times(Math.PI / 2)), new Vec3(1, 2, 3));

  static final Se3 IN_ODOM = new Se3(So3.IDENTITY, new Vec3(5, 0, 0));

  private ScriptedRos2Box() {}

  public static void main(String[] arguments) throws IOException {
    Settings settings =
        Settings.DEFAULT.with(
            Arrays.stream(arguments)
                .map(setting -> setting.split("=", 2))
                .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1])));
    WheelInbox wheels = new WheelInbox();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    try (Ros2Output output =
        new Ros2Output(
            settings,
            new OutputTransform(settings.mount(), stampNs -> stampNs),
            (command, replies) ->
                System.out.println(
                    "{\"kind\":\"command\",\"json\":" + new String(command, UTF_8) + "}"),
            Optional.of(wheels))) {
      for (String line = input.readLine(); line != null; line = input.readLine()) {
        String[] words = line.split(" ", -1);
        long stampNs = Long.parseLong(words[1]);
        output.onEvent(frame(LocalizationStatus.valueOf(words[0]), stampNs));
        ObjectNode status = JsonNodeFactory.instance.objectNode().put("kind", "status");
        output.describe(status.put("frame_ns", stampNs));
        WheelSample wheel = wheels.poll(stampNs, stampNs);
        if (wheel != null) {
          status.put("wheel", wheel.linearMPerS().x() + " " + wheel.angularRadPerS().z());
          status.put("wheel_ns", wheel.stampNs());
        }
        wheels.skipped().forEach(status::put);
        System.out.println(status);
      }
    }
  }

  private static RunEvent frame(LocalizationStatus status, long stampNs) {
    return new RunEvent.FrameEstimated(
        new FrameEstimate(
            status,
            Optional.empty(),
            Optional.empty(),
            Optional.of(estimate(status, stampNs, IN_ODOM)),
            Optional.of(estimate(status, stampNs, IN_MAP)),
            100),
        WheelCounts.NONE);
  }

  private static PoseEstimate estimate(LocalizationStatus status, long stampNs, Se3 pose) {
    Mat3 cross = new Mat3(0, 1, 0, 0, 0, 2, 0, 0, 0);
    return new PoseEstimate(
        stampNs,
        pose,
        new PoseCovariance(Mat3.diagonal(4), cross, Mat3.diagonal(9)),
        new Vec3(4, 5, 6),
        new Vec3(7, 8, 9),
        TwistCovariance.isotropic(1, 2),
        status.state(),
        OptionalDouble.empty(),
        0);
  }
}
