package nerfvio.estimator.tag;

import boofcv.alg.geo.pose.PnPInfinitesimalPlanePoseEstimation;
import boofcv.struct.geo.AssociatedPair;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/**
 * A tag at its place. Its frame has its origin in the black square's middle, and the axes of a
 * camera that faces it upright: x right, y down, and z into the wall.
 *
 * @param sideM the black square's side
 */
public record Tag(int id, Se3 mapFromTag, double sideM) {
  /** In half sides, and in the order of {@link TagSighting#cornersPx}. */
  private static final List<Vec3> CORNERS =
      List.of(new Vec3(-1, -1, 0), new Vec3(1, -1, 0), new Vec3(1, 1, 0), new Vec3(-1, 1, 0));

  /** A triangulated corner must be known to this share of the side, and lie as near the square. */
  private static final double MAX_CORNER_ERROR = 0.15;

  private static final double CORNER_NOISE_PX = 0.3;

  /** A sighting by a camera whose pose is known. */
  public record Observation(TagSighting sighting, Camera camera, Se3 mapFromCamera) {}

  private record Corner(Vec3 positionM, double rmsM) {}

  /**
   * Fits a square to the corners that several views of one tag give, so its size need not be known.
   * Returns empty if the views lie too close together, or do not show one square.
   */
  public static Optional<Tag> triangulate(List<Observation> views) {
    List<Corner> corners = IntStream.range(0, 4).mapToObj(i -> intersect(views, i)).toList();
    Tag tag = through(views.get(0).sighting.id(), corners.stream().map(Corner::positionM).toList());
    double allowedM = MAX_CORNER_ERROR * tag.sideM;
    for (int i = 0; i < 4; i++) {
      Corner corner = corners.get(i);
      if (!(corner.rmsM < allowedM
          && tag.cornerInMap(i).minus(corner.positionM).norm() < allowedM)) {
        return Optional.empty();
      }
    }
    return Optional.of(tag).filter(any -> views.size() > 1);
  }

  /**
   * The point nearest to the rays c + λ d, which solves Σ w (I − d dᵀ) (p − c) = 0. The views may
   * lie on all sides of it, where an inverse depth would serve badly. With w = 1/σ² across the ray,
   * the matrix is the point's information.
   */
  private static Corner intersect(List<Observation> views, int corner) {
    Vec3 originM = views.get(0).mapFromCamera.translation();
    Vec3 pointM = Vec3.ZERO;
    Mat3 information = Mat3.IDENTITY;
    for (int round = 0; round < 2; round++) {
      information = Mat3.IDENTITY.times(0);
      Vec3 sum = Vec3.ZERO;
      for (Observation view : views) {
        Vec3 centreM = view.mapFromCamera.translation().minus(originM);
        Vec3 ray = view.camera.unproject(view.sighting.cornersPx().get(corner)).atDepth(1);
        Vec3 direction = view.mapFromCamera.rotation().apply(ray.normalized());
        double sigmaM =
            (round == 0 ? 1 : pointM.minus(centreM).norm()) * CORNER_NOISE_PX / view.camera.fx();
        Mat3 across =
            Mat3.IDENTITY
                .plus(Mat3.outer(direction, direction.negated()))
                .times(1 / (sigmaM * sigmaM));
        information = information.plus(across);
        sum = sum.plus(across.times(centreM));
      }
      pointM = information.solve(sum);
    }
    double varianceM2 =
        information.solve(Vec3.X).x()
            + information.solve(Vec3.Y).y()
            + information.solve(Vec3.Z).z();
    return new Corner(originM.plus(pointM), Math.sqrt(varianceM2));
  }

  /** The axes bisect the diagonals, so that no corner counts for more than another. */
  private static Tag through(int id, List<Vec3> corners) {
    Vec3 falling = corners.get(2).minus(corners.get(0));
    Vec3 rising = corners.get(1).minus(corners.get(3));
    Vec3 right = falling.normalized().plus(rising.normalized()).normalized();
    Vec3 down = falling.normalized().minus(rising.normalized()).normalized();
    return new Tag(
        id,
        new Se3(
            So3.of(Mat3.ofColumns(right, down, right.cross(down))),
            corners.stream().reduce(Vec3.ZERO, Vec3::plus).times(0.25)),
        (falling.norm() + rising.norm()) / Math.sqrt(8));
  }

  /** The middle of the black square. */
  public Vec3 positionM() {
    return mapFromTag.translation();
  }

  public Tag movedBy(Se3 newFromOld) {
    return new Tag(id, newFromOld.times(mapFromTag), sideM);
  }

  /**
   * The largest distance of a sighting's corner from where this tag's would appear. It is infinite
   * if the tag lies behind the camera.
   */
  public double errorPx(Observation view) {
    Se3 cameraFromMap = view.mapFromCamera.inverse();
    double errorPx = 0;
    for (int i = 0; i < 4; i++) {
      Vec3 corner = cameraFromMap.apply(cornerInMap(i));
      if (!(corner.z() > 0)) {
        return Double.POSITIVE_INFINITY;
      }
      Vec2 error = view.camera.project(corner).minus(view.sighting.cornersPx().get(i));
      errorPx = Math.max(errorPx, error.norm());
    }
    return errorPx;
  }

  /**
   * The two poses {@code mapFromCamera} from which a small square looks like this, the better one
   * first (IPPE: Collins and Bartoli, 2014). Either may be some degrees off, about the tag.
   */
  public List<Se3> mapFromCameras(TagSighting sighting, Camera camera) {
    List<AssociatedPair> pairs = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      Vec3 corner = CORNERS.get(i).times(sideM / 2);
      Vec2 ray = camera.unproject(sighting.cornersPx().get(i));
      pairs.add(new AssociatedPair(corner.x(), corner.y(), ray.x(), ray.y()));
    }
    PnPInfinitesimalPlanePoseEstimation ippe = new PnPInfinitesimalPlanePoseEstimation();
    if (!pairs.stream().allMatch(pair -> Double.isFinite(pair.p2.norm())) || !ippe.process(pairs)) {
      return List.of();
    }
    return Stream.of(ippe.getWorldToCamera0(), ippe.getWorldToCamera1())
        .map(
            pose ->
                new Se3(So3.of(Mat3.ofBlock(pose.R, 0, 0)), new Vec3(pose.T.x, pose.T.y, pose.T.z)))
        .map(cameraFromTag -> mapFromTag.times(cameraFromTag.inverse()))
        .filter(pose -> pose.translation().isFinite())
        .toList();
  }

  private Vec3 cornerInMap(int corner) {
    return mapFromTag.apply(CORNERS.get(corner).times(sideM / 2));
  }
}
