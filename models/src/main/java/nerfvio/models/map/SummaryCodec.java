package nerfvio.models.map;

import static nerfvio.estimator.BadInputException.require;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Distortion.Equidistant;
import nerfvio.estimator.geometry.Distortion.RadialTangential;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** Writes and reads a tile's summary. */
final class SummaryCodec {
  private static final int RADIAL_TANGENTIAL = 0;
  private static final int EQUIDISTANT = 1;

  private SummaryCodec() {}

  static void write(Tile.Summary summary, DataOutput out) throws IOException {
    Camera camera = summary.camera();
    out.writeInt(camera.width());
    out.writeInt(camera.height());
    writeDoubles(out, camera.fx(), camera.fy(), camera.cx(), camera.cy());
    if (camera.distortion() instanceof RadialTangential lens) {
      out.writeInt(RADIAL_TANGENTIAL);
      writeDoubles(out, lens.k1(), lens.k2(), lens.p1(), lens.p2(), lens.k3());
    } else if (camera.distortion() instanceof Equidistant lens) {
      out.writeInt(EQUIDISTANT);
      writeDoubles(out, lens.k1(), lens.k2(), lens.k3(), lens.k4());
    }
    out.writeInt(summary.views());
    out.writeInt(summary.viewpoints().size());
    for (Se3 viewpoint : summary.viewpoints()) {
      writePose(viewpoint, out);
    }
    out.writeDouble(summary.rmsError());
  }

  static void writeDoubles(DataOutput out, double... values) throws IOException {
    for (double value : values) {
      out.writeDouble(value);
    }
  }

  static void writePose(Se3 pose, DataOutput out) throws IOException {
    So3 q = pose.rotation();
    writeDoubles(out, q.x(), q.y(), q.z(), q.w());
    writeDoubles(out, pose.translation().toArray());
  }

  static Se3 readPose(ByteBuffer in) {
    So3 rotation = new So3(in.getDouble(), in.getDouble(), in.getDouble(), in.getDouble());
    Vec3 translation = new Vec3(in.getDouble(), in.getDouble(), in.getDouble());
    require(rotation.apply(translation).isFinite(), "a pose is invalid");
    return new Se3(rotation, translation);
  }

  static Tile.Summary read(ByteBuffer in) {
    Camera camera =
        new Camera(
            in.getInt(),
            in.getInt(),
            in.getDouble(),
            in.getDouble(),
            in.getDouble(),
            in.getDouble(),
            readLens(in));
    int views = in.getInt();
    List<Se3> viewpoints = new ArrayList<>();
    for (int left = in.getInt(); left > 0; left--) {
      viewpoints.add(readPose(in));
    }
    return new Tile.Summary(camera, views, viewpoints, in.getDouble());
  }

  private static Distortion readLens(ByteBuffer in) {
    return switch (in.getInt()) {
      case RADIAL_TANGENTIAL ->
          new RadialTangential(
              in.getDouble(), in.getDouble(), in.getDouble(), in.getDouble(), in.getDouble());
      case EQUIDISTANT ->
          new Equidistant(in.getDouble(), in.getDouble(), in.getDouble(), in.getDouble());
      default -> throw new BadInputException("its lens model is unknown");
    };
  }
}
