package nerfvio.device.control;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.BadInputException;
import nerfvio.models.map.MapFile;

/**
 * Keeps the versions that updates have replaced, numbered in order. A version is kept before it is
 * replaced, and deleted after it is restored, so a power cut can only leave a copy of the active
 * map.
 */
final class MapHistory {
  private static final int KEPT_VERSIONS = 3;
  private static final Pattern NAME = Pattern.compile("[0-9]{1,9}\\.nvmap");

  private final StateFolder folder;
  private final ActiveMap map;

  MapHistory(StateFolder folder, ActiveMap map) {
    this.folder = folder;
    this.map = map;
  }

  /** Makes this version of the active map the active one. */
  void install(Path version) {
    // No command may load another map between the steps.
    synchronized (map) {
      Path current = current();
      map.changeVersion(version, () -> keep(current));
      newestFirst(current).stream().skip(KEPT_VERSIONS).forEach(Folders::delete);
    }
  }

  /** Goes back to the newest kept version that differs from the active map. */
  void rollBack() {
    synchronized (map) {
      Path current = current();
      String id = MapFile.verify(current);
      for (Path version : newestFirst(current)) {
        if (!MapFile.verify(version).equals(id)) {
          map.changeVersion(version, () -> {});
          Folders.delete(version);
          return;
        }
        Folders.delete(version);
      }
      throw new BadInputException("no earlier version of this map is kept");
    }
  }

  private Path current() {
    return map.file().orElseThrow(() -> new BadInputException("no map is loaded"));
  }

  private void keep(Path current) {
    // An update that a power cut ended may have kept this version already.
    if (newestFirst(current).stream()
        .limit(1)
        .anyMatch(kept -> Folders.haveSameBytes(kept, current))) {
      return;
    }
    int number = 1 + newestFirst(current).stream().mapToInt(MapHistory::numberOf).max().orElse(0);
    AtomicFile.write(folderOf(current).resolve(number + ".nvmap"), out -> Files.copy(current, out));
  }

  private List<Path> newestFirst(Path current) {
    if (!Files.isDirectory(folderOf(current))) {
      return List.of();
    }
    return Folders.list(folderOf(current)).stream()
        .filter(file -> NAME.matcher(String.valueOf(file.getFileName())).matches())
        .sorted(Comparator.comparingInt(MapHistory::numberOf).reversed())
        .toList();
  }

  private Path folderOf(Path current) {
    return folder.history(StateFolder.nameOf(current));
  }

  private static int numberOf(Path version) {
    return Integer.parseInt(StateFolder.nameOf(version));
  }
}
