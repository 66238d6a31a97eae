package nerfvio.device.staleness;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.place.Voxel;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.update.ChangeGrid;
import nerfvio.models.update.ViewChange;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One map's changes, with the file that keeps them between runs. One thread uses an instance. */
final class ChangeRecord {
  private static final Logger LOG = LoggerFactory.getLogger(ChangeRecord.class);

  /** Each cube of this side keeps the newest frame that showed most of its change there. */
  private static final double AREA_M = 2.5;

  private static final int MAX_SAMPLES = 64;
  private static final int MIN_SAMPLE_CELLS = 15;
  private static final double JPEG_QUALITY = 0.8;

  private Optional<Path> file;
  private final String mapId;
  private final ChangeGrid grid;

  /** The oldest first. */
  private final Map<Voxel, MapChanges.Sample> samples = new LinkedHashMap<>();

  private boolean isSaved = true;

  /** What the file holds is dropped if it is damaged, or was found in a map with another id. */
  ChangeRecord(Optional<Path> file, String mapId) {
    this.file = file;
    this.mapId = mapId;
    MapChanges earlier = file.filter(Files::exists).map(this::read).orElse(MapChanges.NONE);
    grid = new ChangeGrid(earlier.places());
    earlier.samples().forEach(this::keep);
  }

  void add(long stampNs, ViewChange change) {
    isSaved = false;
    grid.add(stampNs, change.cells());
    change.cells().stream()
        .filter(cell -> cell.kind() != ViewChange.Kind.SAME)
        .map(ViewChange.Cell::pointInMap)
        .collect(
            Collectors.groupingBy(
                point -> Voxel.of(point, AREA_M), LinkedHashMap::new, Collectors.toList()))
        .values()
        .stream()
        .max(Comparator.comparingInt(List::size))
        .filter(points -> points.size() >= MIN_SAMPLE_CELLS)
        .ifPresent(points -> keep(new MapChanges.Sample(Median.of(points), sideBySide(change))));
  }

  MapChanges changes() {
    return new MapChanges(grid.places(), List.copyOf(samples.values()));
  }

  /** A fault of the disk is only logged, and the next call tries again. */
  void save() {
    if (isSaved || file.isEmpty()) {
      return;
    }
    try {
      AtomicFile.writeText(file.get(), changes().toJson().put("map_id", mapId) + "\n");
      isSaved = true;
    } catch (BadInputException | UncheckedIOException failure) {
      LOG.warn("The map's changes are not saved: {}", failure.getMessage());
    }
  }

  /** Follows a map that was renamed. */
  void moveTo(Path other) {
    if (file.isPresent()) {
      // A save may have come after the rename had taken the old file away.
      isSaved &= !file.get().toFile().delete();
      file = Optional.of(other);
      save();
    }
  }

  private void keep(MapChanges.Sample sample) {
    Voxel area = Voxel.of(sample.pointInMap(), AREA_M);
    samples.remove(area);
    samples.put(area, sample);
    if (samples.size() > MAX_SAMPLES) {
      samples.remove(samples.keySet().iterator().next());
    }
  }

  private MapChanges read(Path stored) {
    try {
      JsonNode json = JsonFiles.read(stored);
      return json.path("map_id").asText().equals(mapId)
          ? FileFaults.in(stored, () -> MapChanges.of(json))
          : MapChanges.NONE;
    } catch (BadInputException damaged) {
      LOG.warn("The map's changes are gathered anew: {}", damaged.getMessage());
      return MapChanges.NONE;
    }
  }

  private static String sideBySide(ViewChange change) {
    int width = change.render().width();
    int height = change.render().height();
    byte[] pixels = new byte[2 * width * height];
    for (int row = 0; row < height; row++) {
      System.arraycopy(change.photograph().pixels(), row * width, pixels, 2 * row * width, width);
      System.arraycopy(change.render().pixels(), row * width, pixels, (2 * row + 1) * width, width);
    }
    return Base64.getEncoder()
        .encodeToString(
            ImageFiles.encodeJpeg(new GreyImage(2 * width, height, pixels), JPEG_QUALITY));
  }
}
