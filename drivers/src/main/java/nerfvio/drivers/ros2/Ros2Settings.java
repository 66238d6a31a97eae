package nerfvio.drivers.ros2;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import nerfvio.drivers.files.FileFaults;

/**
 * The {@code ros2.*} settings.
 *
 * @param domainId if empty, the environment's {@code ROS_DOMAIN_ID}, or else 0
 * @param namespace that of the node, and of its own topics
 * @param robotNamespace that of the topics which the robot's nodes share, such as {@code tf}
 * @param odomOwner who publishes the transform from {@code odomFrame} to {@code baseFrame}
 * @param transformToleranceS how far the transform from {@code mapFrame} is dated ahead
 * @param tfWhileCoasting whether that transform is also sent for a pose that is not verified
 */
public record Ros2Settings(
    boolean enabled,
    Optional<Integer> domainId,
    String namespace,
    String robotNamespace,
    Distro distro,
    OdomOwner odomOwner,
    String mapFrame,
    String odomFrame,
    String baseFrame,
    double transformToleranceS,
    boolean tfWhileCoasting,
    Optional<String> networkInterface,
    Optional<Path> library) {
  /** A higher domain's ports would lie above 65535. */
  private static final int MAX_DOMAIN = 232;

  private static final Pattern NAME = Pattern.compile("/?([A-Za-z_]\\w*(/[A-Za-z_]\\w*)*)?");
  private static final int MAX_NAME_LENGTH = 200;

  public static final Ros2Settings DEFAULT =
      new Ros2Settings(
          false,
          Optional.empty(),
          "nerfvio",
          "/",
          Distro.HUMBLE,
          OdomOwner.BOX,
          "map",
          "odom",
          "base_link",
          0.2,
          false,
          Optional.empty(),
          Optional.empty());

  /** The releases of ROS 2 differ in how many bytes name an endpoint in the graph of nodes. */
  public enum Distro {
    HUMBLE(24),
    JAZZY(16);

    final int gidBytes;

    Distro(int gidBytes) {
      this.gidBytes = gidBytes;
    }
  }

  public enum OdomOwner {
    BOX,
    ROBOT
  }

  public Ros2Settings {
    require(
        domainId.filter(id -> id < 0 || id > MAX_DOMAIN).isEmpty(),
        "ros2.domain_id must be from 0 to " + MAX_DOMAIN);
    absolute("ros2.namespace", namespace);
    absolute("ros2.robot_namespace", robotNamespace);
    List<String> frames = List.of(mapFrame, odomFrame, baseFrame);
    require(
        frames.stream().allMatch(frame -> frame.matches("\\w[\\w./-]{0,199}")),
        "a frame's name must be letters, digits or any of _ . / -, with no / in front");
    require(
        Set.copyOf(frames).size() == frames.size(),
        "ros2.map_frame, ros2.odom_frame and ros2.base_frame must differ");
    require(
        transformToleranceS >= 0 && transformToleranceS <= 5,
        "ros2.transform_tolerance_s must be from 0 to 5");
    require(
        networkInterface.stream().allMatch(name -> name.matches("[\\w.-]{1,15}")),
        "ros2.network_interface must be an interface's name, such as eth0");
  }

  /** Returns the domain, given the value of {@code ROS_DOMAIN_ID}, which may be empty. */
  int domain(String variable) {
    if (domainId.isPresent() || variable.isBlank()) {
      return domainId.orElse(0);
    }
    String text = variable.strip();
    require(
        text.matches("[0-9]{1,3}") && Integer.parseInt(text) <= MAX_DOMAIN,
        "ROS_DOMAIN_ID must be from 0 to " + MAX_DOMAIN + ", not " + FileFaults.quote(variable));
    return Integer.parseInt(text);
  }

  String nodeNamespace() {
    return absolute("ros2.namespace", namespace);
  }

  String ownTopic(String name) {
    return within(nodeNamespace(), name);
  }

  String sharedTopic(String name) {
    return within(absolute("ros2.robot_namespace", robotNamespace), name);
  }

  private static String within(String namespace, String name) {
    return (namespace.equals("/") ? "" : namespace) + "/" + name;
  }

  /** Checks a topic's or a namespace's name by ROS 2's rules, and gives it its leading slash. */
  static String absolute(String setting, String name) {
    require(
        name.length() <= MAX_NAME_LENGTH && NAME.matcher(name).matches(),
        setting
            + " must be a ROS name: words of letters, digits and _ that are joined by /, and of"
            + " which none starts with a digit");
    return name.startsWith("/") ? name : "/" + name;
  }
}
