package nerfvio.device.page;

import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.http.Context;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.export.MapScan;
import nerfvio.device.export.OccupancyGrid;
import nerfvio.device.export.PointCloud;
import nerfvio.device.pipeline.Futures;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.map.SiteMap;

/**
 * The active map as points and a floor plan. They are drawn when first asked for, on one thread.
 */
final class MapViews implements AutoCloseable {
  private static final int RAYS_ACROSS = 100;
  private static final double CELL_M = 0.05;
  private static final double SPACING_M = 0.035;

  /** A larger site gets sparser points, so that a phone can still rotate them. */
  private static final double MAX_POINTS_ACROSS = 400;

  /** Whatever is higher above the camera would hide the rooms from above. */
  private static final double CUT_ABOVE_CAMERA_M = 0.8;

  private record Drawing(int mapNumber, Future<byte[]> json) {}

  private final ActiveMap map;
  private final ExecutorService thread = ThreadRole.SCENE.newExecutor();
  private Optional<Drawing> newest = Optional.empty();

  MapViews(ActiveMap map) {
    this.map = map;
  }

  /** Answers 202 until the drawing is done. */
  void serve(Context request) throws InterruptedException {
    Future<byte[]> json = drawing();
    if (json.isDone() && !json.isCancelled()) {
      Replies.json(request, Futures.await(json));
    } else {
      Replies.json(request.status(202), NullNode.instance);
    }
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  private synchronized Future<byte[]> drawing() {
    ActiveMap.Active active =
        map.active().orElseThrow(() -> new BadInputException("no map is loaded"));
    if (newest.filter(drawing -> drawing.mapNumber() == active.number()).isEmpty()) {
      newest.ifPresent(old -> old.json().cancel(false));
      newest = Optional.of(new Drawing(active.number(), thread.submit(() -> draw(active.site()))));
    }
    return newest.orElseThrow().json();
  }

  private static byte[] draw(SiteMap site) {
    MapScan scan = MapScan.onThisThread(site, RAYS_ACROSS);
    OccupancyGrid grid = OccupancyGrid.sketch(scan, CELL_M);
    ObjectNode json =
        Replies.object().put("camera_z_m", scan.cameraZM()).put("cell_m", grid.cellM());
    json.putArray("corner_m").add(grid.cornerM().x()).add(grid.cornerM().y());
    json.put("columns", grid.columns()).put("rows", grid.rows()).put("cells", cells(grid));
    double spacingM = Math.max(SPACING_M, scan.reachM() / MAX_POINTS_ACROSS);
    Vec3 originM = new Vec3(grid.cornerM().x(), grid.cornerM().y(), scan.cameraZM());
    json.put("spacing_m", spacingM).put("points", points(new PointCloud(scan, spacingM), originM));
    return Replies.bytes(json);
  }

  /** Returns the cells row by row from the least y: 0 unknown, 1 free, 2 occupied. */
  private static byte[] cells(OccupancyGrid grid) {
    byte[] cells = new byte[grid.columns() * grid.rows()];
    for (int cell = 0; cell < cells.length; cell++) {
      cells[cell] =
          switch (grid.at(cell % grid.columns(), cell / grid.columns())) {
            case UNKNOWN -> 0;
            case FREE -> 1;
            case OCCUPIED -> 2;
          };
    }
    return cells;
  }

  /**
   * Returns x, y, z and grey as little-endian floats, relative to a near origin, since the map's
   * may lie far off.
   */
  private static byte[] points(PointCloud cloud, Vec3 originM) {
    ByteBuffer floats =
        ByteBuffer.allocate(4 * Float.BYTES * cloud.size()).order(ByteOrder.LITTLE_ENDIAN);
    cloud.forEach(
        (placeM, grey) -> {
          Vec3 nearM = placeM.minus(originM);
          if (nearM.z() < CUT_ABOVE_CAMERA_M) {
            floats
                .putFloat((float) nearM.x())
                .putFloat((float) nearM.y())
                .putFloat((float) nearM.z())
                .putFloat(grey);
          }
        });
    return Arrays.copyOf(floats.array(), floats.position());
  }
}
