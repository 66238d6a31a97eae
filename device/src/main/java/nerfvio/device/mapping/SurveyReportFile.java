package nerfvio.device.mapping;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import nerfvio.device.report.SurveyReport;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.TextLines;
import nerfvio.estimator.BadInputException;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.MapReport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Where a map's survey report is kept: inside the map's file, so that it travels with it, and in
 * {@code NAME.survey.html} for a browser to open. A map of release 1.0 has only the latter. The
 * copy inside does not name its map, so a map's bytes do not depend on its name.
 */
public record SurveyReportFile(Path map) {
  private static final Logger LOG = LoggerFactory.getLogger(SurveyReportFile.class);

  public Path beside() {
    return SiteSurvey.sibling(map, ".survey.html");
  }

  public boolean isInside() {
    return MapReport.isIn(map);
  }

  public boolean isBeside() {
    return Files.isRegularFile(beside());
  }

  /** The page, titled with the map's present name and id. */
  public Optional<String> read() {
    return MapReport.read(map).or(this::readBeside).map(this::titled);
  }

  /** The page as it goes into a map that is made from this one. A bad report must not lose that. */
  public Optional<String> forDerivedMap() {
    try {
      return read().map(SurveyReport::untitled);
    } catch (BadInputException unreadable) {
      LOG.warn("The new map has no report: {}", unreadable.getMessage());
      return Optional.empty();
    }
  }

  /** Rewrites the map's file with this page. The map's id stays. */
  public void writeInside(String html) {
    AtomicFile.write(map, out -> MapReport.copyWith(map, SurveyReport.untitled(html), out));
  }

  public void writeBeside(String html) {
    AtomicFile.writeText(beside(), titled(html));
  }

  private Optional<String> readBeside() {
    return isBeside()
        ? Optional.of(TextLines.readAll(beside(), MapReport.MAX_BYTES))
        : Optional.empty();
  }

  private String titled(String html) {
    return SurveyReport.titled(html, String.valueOf(map.getFileName()), id());
  }

  /** A damaged map's report is still worth reading. */
  private Optional<String> id() {
    try {
      return Optional.of(MapFile.verify(map));
    } catch (BadInputException damaged) {
      return Optional.empty();
    }
  }
}
