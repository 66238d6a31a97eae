package nerfvio.models.map;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static nerfvio.estimator.BadInputException.require;

import java.io.ByteArrayOutputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.models.relocalization.Proposers;

/** The {@code .nvmap} file: a signature, a format version, and checksummed sections. */
public final class MapFile {
  private static final byte[] SIGNATURE = "NVMAP\r\n\0".getBytes(US_ASCII);
  private static final int NEWEST_FORMAT = 2;

  /**
   * The names of the {@link TileSection}s that this format allows, in the file's order. No checksum
   * covers a name, so any other name counts as damage.
   */
  private static final List<String> OPTIONAL_SECTIONS = List.of("REGR", "PLAN");

  private final Path path;
  private final RandomAccessFile in;
  private final int format;
  private final List<Place> places;

  private record Place(Se3 mapFromTile, int survey) {}

  @FunctionalInterface
  private interface TilesReader<T> {
    T read(MapFile file) throws IOException;
  }

  /** Reads as far as the first tile. */
  private MapFile(Path path, RandomAccessFile in) throws IOException {
    this.path = path;
    this.in = in;
    require(
        in.length() >= SIGNATURE.length
            && Arrays.equals(Sections.next(in, SIGNATURE.length), SIGNATURE),
        "it is not a map; 'nerfvio map' builds one");
    format = ByteBuffer.wrap(Sections.next(in, Integer.BYTES)).getInt();
    require(
        format >= 1 && format <= NEWEST_FORMAT,
        "the map has format %d, and this nerfvio reads 1 to %d: %s"
            .formatted(
                format, NEWEST_FORMAT, format < 1 ? "build the map again" : "update nerfvio"));
    places = Sections.read(in, "SITE", MapFile::readPlaces);
  }

  /** The oldest format that can hold the map, so that as many releases as possible can read it. */
  public static int formatOf(SiteMap map) {
    return map.tiles().stream().mapToInt(tile -> tile.source().format()).max().orElseThrow();
  }

  /** Writes the map, and leaves the stream open. */
  public static void write(SiteMap map, OutputStream stream) throws IOException {
    DataOutputStream out = new DataOutputStream(stream);
    out.write(SIGNATURE);
    out.writeInt(formatOf(map));
    List<Place> places =
        map.tiles().stream().map(tile -> new Place(tile.mapFromTile(), tile.survey())).toList();
    Sections.write(out, "SITE", body -> writePlaces(places, body));
    for (Tile tile : map.tiles()) {
      Sections.write(out, "INFO", body -> SummaryCodec.write(tile.summary(), body));
      tile.source().write(out);
      for (TileSection section : tile.sections()) {
        if (!OPTIONAL_SECTIONS.contains(section.name())) {
          throw new IllegalArgumentException("the map format has no section " + section.name());
        }
        Sections.write(out, section.name(), section::write);
      }
      Sections.write(out, "PROP", tile.proposers()::write);
    }
    out.flush();
  }

  /**
   * Reads a map, and checks every checksum. A file that is not a whole map is bad input. If it has
   * several tiles, their fields stay compressed until they are used.
   */
  public static SiteMap read(Path file) {
    return open(file, map -> map.readTiles(map.places.size() > 1, new FieldCache()));
  }

  /** Like {@link #read}, but even a single field stays compressed, and goes through this cache. */
  public static SiteMap readLazily(Path file, FieldCache cache) {
    return open(file, map -> map.readTiles(true, cache));
  }

  /**
   * Checks the format and every checksum in little memory, so that a running box is not paused.
   * Returns the map's id: 16 hex digits that change with its content and with its origin.
   */
  public static String verify(Path file) {
    return open(file, MapFile::id);
  }

  private static <T> T open(Path file, TilesReader<T> reader) {
    try {
      require(!Files.isDirectory(file), "it is a folder, not a map");
      require(Files.exists(file), "cannot be read: no such file");
      require(Files.isRegularFile(file), "it is a device or a pipe, not a map");
      require(Files.isReadable(file), "cannot be read: permission denied");
      try (RandomAccessFile in = new RandomAccessFile(file.toFile(), "r")) {
        T tiles = reader.read(new MapFile(file, in));
        require(
            in.getFilePointer() == in.length(),
            "the map is damaged: there are bytes after its end");
        return tiles;
      }
    } catch (IOException error) {
      throw new BadInputException(file + ": cannot be read: " + error.getMessage(), error);
    } catch (BadInputException fault) {
      throw fault.at(file);
    }
  }

  private String id() throws IOException {
    ByteArrayOutputStream digest = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(digest);
    writePlaces(places, out);
    for (int i = 0; i < places.size(); i++) {
      verifyTile(out);
    }
    return HexFormat.of()
        .toHexDigits(UUID.nameUUIDFromBytes(digest.toByteArray()).getLeastSignificantBits());
  }

  private void verifyTile(DataOutput checksums) throws IOException {
    checksums.writeInt(Sections.verify(in, "INFO"));
    for (int checksum :
        Sections.isNext(in, MeshSections.HEAD)
            ? List.of(Sections.verify(in, MeshSections.HEAD))
            : FieldSections.next(in, format).verify(in)) {
      checksums.writeInt(checksum);
    }
    for (String name :
        Stream.concat(Stream.of(MeshSections.PART), OPTIONAL_SECTIONS.stream()).toList()) {
      while (Sections.isNext(in, name)) {
        checksums.writeInt(Sections.verify(in, name));
      }
    }
    checksums.writeInt(Sections.verify(in, "PROP"));
  }

  private SiteMap readTiles(boolean lazily, FieldCache cache) throws IOException {
    List<Tile> tiles = new ArrayList<>();
    for (Place place : places) {
      Tile.Summary summary = Sections.read(in, "INFO", SummaryCodec::read);
      ContentSource source = readContent(lazily, cache);
      List<TileSection> sections = readSections();
      Proposers proposers = Sections.read(in, "PROP", Proposers::read);
      tiles.add(new Tile(place.mapFromTile, place.survey, source, proposers, sections, summary));
    }
    return new SiteMap(List.copyOf(tiles));
  }

  /** A mesh, or a field in half precision, is too slow and large to decode during a run. */
  private ContentSource readContent(boolean lazily, FieldCache cache) throws IOException {
    if (Sections.isNext(in, MeshSections.HEAD)) {
      return ContentSource.of(MeshSections.read(in));
    }
    FieldSections sections = FieldSections.next(in, format);
    FieldSections.Bodies bodies = sections.read(in);
    return lazily && sections == FieldSections.CODES
        ? new CompressedField(path, bodies, cache)
        : ContentSource.of(sections.decode(bodies));
  }

  private List<TileSection> readSections() throws IOException {
    List<TileSection> sections = new ArrayList<>();
    for (String name : OPTIONAL_SECTIONS) {
      if (Sections.isNext(in, name)) {
        sections.add(Sections.read(in, name, body -> MapExtensions.read(name, body)));
      }
    }
    return List.copyOf(sections);
  }

  private static void writePlaces(List<Place> places, DataOutput out) throws IOException {
    for (Place place : places) {
      SummaryCodec.writePose(place.mapFromTile, out);
      out.writeShort(place.survey);
    }
  }

  private static List<Place> readPlaces(ByteBuffer in) {
    List<Place> places = new ArrayList<>();
    do {
      places.add(new Place(SummaryCodec.readPose(in), in.getChar()));
    } while (in.hasRemaining());
    return places;
  }
}
