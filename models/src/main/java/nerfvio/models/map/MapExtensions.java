package nerfvio.models.map;

import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.List;
import java.util.ServiceLoader;

/** The {@link MapExtension}s on the class path. */
final class MapExtensions {
  static final List<MapExtension> INSTALLED =
      ServiceLoader.load(MapExtension.class, MapExtension.class.getClassLoader()).stream()
          .map(ServiceLoader.Provider::get)
          .sorted(Comparator.comparing(MapExtension::sectionName))
          .toList();

  private MapExtensions() {}

  /** Reads a section with its extension, or keeps the bytes if there is none. */
  static TileSection read(String name, ByteBuffer in) {
    if (name.equals(TileWarp.SECTION)) {
      return TileWarp.read(in);
    }
    return INSTALLED.stream()
        .filter(extension -> extension.sectionName().equals(name))
        .findFirst()
        .map(extension -> extension.read(in))
        .orElseGet(() -> OpaqueSection.read(name, in));
  }
}
