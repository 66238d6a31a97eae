package nerfvio.device.control;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;

/**
 * A map, a recording or a log, as it is listed.
 *
 * @param isInUse whether the box needs it at this moment, so that it cannot be deleted
 */
public record StoredFile(String name, long bytes, long modifiedMs, boolean isInUse) {
  static StoredFile of(String name, Path file, boolean isInUse) {
    return new StoredFile(name, file.toFile().length(), file.toFile().lastModified(), isInUse);
  }

  public ObjectNode addTo(ArrayNode list) {
    return list.addObject()
        .put("name", name)
        .put("bytes", bytes)
        .put("modified_ms", modifiedMs)
        .put("in_use", isInUse);
  }
}
