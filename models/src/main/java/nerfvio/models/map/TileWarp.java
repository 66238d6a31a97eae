package nerfvio.models.map;

import static nerfvio.estimator.BadInputException.require;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.geometry.Warp;
import nerfvio.estimator.geometry.WarpedTransform;

/**
 * The corrections of scale and bend that control points gave a tile, in its frame. All tiles that
 * were fitted together hold the same deformation, so they agree at their seams.
 */
record TileWarp(List<Warp> warps) implements TileSection {
  static final String SECTION = "WARP";

  static TileWarp read(ByteBuffer in) {
    List<Warp> warps = new ArrayList<>();
    do {
      Se3 tileFromWarp = SummaryCodec.readPose(in);
      double radiusM = number(in);
      require(radiusM > 0, "its radius is not positive");
      double stretchM = number(in);
      Vec2 bendM = new Vec2(number(in), number(in));
      List<Warp.Bump> bumps = new ArrayList<>();
      for (int left = in.getChar(); left > 0; left--) {
        bumps.add(new Warp.Bump(vector(in), vector(in)));
      }
      warps.add(new Warp(tileFromWarp, radiusM, stretchM, bendM, List.copyOf(bumps)));
    } while (in.hasRemaining());
    return new TileWarp(List.copyOf(warps));
  }

  private static Vec3 vector(ByteBuffer in) {
    return new Vec3(number(in), number(in), number(in));
  }

  private static double number(ByteBuffer in) {
    double number = in.getDouble();
    require(Double.isFinite(number), "a number is not finite");
    return number;
  }

  @Override
  public String name() {
    return SECTION;
  }

  @Override
  public void write(DataOutput out) throws IOException {
    for (Warp warp : warps) {
      SummaryCodec.writePose(warp.parentFromWarp(), out);
      SummaryCodec.writeDoubles(
          out, warp.radiusM(), warp.stretchM(), warp.bendM().x(), warp.bendM().y());
      out.writeShort(warp.bumps().size());
      for (Warp.Bump bump : warp.bumps()) {
        SummaryCodec.writeDoubles(out, bump.centreM().toArray());
        SummaryCodec.writeDoubles(out, bump.shiftM().toArray());
      }
    }
  }

  @Override
  public String describe() {
    double scale = new WarpedTransform(Se3.IDENTITY, warps).scaleAt(Vec3.ZERO);
    return String.format(
        Locale.ROOT, "control points: scaled by %+.3f%% at its centre", 100 * (scale - 1));
  }
}
