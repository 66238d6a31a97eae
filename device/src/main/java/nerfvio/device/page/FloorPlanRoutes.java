package nerfvio.device.page;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Consumer;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.origin.FloorPlanFile;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.geometry.Vec3;

/** The site's own floor plan, which the page lays under the active map. */
final class FloorPlanRoutes {
  private final ActiveMap map;

  FloorPlanRoutes(ActiveMap map) {
    this.map = map;
  }

  void addTo(RoutesConfig routes) {
    routes.get("/api/floor-plan", this::describe);
    routes.get("/api/floor-plan-image", request -> FileRoutes.download(request, plan().image()));
    routes.put("/api/floor-plan-image", this::store);
    routes.put("/api/floor-plan", request -> edit(request, plan -> plan.place(corners(request))));
    routes.delete("/api/floor-plan", request -> edit(request, FloorPlanFile::delete));
  }

  private void describe(Context request) {
    FloorPlanFile plan = plan();
    long modifiedMs = plan.image().toFile().lastModified();
    Replies.json(
        request,
        plan.corners()
            .<JsonNode>map(corners -> corners.json().put("modified_ms", modifiedMs))
            .orElse(NullNode.instance));
  }

  private void store(Context request) throws IOException {
    FloorPlanFile.Corners corners = corners(request);
    // Reading one byte too many lets the file refuse a large image with its own message.
    byte[] image = request.bodyInputStream().readNBytes(FloorPlanFile.MAX_BYTES + 1);
    edit(request, plan -> plan.store(image, corners));
  }

  private void edit(Context request, Consumer<FloorPlanFile> change) {
    map.editFloorPlan(change);
    Replies.json(request, Replies.object().put("ok", true));
  }

  private FloorPlanFile plan() {
    return map.floorPlan();
  }

  private static FloorPlanFile.Corners corners(Context request) {
    double[] v =
        Arrays.stream(Objects.requireNonNullElse(request.queryParam("corners"), "").split(",", -1))
            .mapToDouble(Numbers::parse)
            .toArray();
    require(v.length == 6, "corners must be six numbers");
    return new FloorPlanFile.Corners(Vec3.of(v, 0), Vec3.of(v, 3));
  }
}
