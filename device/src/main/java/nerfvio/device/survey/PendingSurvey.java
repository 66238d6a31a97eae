package nerfvio.device.survey;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.device.mapping.SurveyReportFile;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.BadInputException;
import org.slf4j.LoggerFactory;

/**
 * The survey that has not become a map yet. A note beside its folder outlasts a crash.
 *
 * @param surveys the folder that holds the note, and a folder for each survey
 * @param extended the map that the survey adds to
 */
public record PendingSurvey(Path surveys, String name, Optional<Path> extended) {
  private static final String NOTE = ".pending";

  public static Optional<PendingSurvey> find(Path surveys) {
    Path note = surveys.resolve(NOTE);
    if (!Files.isRegularFile(note)) {
      return Optional.empty();
    }
    try {
      String[] lines = Files.readString(note).split("\n", 2);
      // The folder may be deleted by this name, so the name must be that of a listed folder.
      return Folders.list(surveys).stream()
          .filter(
              folder -> lines.length == 2 && String.valueOf(folder.getFileName()).equals(lines[0]))
          .findFirst()
          .map(
              folder ->
                  new PendingSurvey(
                      surveys,
                      lines[0],
                      Optional.of(lines[1]).filter(path -> !path.isEmpty()).map(Path::of)));
    } catch (IOException | BadInputException | InvalidPathException error) {
      // That must not keep the box from localizing.
      LoggerFactory.getLogger(PendingSurvey.class)
          .warn("{} is ignored: {}", note, error.toString());
      return Optional.empty();
    }
  }

  public Path folder() {
    return surveys.resolve(name);
  }

  /** Returns where the map is built, which is outside the folder that commands can load from. */
  Path builtMap() {
    return folder().resolve(name + ".nvmap");
  }

  public void note() {
    AtomicFile.writeText(
        surveys.resolve(NOTE), name + "\n" + extended.map(Path::toString).orElse(""));
  }

  /** Forces the recording onto the disk. */
  public void sync() throws IOException {
    for (Path file : filesInnermostFirst()) {
      try (FileChannel channel = FileChannel.open(file)) {
        channel.force(true);
      }
    }
  }

  /** Moves the built map and its report to their place. */
  public void deliver(Path map) throws IOException {
    Files.createDirectories(map.toAbsolutePath().getParent());
    AtomicFile.move(new SurveyReportFile(builtMap()).beside(), new SurveyReportFile(map).beside());
    AtomicFile.move(builtMap(), map);
  }

  /** Deletes the note, and keeps the recording. */
  public void forget() throws IOException {
    Files.deleteIfExists(surveys.resolve(NOTE));
  }

  public void delete() throws IOException {
    for (Path file : filesInnermostFirst()) {
      Files.delete(file);
    }
    forget();
  }

  private List<Path> filesInnermostFirst() throws IOException {
    if (!Files.exists(folder())) {
      return List.of();
    }
    try (Stream<Path> files = Files.walk(folder())) {
      return files.sorted(Comparator.reverseOrder()).toList();
    }
  }
}
