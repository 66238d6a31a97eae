package nerfvio.device.control;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.device.mapping.SurveyReportFile;
import nerfvio.device.origin.FloorPlanFile;
import nerfvio.device.origin.FrameHistory;
import nerfvio.device.origin.PlacesFile;
import nerfvio.drivers.files.Folders;

/** The one list of the files and folders that belong to a map, and go by its name. */
record MapFiles(StateFolder folder, Path map) {
  /** Deletes what describes the map's content or frame, and is void for another map of its name. */
  void deleteDerived() {
    derived().forEach(Folders::deleteTree);
  }

  void deleteAll() {
    Folders.delete(map);
    companions().forEach(Folders::deleteTree);
  }

  /** Gives each file its name under the other map as well. The map's own file is the last. */
  void linkTo(MapFiles other) {
    List<Path> own = companions();
    List<Path> others = other.companions();
    for (int i = 0; i < own.size(); i++) {
      Folders.linkTree(own.get(i), others.get(i));
    }
    Folders.linkTree(map, other.map);
  }

  /** A person may have written the places, so they are not counted as derived. */
  Path places() {
    return new PlacesFile(map).path();
  }

  private List<Path> companions() {
    return Stream.concat(derived(), Stream.of(places())).toList();
  }

  private Stream<Path> derived() {
    String name = StateFolder.nameOf(map);
    return Stream.concat(
        new FloorPlanFile(map).paths().stream(),
        Stream.of(
            folder.history(name),
            folder.changes().resolve(name + ".json"),
            new SurveyReportFile(map).beside(),
            new FrameHistory(map).folder()));
  }
}
