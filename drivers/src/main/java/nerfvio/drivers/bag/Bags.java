package nerfvio.drivers.bag;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.Signature;
import nerfvio.drivers.files.YamlFiles;
import nerfvio.estimator.BadInputException;

/** Opens a bag of any kind: one file, or a folder of its parts. */
public final class Bags {
  private static final String METADATA = "metadata.yaml";
  private static final long MAX_GAP_NS = 10_000_000_000L;

  private Bags() {}

  /** Opens the bag at {@code path}; empty if the path is not a bag. */
  public static Optional<Bag> find(Path path) {
    if (path.endsWith(METADATA) && Files.isRegularFile(path)) {
      return listedParts(path.resolveSibling("")).map(Bags::openAll);
    }
    if (!Files.isDirectory(path)) {
      return isBag(path) ? Optional.of(open(path, new ChunkCache())) : Optional.empty();
    }
    Optional<List<Path>> listed = listedParts(path);
    List<Path> parts =
        listed.orElseGet(
            () ->
                Folders.list(path).stream()
                    .filter(file -> Files.isRegularFile(file) && isBag(file))
                    .toList());
    if (parts.isEmpty()) {
      return Optional.empty();
    }
    SplitBag bag = openAll(parts);
    if (listed.isEmpty() && bag.longestGapNs() > MAX_GAP_NS) {
      bag.close();
      throw FileFaults.bad(
          path,
          "its "
              + parts.size()
              + " bags are not one recording; name one of them, such as "
              + parts.get(0));
    }
    return Optional.of(bag);
  }

  private static boolean isBag(Path file) {
    return EnumSet.of(Signature.ROS1_BAG, Signature.MCAP, Signature.SQLITE, Signature.ZSTD)
        .contains(Signature.of(file));
  }

  /** The files that rosbag2's metadata.yaml lists. Any folder in a listed path is ignored. */
  private static Optional<List<Path>> listedParts(Path folder) {
    Path metadata = folder.resolve(METADATA);
    if (!Files.isRegularFile(metadata)) {
      return Optional.empty();
    }
    List<Path> present = Folders.list(folder);
    List<Path> parts = new ArrayList<>();
    for (JsonNode listed :
        YamlFiles.read(metadata).path("rosbag2_bagfile_information").path("relative_file_paths")) {
      String name = listed.asText().replaceFirst("(?s).*[/\\\\]", "");
      parts.add(
          named(present, name.replaceFirst("\\.zstd$", ""))
              .or(() -> named(present, name))
              .orElseThrow(
                  () ->
                      FileFaults.bad(
                          metadata, "it lists " + FileFaults.quote(name) + ", which is missing")));
    }
    return parts.isEmpty() ? Optional.empty() : Optional.of(parts.stream().distinct().toList());
  }

  private static Optional<Path> named(List<Path> files, String name) {
    return files.stream()
        .filter(file -> String.valueOf(file.getFileName()).equals(name))
        .findFirst();
  }

  private static SplitBag openAll(List<Path> files) {
    ChunkCache cache = new ChunkCache();
    List<Bag> parts = new ArrayList<>();
    try {
      files.forEach(file -> parts.add(open(file, cache)));
      return new SplitBag(parts);
    } catch (BadInputException fault) {
      parts.forEach(Bag::close);
      throw fault;
    }
  }

  private static Bag open(Path file, ChunkCache cache) {
    if (!file.getFileSystem().equals(FileSystems.getDefault())) {
      throw FileFaults.bad(file, "a bag cannot be read inside an archive; unzip it first");
    }
    return switch (Signature.of(file)) {
      case ROS1_BAG -> ChunkedBag.open(file, new Ros1Layout(), cache);
      case MCAP -> ChunkedBag.open(file, new McapLayout(), cache);
      case SQLITE -> SqliteBag.open(file);
      case ZSTD ->
          throw FileFaults.bad(
              file, "it is compressed as a whole; unpack it beside itself with 'zstd -d'");
      default -> throw FileFaults.bad(file, "it is not a bag");
    };
  }
}
