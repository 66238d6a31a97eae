package nerfvio.models.map;

import static nerfvio.estimator.BadInputException.require;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Vec3;

/** The section that holds one tile's part of the {@link MovedSurfaces}, in the tile's frame. */
record MovedCubes(List<Vec3> centresM) implements TileSection {
  static final String SECTION = "MOVD";

  static MovedCubes of(Tile tile) {
    return (MovedCubes) tile.section(SECTION).orElse(new MovedCubes(List.of()));
  }

  static MovedCubes read(ByteBuffer in) {
    List<Vec3> centresM = new ArrayList<>();
    while (in.hasRemaining()) {
      centresM.add(new Vec3(in.getFloat(), in.getFloat(), in.getFloat()));
    }
    require(centresM.stream().allMatch(Vec3::isFinite), "a cube's place is not finite");
    return new MovedCubes(List.copyOf(centresM));
  }

  @Override
  public String name() {
    return SECTION;
  }

  @Override
  public void write(DataOutput out) throws IOException {
    for (Vec3 centreM : centresM) {
      for (int axis = 0; axis < 3; axis++) {
        out.writeFloat((float) centreM.get(axis));
      }
    }
  }

  @Override
  public String describe() {
    return "moved: " + centresM.size() + " cubes whose surfaces count less in a fix";
  }
}
