package nerfvio.simulator;

import static nerfvio.estimator.BadInputException.require;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tag.TagFamily;

/**
 * An AprilTag on an upright board that hangs in the air. It casts no shadow.
 *
 * @param positionM the middle of the black square
 * @param facingRad the direction in which it faces, anticlockwise from x
 */
public record HungTag(int id, Vec3 positionM, double facingRad) {
  public static final double SIDE_M = 0.16;

  private static final int BOARD_CELLS = TagFamily.CELLS + 2;
  private static final double BOARD_M = SIDE_M * BOARD_CELLS / TagFamily.CELLS;
  private static final double THICKNESS_M = 0.004;
  private static final int TEXELS_PER_CELL = 16;
  private static final byte INK = 30;
  private static final byte PAPER = (byte) 205;

  /** Above all that stands on the table, and below the eyes of both trips by hand. */
  private static final double SIGN_HEIGHT_M = 1.15;

  public HungTag {
    TagFamily.requireId(id);
    require(
        positionM.isFinite() && Double.isFinite(facingRad), "a tag's place must be finite numbers");
  }

  /**
   * A sign with four sides above each room's table. Room r, counted from 0, has the ids 4r to 4r +
   * 3, which face x, y, −x and −y.
   */
  public static List<HungTag> signs(int rooms) {
    List<HungTag> tags = new ArrayList<>();
    for (int id = 0; id < 4 * rooms; id++) {
      int room = id / 4;
      double facingRad = id % 4 * Math.PI / 2;
      Vec3 middleM = new Vec3(room * FloorPlan.PITCH_M, 0, SIGN_HEIGHT_M);
      tags.add(
          new HungTag(
              id, middleM.plus(direction(facingRad).times(BOARD_M / 2 + THICKNESS_M)), facingRad));
    }
    return tags;
  }

  List<LitFace> faces() {
    Block board =
        new Block(
            positionM
                .minus(direction(facingRad).times(THICKNESS_M / 2))
                .minus(Vec3.Z.times(BOARD_M / 2)),
            facingRad + Math.PI / 2,
            new Vec3(BOARD_M, THICKNESS_M, BOARD_M),
            SurfaceFinish.WHITEBOARD,
            id);
    List<Texture> blank = Texture.mipmap(new GreyImage(1, 1, new byte[] {PAPER}));
    return board.faces().stream()
        .map(
            face ->
                new LitFace(
                    board, face, face.side() == Face.Side.FRONT ? Texture.mipmap(print()) : blank))
        .toList();
  }

  private GreyImage print() {
    int width = BOARD_CELLS * TEXELS_PER_CELL;
    byte[] texels = new byte[width * width];
    for (int i = 0; i < texels.length; i++) {
      int column = i % width / TEXELS_PER_CELL - 1;
      int row = i / width / TEXELS_PER_CELL - 1;
      texels[i] = TagFamily.isWhite(id, column, row) ? PAPER : INK;
    }
    return new GreyImage(width, width, texels);
  }

  private static Vec3 direction(double facingRad) {
    return new Vec3(Math.cos(facingRad), Math.sin(facingRad), 0);
  }
}
