package nerfvio.drivers.dataset;

import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;

/**
 * Images with poses and no stamps. The poses may have any scale and any up direction.
 *
 * @param missing the listed images whose files do not exist
 */
public record PosedSet(String format, List<PosedImage> posedImages, List<PosedImage> missing) {
  /** One image and its pose. The camera frame has x right, y down and z forward. */
  public record PosedImage(
      ImageFile image, Optional<ImageFile> depth, Camera camera, Se3 mapFromCamera) {}

  static PosedSet of(String format, List<PosedImage> listed) {
    Map<Boolean, List<PosedImage>> byPresence =
        listed.stream()
            .collect(Collectors.partitioningBy(entry -> Files.isRegularFile(entry.image().file())));
    return new PosedSet(
        format,
        byPresence.getOrDefault(true, List.of()),
        byPresence.getOrDefault(false, List.of()));
  }
}
