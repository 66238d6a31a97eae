package nerfvio.drivers.bag;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.TextNode;
import java.util.Map;
import java.util.Optional;
import nerfvio.drivers.Release;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.drivers.files.Numbers;
import nerfvio.drivers.files.YamlFiles;

/** What the field log's writer and its readers agree on, beyond MCAP and ROS 2's messages. */
public final class FieldLogFormat {
  public static final String WHEEL_TOPIC = "/nerfvio/wheel";

  /** The name of the attachment that states the version. */
  public static final String ATTACHMENT = "nerfvio-log.yaml";

  /**
   * The attachment with the learned calibration that the run loaded at start-up. It is not part of
   * the stated calibration.
   */
  public static final String RECALLED = "recalled-calibration.yaml";

  /** The version is raised with any change that an older nerfvio would misread. */
  private static final int VERSION = 2;

  private static final String KEY = "format_version";

  private FieldLogFormat() {}

  /** The text of {@link #ATTACHMENT}. */
  public static String versionYaml(Optional<String> mapId) {
    return KEY
        + ": "
        + VERSION
        + "\nversion: \""
        + Release.VERSION
        + "\"\n"
        + mapId.map(id -> "map_id: " + TextNode.valueOf(id) + "\n").orElse("");
  }

  /** Refuses a newer log. Other programs' files state no version. */
  static void requireReadable(Map<String, String> attachments) {
    String yaml = attachments.get(ATTACHMENT);
    if (yaml != null) {
      double version = JsonFiles.number(YamlFiles.parse(yaml), KEY);
      require(
          version <= VERSION,
          "it is a field log of format version "
              + Numbers.brief(version)
              + ", and this nerfvio reads up to version "
              + VERSION
              + "; update nerfvio");
    }
  }
}
