package nerfvio.models.map;

import static nerfvio.estimator.BadInputException.require;

import java.util.List;
import java.util.function.DoubleConsumer;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.LaserScan;
import nerfvio.models.mesh.Mesh;
import nerfvio.models.mesh.Viewpoints;
import nerfvio.models.relocalization.Proposers;

/**
 * Builds a map of one tile from a scan, on all cores. Its proposers learn from rendered views
 * alone.
 */
public final class ScanMap {
  /** A D455's camera, at half its resolution. */
  private static final Camera CAMERA =
      new Camera(424, 240, 212, 212, 211.5, 119.5, Distortion.NONE);

  /**
   * Views for each square metre of the floor plan, within the limits that the proposers can use.
   */
  private static final double VIEWS_PER_M2 = 3;

  private static final int MIN_VIEWS = 20;
  private static final int MAX_VIEWS = 200;

  private ScanMap() {}

  /** {@code progress} is told the share of the proposers' training that is done. */
  public static SiteMap build(LaserScan scan, DoubleConsumer progress) {
    Mesh mesh = Mesh.of(scan);
    double planM2 = mesh.extentM().x() * mesh.extentM().y();
    List<Se3> viewpoints =
        Viewpoints.in(mesh, (int) Math.min(MAX_VIEWS, Math.max(MIN_VIEWS, VIEWS_PER_M2 * planM2)));
    require(
        !viewpoints.isEmpty(),
        "there is no room for a camera in it ("
            + mesh.describe()
            + "); if its unit is not the metre, set input.metres_per_unit");
    List<Proposers.Keyframe> views =
        viewpoints.parallelStream().map(pose -> photograph(mesh, pose)).toList();
    Tile.Summary summary = new Tile.Summary(CAMERA, 0, viewpoints, 0);
    return new SiteMap(
        List.of(
            new Tile(
                new Se3(So3.IDENTITY, scan.originM()),
                0,
                ContentSource.of(mesh),
                Proposers.trainUnrounded(views, 1, mesh::newRenderer, progress),
                List.of(),
                summary)));
  }

  private static Proposers.Keyframe photograph(Mesh mesh, Se3 tileFromCamera) {
    RayBatch rays = RayBatch.wholeImage(CAMERA);
    mesh.newRenderer().render(tileFromCamera, rays);
    return new Proposers.Keyframe(rays.toImage(CAMERA.width()), CAMERA, tileFromCamera);
  }
}
