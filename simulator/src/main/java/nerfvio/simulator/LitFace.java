package nerfvio.simulator;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;

/** A face that can be seen, painted and lit. */
record LitFace(Block block, Face face, List<Texture> mipmap) {
  /** Returns all visible faces of a floor. Smaller images get coarser textures. */
  static List<LitFace> ofFloor(Scenario scenario, boolean changed) {
    List<LitFace> surfaces = new ArrayList<>();
    for (int room = 0; room < scenario.rooms(); room++) {
      List<Block> blocks = FloorPlan.blocks(scenario.seed(), changed, room, scenario.rooms());
      for (LitFace surface : ofRoom(blocks, changed, scenario)) {
        surfaces.add(surface.movedBy(Vec3.X.times(room * FloorPlan.PITCH_M)));
      }
    }
    return List.copyOf(surfaces);
  }

  /** The shift must be level. */
  LitFace movedBy(Vec3 shiftM) {
    return new LitFace(block.moved(shiftM.x(), shiftM.y(), 0), face.movedBy(shiftM), mipmap);
  }

  private static List<LitFace> ofRoom(List<Block> blocks, boolean changed, Scenario scenario) {
    Lighting lighting = new Lighting(blocks, changed);
    List<LitFace> surfaces = new ArrayList<>();
    for (Block block : blocks) {
      Random seeds = new Random(block.seed());
      SurfaceFinish finish = block.finish().at(scenario.site());
      double texelM = finish.texelM() * scenario.downsampling();
      for (Face face : block.faces()) {
        if (facesTheRoom(face) || block.finish() == SurfaceFinish.DOORWAY) {
          GreyImage paint =
              Canvas.paint(face, texelM, seeds.nextLong(), finish.patternOn(face.side()));
          surfaces.add(new LitFace(block, face, Texture.mipmap(lighting.lit(face, paint))));
        }
      }
    }
    return List.copyOf(surfaces);
  }

  private static boolean facesTheRoom(Face face) {
    Vec3 before =
        face.point(face.widthM() / 2, face.heightM() / 2).plus(face.outwards().times(0.002));
    return Math.abs(before.x()) < Furniture.ROOM_M.x() / 2
        && Math.abs(before.y()) < Furniture.ROOM_M.y() / 2
        && before.z() > 0
        && before.z() < Furniture.ROOM_M.z();
  }
}
