package nerfvio.device.origin;

import static java.util.stream.Collectors.joining;
import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.UnaryOperator;
import nerfvio.device.mapping.SiteSurvey;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.PlanarPoseJson;
import nerfvio.drivers.files.YamlFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.PlanarPose;
import nerfvio.estimator.geometry.Se3;

/**
 * The named places beside a map, in {@code NAME.places.yaml}: each a pose of {@code base_link}. A
 * person may write the file, so it is read anew at each use.
 */
public final class PlacesFile {
  private static final int MAX_PLACES = 1000;
  private static final String FORM = "NAME: {x: 1.5, y: 2, heading_deg: 90}";

  private final Path file;

  public PlacesFile(Path map) {
    file = SiteSurvey.sibling(map, ".places.yaml");
  }

  /** The places, in the order of the file. */
  public Map<String, PlanarPose> read() {
    if (!Files.exists(file)) {
      return new LinkedHashMap<>();
    }
    JsonNode root = YamlFiles.read(file);
    return FileFaults.in(file, () -> parse(root));
  }

  public PlanarPose get(String name) {
    Map<String, PlanarPose> places = read();
    return Optional.ofNullable(places.get(nameIn(places, name))).orElseThrow(() -> lacks(name));
  }

  /** Adds the place, or replaces the one of that name. */
  public void put(String name, PlanarPose mapFromBase) {
    Map<String, PlanarPose> places = read();
    places.put(nameIn(places, name), mapFromBase);
    require(places.size() <= MAX_PLACES, "a map may have up to " + MAX_PLACES + " places");
    write(places);
  }

  public void remove(String name) {
    Map<String, PlanarPose> places = read();
    if (places.remove(nameIn(places, name)) == null) {
      throw lacks(name);
    }
    write(places);
  }

  public Path path() {
    return file;
  }

  /** Gives another map in the same frame these places, unless it has some of its own. */
  public void copyTo(PlacesFile target) {
    if (Files.exists(file) && !Files.exists(target.file)) {
      AtomicFile.write(target.file, out -> Files.copy(file, out));
    }
  }

  /** Keeps the places on the same spots, in a map whose frame has changed. */
  void carryTo(PlacesFile target, UnaryOperator<Se3> newFromOld) {
    Map<String, PlanarPose> places = read();
    places.replaceAll(
        (name, old) -> {
          PlanarPose moved = PlanarPose.of(newFromOld.apply(old.parentFromBody(0)));
          OptionalDouble zM = old.zM().isPresent() ? moved.zM() : old.zM();
          return new PlanarPose(moved.xM(), moved.yM(), zM, moved.headingRad());
        });
    if (!places.isEmpty()) {
      target.write(places);
    }
  }

  private static Map<String, PlanarPose> parse(JsonNode root) {
    require(root.isObject() || root.isMissingNode() || root.isNull(), "each line must be " + FORM);
    require(root.size() <= MAX_PLACES, "it has over " + MAX_PLACES + " places");
    Map<String, PlanarPose> places = new LinkedHashMap<>();
    for (Map.Entry<String, JsonNode> place : root.properties()) {
      try {
        require(
            places.put(nameIn(places, place.getKey()), pose(place.getValue())) == null,
            "an earlier place has the same name");
      } catch (BadInputException fault) {
        throw fault.at(FileFaults.quote(place.getKey()));
      }
    }
    return places;
  }

  private static PlanarPose pose(JsonNode json) {
    require(json.isObject(), "a place is written as " + FORM);
    for (Map.Entry<String, JsonNode> field : json.properties()) {
      require(
          PlanarPoseJson.FIELDS.contains(field.getKey()),
          FileFaults.quote(field.getKey())
              + " is none of "
              + String.join(", ", PlanarPoseJson.FIELDS)
              + "; a place is written as "
              + FORM);
    }
    return PlanarPoseJson.read(json);
  }

  /** The spelling that the places use for a name, whose case and Unicode form do not matter. */
  private static String nameIn(Map<String, PlanarPose> places, String name) {
    String wanted = folded(name);
    return places.keySet().stream()
        .filter(known -> folded(known).equals(wanted))
        .findFirst()
        .orElse(name);
  }

  private static String folded(String name) {
    return Normalizer.normalize(name, Normalizer.Form.NFKC).strip().toLowerCase(Locale.ROOT);
  }

  private BadInputException lacks(String name) {
    return new BadInputException("there is no place " + FileFaults.quote(name) + " in " + file);
  }

  private void write(Map<String, PlanarPose> places) {
    StringBuilder text =
        new StringBuilder("# Poses of base_link in metres. The box may rewrite this file.\n");
    places.forEach(
        (name, pose) ->
            text.append(TextNode.valueOf(name))
                .append(
                    PlanarPoseJson.write(pose).properties().stream()
                        .map(field -> field.getKey() + ": " + plain(field.getValue()))
                        .collect(joining(", ", ": {", "}\n"))));
    AtomicFile.writeText(file, text.toString());
  }

  private static String plain(JsonNode number) {
    return BigDecimal.valueOf(number.doubleValue()).stripTrailingZeros().toPlainString();
  }
}
