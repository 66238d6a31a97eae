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
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.models.relocalization.Proposers;
import org.jspecify.annotations.Nullable;

/** The {@code .nvmap} file: a signature, a format version, and checksummed sections. */
public final class MapFile {
  private static final byte[] SIGNATURE = "NVMAP\r\n\0".getBytes(US_ASCII);
  private static final int NEWEST_FORMAT = 2;
  static final int HEADER_BYTES = SIGNATURE.length + Integer.BYTES;

  /**
   * The names of the {@link TileSection}s that this format allows, in the file's order. No checksum
   * covers a name, so any other name counts as damage.
   */
  private static final List<String> OPTIONAL_SECTIONS =
      List.of("OWNS", "LRND", "REGR", "PLAN", "UNCY", "TAGS", "MOVD", "WARP");

  private final Path path;
  private final RandomAccessFile in;
  private final int format;
  private final List<Place> places;

  /** The file as the tiles read it later. It is null unless they do. */
  private @Nullable OpenMapFile keptOpen;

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
    return map.allTiles().stream().mapToInt(Tile::format).max().orElseThrow();
  }

  /** Writes the map, and leaves the stream open. */
  public static void write(SiteMap map, OutputStream stream) throws IOException {
    write(map, Optional.empty(), stream);
  }

  /** Writes the map with its {@link MapReport}, if it has one. */
  public static void write(SiteMap map, Optional<String> reportHtml, OutputStream stream)
      throws IOException {
    DataOutputStream out = new DataOutputStream(stream);
    out.write(SIGNATURE);
    out.writeInt(Math.max(formatOf(map), reportHtml.isPresent() ? MapReport.FIRST_FORMAT : 1));
    List<Place> places =
        map.allTiles().stream().map(tile -> new Place(tile.mapFromTile(), tile.survey())).toList();
    Sections.write(out, "SITE", body -> writePlaces(places, body));
    for (Tile tile : map.allTiles()) {
      Sections.write(out, "INFO", body -> SummaryCodec.write(tile.summary(), body));
      tile.source().write(out);
      List<TileSection> inOrder =
          tile.sections().stream()
              .sorted(Comparator.comparingInt(section -> OPTIONAL_SECTIONS.indexOf(section.name())))
              .toList();
      for (TileSection section : inOrder) {
        if (!OPTIONAL_SECTIONS.contains(section.name())) {
          throw new IllegalArgumentException("the map format has no section " + section.name());
        }
        Sections.write(out, section.name(), section::write);
      }
      Sections.write(out, "PROP", tile.proposers()::write);
    }
    if (reportHtml.isPresent()) {
      MapReport.write(reportHtml.get(), out);
    }
    out.flush();
  }

  /** Like {@link #read(Path, TileStore)}, with a store of its own. */
  public static SiteMap read(Path file) {
    return read(file, new TileStore());
  }

  /**
   * Reads a map, and checks every checksum. A file that is not a whole map is bad input. If it has
   * several tiles, their fields and proposers stay in the file, which the store keeps open.
   */
  public static SiteMap read(Path file, TileStore store) {
    return open(file, map -> map.readTiles(map.places.size() > 1, store));
  }

  /** A map with the id that {@link #verify} gives. */
  public record Identified(SiteMap site, String id) {}

  /**
   * Like {@link #read(Path, TileStore)}. The id is right even if the file is replaced meanwhile.
   */
  public static Identified readIdentified(Path file, TileStore store) {
    return open(
        file,
        map -> {
          long firstTile = map.in.getFilePointer();
          String id = map.id();
          map.in.seek(firstTile);
          return new Identified(map.readTiles(map.places.size() > 1, store), id);
        });
  }

  /** Like {@link #read(Path, TileStore)}, but even a single tile stays in the file. */
  public static SiteMap readLazily(Path file, TileStore store) {
    return open(file, map -> map.readTiles(true, store));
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
      RandomAccessFile in = new RandomAccessFile(file.toFile(), "r");
      boolean staysOpen = false;
      try {
        MapFile map = new MapFile(file, in);
        T tiles = reader.read(map);
        if (map.format >= MapReport.FIRST_FORMAT && Sections.isNext(in, MapReport.SECTION)) {
          Sections.verify(in, MapReport.SECTION);
        }
        require(
            in.getFilePointer() == in.length(),
            "the map is damaged: there are bytes after its end");
        staysOpen = map.keptOpen != null;
        return tiles;
      } finally {
        if (!staysOpen) {
          in.close();
        }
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
    checksums.writeInt(Sections.verify(in, "INFO").checksum());
    if (Sections.isNext(in, MeshSections.HEAD)) {
      checksums.writeInt(Sections.verify(in, MeshSections.HEAD).checksum());
    } else {
      FieldSections.Locations field = FieldSections.next(in, format).verify(in);
      checksums.writeInt(field.surface().checksum());
      checksums.writeInt(field.radiance().checksum());
    }
    for (String name :
        Stream.concat(Stream.of(MeshSections.PART), OPTIONAL_SECTIONS.stream()).toList()) {
      while (Sections.isNext(in, name)) {
        checksums.writeInt(Sections.verify(in, name).checksum());
      }
    }
    checksums.writeInt(Sections.verify(in, "PROP").checksum());
  }

  private SiteMap readTiles(boolean lazily, TileStore store) throws IOException {
    if (lazily) {
      keptOpen = new OpenMapFile(path, in);
      store.own(keptOpen);
    }
    List<Tile> tiles = new ArrayList<>();
    for (Place place : places) {
      Tile.Summary summary = Sections.read(in, "INFO", SummaryCodec::read);
      ContentSource source = readContent(store);
      List<TileSection> sections = readSections();
      Proposers proposers = readProposers();
      tiles.add(new Tile(place.mapFromTile, place.survey, source, proposers, sections, summary));
    }
    List<Tile> surveyed = tiles.stream().filter(tile -> !LearnedMark.isOn(tile)).toList();
    require(!surveyed.isEmpty(), "the map is damaged: it has no surveyed tile");
    return new SiteMap(surveyed, tiles.stream().filter(LearnedMark::isOn).toList());
  }

  /** A mesh, or a field in half precision, is too slow and large to decode during a run. */
  private ContentSource readContent(TileStore store) throws IOException {
    if (Sections.isNext(in, MeshSections.HEAD)) {
      return ContentSource.of(MeshSections.read(in));
    }
    FieldSections sections = FieldSections.next(in, format);
    return keptOpen != null && sections == FieldSections.CODES
        ? new StoredField(keptOpen, sections.verify(in), store)
        : ContentSource.of(sections.decode(sections.read(in)));
  }

  private Proposers readProposers() throws IOException {
    long start = in.getFilePointer();
    Proposers whole = Sections.read(in, "PROP", Proposers::read);
    OpenMapFile file = keptOpen;
    // A map of format 1 has its fields in memory anyway, and so outlives any change to its file.
    if (file == null || format == 1) {
      return whole;
    }
    Sections.Location section = Sections.locationOf(in, start);
    return whole.reloadedFrom(() -> file.read(section));
  }

  private List<TileSection> readSections() throws IOException {
    List<TileSection> sections = new ArrayList<>();
    for (String name : OPTIONAL_SECTIONS) {
      if (Sections.isNext(in, name)) {
        sections.add(Sections.read(in, name, body -> readSection(name, body)));
      }
    }
    return List.copyOf(sections);
  }

  private static TileSection readSection(String name, ByteBuffer body) {
    if (name.equals(LearnedMark.SECTION)) {
      return LearnedMark.read(body);
    }
    if (name.equals(MovedCubes.SECTION)) {
      return MovedCubes.read(body);
    }
    return name.equals(TerritoryMark.OWNS.name())
        ? TerritoryMark.OWNS
        : MapExtensions.read(name, body);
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
