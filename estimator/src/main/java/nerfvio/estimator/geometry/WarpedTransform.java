package nerfvio.estimator.geometry;

import java.util.List;
import java.util.stream.Stream;

/**
 * A transform {@code aFromB} that need not be rigid: the warps deform frame b one after another,
 * and then {@code rigid} moves it. With no warps it gives exactly what {@code rigid} gives.
 */
public record WarpedTransform(Se3 rigid, List<Warp> warps) {
  public static WarpedTransform of(Se3 rigid) {
    return new WarpedTransform(rigid, List.of());
  }

  /** As {@link Se3#times}: {@code aFromB.times(bFromC)} is {@code aFromC}. */
  public WarpedTransform times(WarpedTransform other) {
    Stream<Warp> later = warps.stream().map(warp -> warp.in(other.rigid.inverse()));
    return new WarpedTransform(
        rigid.times(other.rigid), Stream.concat(other.warps.stream(), later).toList());
  }

  public Vec3 apply(Vec3 point) {
    Vec3 warped = point;
    for (Warp warp : warps) {
      warped = warp.apply(warped);
    }
    return rigid.apply(warped);
  }

  /** Takes a pose in b, and gives it in a. */
  public Se3 apply(Se3 pose) {
    Se3 warped = pose;
    for (Warp warp : warps) {
      warped = warp.apply(warped);
    }
    return rigid.times(warped);
  }

  /** Takes a pose in a, and gives it in b. */
  public Se3 applyInverse(Se3 pose) {
    Se3 plain = rigid.inverse().times(pose);
    for (int i = warps.size() - 1; i >= 0; i--) {
      plain = warps.get(i).applyInverse(plain);
    }
    return plain;
  }

  /** The length in a of one metre of b, around a point of b. */
  public double scaleAt(Vec3 point) {
    double scale = 1;
    Vec3 warped = point;
    for (Warp warp : warps) {
      scale *= warp.scaleAt(warped);
      warped = warp.apply(warped);
    }
    return scale;
  }
}
