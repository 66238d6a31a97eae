package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.Nanos;

/** The recordings that surveys have left in the state folder. Any thread may call it. */
final class SurveyRecordings {
  /** A recording has a file for each frame, so its size is not added up anew for each request. */
  private static final long GROWING_PERIOD_NS = Nanos.ofSeconds(5);

  private static final long FINISHED_PERIOD_NS = Nanos.ofSeconds(600);

  private record Measured(StoredFile recording, long clockNs) {
    boolean stillHolds(long modifiedMs, boolean isInUse) {
      return recording.modifiedMs() == modifiedMs
          && recording.isInUse() == isInUse
          && System.nanoTime() - clockNs < (isInUse ? GROWING_PERIOD_NS : FINISHED_PERIOD_NS);
    }
  }

  private final StateFolder folder;
  private final Surveyor surveyor;
  private final Map<Path, Measured> measured = new HashMap<>();

  SurveyRecordings(StateFolder folder, Surveyor surveyor) {
    this.folder = folder;
    this.surveyor = surveyor;
  }

  synchronized List<StoredFile> list() {
    List<Path> all = folders();
    measured.keySet().retainAll(all);
    return all.stream().map(this::describe).toList();
  }

  /** Only a name that the folder lists is ever made into a path. */
  void delete(String name) {
    Path recording =
        folders().stream()
            .filter(listed -> String.valueOf(listed.getFileName()).equals(name))
            .findFirst()
            .orElseThrow(
                () -> new BadInputException("there is no recording " + FileFaults.quote(name)));
    require(
        !surveyor.uses(recording),
        "the survey " + FileFaults.quote(name) + " has no map yet; finish or cancel it");
    try {
      Folders.deleteTree(recording);
    } finally {
      synchronized (this) {
        measured.remove(recording);
      }
    }
  }

  private List<Path> folders() {
    return Files.isDirectory(folder.surveys())
        ? Folders.list(folder.surveys()).stream().filter(Files::isDirectory).toList()
        : List.of();
  }

  private StoredFile describe(Path recording) {
    long modifiedMs = recording.toFile().lastModified();
    boolean isInUse = surveyor.uses(recording);
    Measured known = measured.get(recording);
    if (known == null || !known.stillHolds(modifiedMs, isInUse)) {
      String name = String.valueOf(recording.getFileName());
      known =
          new Measured(
              new StoredFile(name, Folders.bytesIn(recording), modifiedMs, isInUse),
              System.nanoTime());
      measured.put(recording, known);
    }
    return known.recording;
  }
}
