package nerfvio.models.map;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static nerfvio.estimator.BadInputException.require;

import java.io.ByteArrayOutputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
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
import nerfvio.models.field.FieldCodec;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.Surface;
import nerfvio.models.field.TileContent;
import nerfvio.models.mesh.Mesh;
import nerfvio.models.relocalization.Proposers;

/** The {@code .nvmap} file: a signature, a format version, and checksummed sections. */
public final class MapFile {
  private static final byte[] SIGNATURE = "NVMAP\r\n\0".getBytes(US_ASCII);
  private static final int VERSION = 1;

  /**
   * The names of the {@link TileSection}s that this format allows, in the file's order. No checksum
   * covers a name, so any other name counts as damage.
   */
  private static final List<String> OPTIONAL_SECTIONS = List.of("REGR");

  private record Place(Se3 mapFromTile, int survey) {}

  @FunctionalInterface
  private interface TilesReader<T> {
    T read(List<Place> places, FileChannel in) throws IOException;
  }

  private MapFile() {}

  /** Writes the map, and leaves the stream open. */
  public static void write(SiteMap map, OutputStream stream) throws IOException {
    DataOutputStream out = new DataOutputStream(stream);
    out.write(SIGNATURE);
    out.writeInt(VERSION);
    List<Place> places =
        map.tiles().stream().map(tile -> new Place(tile.mapFromTile(), tile.survey())).toList();
    Sections.write(out, "SITE", body -> writePlaces(places, body));
    for (Tile tile : map.tiles()) {
      Sections.write(out, "INFO", body -> SummaryCodec.write(tile.summary(), body));
      if (tile.content() instanceof RadianceField field) {
        Sections.write(out, "SURF", body -> FieldCodec.writeSurface(field.surface(), body));
        Sections.write(out, "RADI", body -> FieldCodec.writeRadiance(field, body));
      } else {
        MeshSections.write((Mesh) tile.content(), out);
      }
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

  /** Reads a map. A file that is not a whole map of this format is bad input. */
  public static SiteMap read(Path file) {
    return open(file, MapFile::readTiles);
  }

  /**
   * Checks the format and every checksum in little memory, so that a running box is not paused.
   * Returns the map's id: 16 hex digits that change with its content and with its origin.
   */
  public static String verify(Path file) {
    return open(
        file,
        (places, in) -> {
          ByteArrayOutputStream digest = new ByteArrayOutputStream();
          DataOutputStream out = new DataOutputStream(digest);
          writePlaces(places, out);
          for (int i = 0; i < places.size(); i++) {
            verifyTile(in, out);
          }
          return HexFormat.of()
              .toHexDigits(UUID.nameUUIDFromBytes(digest.toByteArray()).getLeastSignificantBits());
        });
  }

  private static void verifyTile(FileChannel in, DataOutput checksums) throws IOException {
    checksums.writeInt(Sections.verify(in, "INFO"));
    for (String name :
        Sections.isNext(in, MeshSections.HEAD)
            ? List.of(MeshSections.HEAD)
            : List.of("SURF", "RADI")) {
      checksums.writeInt(Sections.verify(in, name));
    }
    for (String name :
        Stream.concat(Stream.of(MeshSections.PART), OPTIONAL_SECTIONS.stream()).toList()) {
      while (Sections.isNext(in, name)) {
        checksums.writeInt(Sections.verify(in, name));
      }
    }
    checksums.writeInt(Sections.verify(in, "PROP"));
  }

  private static <T> T open(Path file, TilesReader<T> reader) {
    try {
      require(!Files.isDirectory(file), "it is a folder, not a map");
      require(Files.exists(file), "cannot be read: no such file");
      require(Files.isRegularFile(file), "it is a device or a pipe, not a map");
      try (FileChannel in = FileChannel.open(file)) {
        return read(in, reader);
      }
    } catch (IOException error) {
      String cause =
          error instanceof AccessDeniedException ? "permission denied" : error.getMessage();
      throw new BadInputException(file + ": cannot be read: " + cause, error);
    } catch (BadInputException fault) {
      throw fault.at(file);
    }
  }

  private static <T> T read(FileChannel in, TilesReader<T> reader) throws IOException {
    require(
        in.size() >= SIGNATURE.length
            && Arrays.equals(Sections.next(in, SIGNATURE.length), SIGNATURE),
        "it is not a map; 'nerfvio map' builds one");
    int version = ByteBuffer.wrap(Sections.next(in, Integer.BYTES)).getInt();
    String advice = version > VERSION ? "update nerfvio" : "build the map again";
    require(
        version == VERSION,
        "the map has format " + version + ", and this nerfvio reads " + VERSION + ": " + advice);
    T tiles = reader.read(Sections.read(in, "SITE", MapFile::readPlaces), in);
    require(in.position() == in.size(), "the map is damaged: there are bytes after its end");
    return tiles;
  }

  private static SiteMap readTiles(List<Place> places, FileChannel in) throws IOException {
    List<Tile> tiles = new ArrayList<>();
    for (Place place : places) {
      tiles.add(readTile(place, in));
    }
    return new SiteMap(List.copyOf(tiles));
  }

  private static Tile readTile(Place place, FileChannel in) throws IOException {
    Tile.Summary summary = Sections.read(in, "INFO", SummaryCodec::read);
    TileContent content =
        Sections.isNext(in, MeshSections.HEAD) ? MeshSections.read(in) : readField(in);
    List<TileSection> sections = new ArrayList<>();
    for (String name : OPTIONAL_SECTIONS) {
      if (Sections.isNext(in, name)) {
        sections.add(Sections.read(in, name, body -> MapExtensions.read(name, body)));
      }
    }
    Proposers proposers = Sections.read(in, "PROP", Proposers::read);
    return new Tile(
        place.mapFromTile, place.survey, content, proposers, List.copyOf(sections), summary);
  }

  private static RadianceField readField(FileChannel in) throws IOException {
    Surface surface = Sections.read(in, "SURF", FieldCodec::readSurface);
    return Sections.read(in, "RADI", body -> FieldCodec.readRadiance(surface, body));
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
