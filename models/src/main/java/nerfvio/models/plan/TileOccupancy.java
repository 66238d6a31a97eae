package nerfvio.models.plan;

import static nerfvio.estimator.BadInputException.require;

import java.io.ByteArrayOutputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.estimator.place.Occupancy;
import nerfvio.estimator.place.PlaceSearch;
import nerfvio.estimator.place.SitePlan;
import nerfvio.estimator.place.Voxel;
import nerfvio.models.field.Deflated;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import nerfvio.models.map.TileSection;

/**
 * A tile's occupancy, which stays compressed until a search needs it.
 *
 * @param tileFromGrid rotates the grid's z axis to point up
 * @param packed a zlib stream of each chunk's three indices and its states
 */
public record TileOccupancy(So3 tileFromGrid, int chunks, byte[] packed) implements TileSection {
  public static final String SECTION = "PLAN";

  private static final int CHUNK_BYTES = 3 * Integer.BYTES + Occupancy.CHUNK_VOXELS;
  static final int MAX_CHUNKS = 1 << 14;

  static TileOccupancy of(So3 tileFromGrid, Occupancy occupancy) {
    ByteBuffer plain = ByteBuffer.allocate(occupancy.chunks().size() * CHUNK_BYTES);
    occupancy
        .chunks()
        .forEach(
            (key, states) -> plain.putInt(key.x()).putInt(key.y()).putInt(key.z()).put(states));
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try {
      Deflated.write(plain.array(), new DataOutputStream(packed));
    } catch (IOException impossible) {
      throw new UncheckedIOException(impossible);
    }
    return new TileOccupancy(tileFromGrid, occupancy.chunks().size(), packed.toByteArray());
  }

  /** Makes a search by depth; empty unless every tile has a plan, since any may hold a rival. */
  public static Optional<PlaceSearch> newSearch(SiteMap map) {
    if (!map.hasSection(SECTION)) {
      return Optional.empty();
    }
    List<SitePlan.Part> parts = map.tiles().stream().map(TileOccupancy::part).toList();
    return Optional.of(new PlaceSearch(() -> new SitePlan(parts)));
  }

  private static SitePlan.Part part(Tile tile) {
    TileOccupancy plan = (TileOccupancy) tile.section(SECTION).orElseThrow();
    return new SitePlan.Part(
        tile.placement().times(WarpedTransform.of(new Se3(plan.tileFromGrid, Vec3.ZERO))),
        plan::occupancy);
  }

  static TileOccupancy read(ByteBuffer in) {
    So3 tileFromGrid = new So3(in.getDouble(), in.getDouble(), in.getDouble(), in.getDouble());
    int chunks = in.getInt();
    require(Double.isFinite(tileFromGrid.w()), "its rotation is invalid");
    require(chunks >= 0 && chunks <= MAX_CHUNKS, "its number of chunks is wrong");
    byte[] packed = new byte[in.remaining()];
    in.get(packed);
    return new TileOccupancy(tileFromGrid, chunks, packed);
  }

  Occupancy occupancy() {
    ByteBuffer plain =
        ByteBuffer.wrap(Deflated.read(ByteBuffer.wrap(packed), chunks * CHUNK_BYTES));
    Map<Voxel, byte[]> all = new LinkedHashMap<>();
    while (plain.hasRemaining()) {
      byte[] states = new byte[Occupancy.CHUNK_VOXELS];
      all.put(new Voxel(plain.getInt(), plain.getInt(), plain.getInt()), states);
      plain.get(states);
      require(
          IntStream.range(0, states.length)
              .allMatch(i -> states[i] >= 0 && states[i] <= Occupancy.SURFACE),
          "the map's section PLAN is unusable: a voxel's state is invalid");
    }
    return new Occupancy(all);
  }

  @Override
  public String name() {
    return SECTION;
  }

  @Override
  public void write(DataOutput out) throws IOException {
    for (double value :
        new double[] {tileFromGrid.x(), tileFromGrid.y(), tileFromGrid.z(), tileFromGrid.w()}) {
      out.writeDouble(value);
    }
    out.writeInt(chunks);
    out.write(packed);
  }

  @Override
  public String describe() {
    return String.format(Locale.ROOT, "plan: %.0f kB for the search by depth", packed.length / 1e3);
  }
}
