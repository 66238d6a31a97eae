package nerfvio.device.origin;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import nerfvio.drivers.files.ControlPointTable;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.control.ControlFit;
import nerfvio.estimator.control.ControlFitter;
import nerfvio.estimator.control.ControlPoint;
import nerfvio.estimator.control.MapExtent;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.models.map.SiteMap;
import nerfvio.models.tag.SiteTags;

/** Fits a map to a table of control points, and words the result. */
public final class TableFit {
  /**
   * A point with no height counts as at z = 0, or as near to that as this reach of the cameras
   * allows.
   */
  private static final double STOREY_M = 3;

  private TableFit() {}

  static ControlFit of(List<ControlPointTable.Entry> table, SiteMap map, boolean keepsLevel) {
    MapExtent extent = MapExtent.of(map.mapFromCameras());
    double camerasZM = extent.centreM().z();
    double floorZM = Math.max(camerasZM - STOREY_M, Math.min(camerasZM + STOREY_M, 0));
    return ControlFitter.fit(
        table.stream().map(entry -> point(entry, map, floorZM)).toList(), extent, keepsLevel);
  }

  private static ControlPoint point(ControlPointTable.Entry entry, SiteMap map, double floorZM) {
    Vec3 mapM =
        entry
            .inMap()
            .map(place -> vector(place, floorZM))
            .orElseGet(() -> tagM(entry.tag().orElseThrow(), map));
    boolean hasHeight =
        entry.onSite().heightM().isPresent()
            && entry.inMap().stream().allMatch(place -> place.heightM().isPresent());
    return new ControlPoint(entry.name(), mapM, vector(entry.onSite(), 0), hasHeight);
  }

  private static Vec3 tagM(int id, SiteMap map) {
    SiteTags tags = SiteTags.of(map);
    require(
        !tags.ambiguousIds().contains(id),
        "tag " + id + " was surveyed at more than one place, so it cannot be a control point");
    return tags.tags().stream()
        .filter(tag -> tag.id() == id)
        .findFirst()
        .orElseThrow(
            () ->
                new BadInputException(
                    "the map has no tag " + id + "; 'nerfvio info' lists its tags"))
        .positionM();
  }

  private static Vec3 vector(ControlPointTable.Coordinates place, double otherZM) {
    return new Vec3(place.planM().x(), place.planM().y(), place.heightM().orElse(otherZM));
  }

  /** The residuals as a table, and the fit in a few sentences. */
  public static List<String> describe(ControlFit fit) {
    int width =
        fit.residuals().stream()
            .mapToInt(each -> each.point().name().length())
            .reduce(12, Math::max);
    String row = "%-" + width + "s %8s %8s %8s %8s%s";
    List<String> lines = new ArrayList<>();
    lines.add(row.formatted("residual, mm", "x", "y", "z", "length", ""));
    for (ControlFit.Residual each : fit.residuals()) {
      Vec3 offsetM = each.offsetM();
      lines.add(
          row.formatted(
              each.point().name(),
              millimetres(offsetM.x()),
              millimetres(offsetM.y()),
              each.point().hasHeight() ? millimetres(offsetM.z()) : "-",
              millimetres(offsetM.norm()),
              each.isOutlier() ? "  outlier, left out" : ""));
    }
    lines.add(summary(fit));
    return lines;
  }

  /** Adds the same to a command's reply. */
  public static void describe(ControlFit fit, ObjectNode reply) {
    ArrayNode residuals = reply.putArray("residuals");
    for (ControlFit.Residual each : fit.residuals()) {
      residuals
          .addObject()
          .put("name", each.point().name())
          .put("x", each.offsetM().x())
          .put("y", each.offsetM().y())
          .put("z", each.point().hasHeight() ? each.offsetM().z() : null)
          .put("outlier", each.isOutlier());
    }
    reply.put("scale", fit.scale()).put("bend_m", fit.bendM()).put("rms_m", fit.worstRmsM());
    reply.withArray("notes").add(summary(fit));
  }

  private static String summary(ControlFit fit) {
    String shape =
        fit.siteFromMap().warps().isEmpty()
            ? "The fit is rigid; a third point would also correct the scale and the bend."
            : String.format(
                Locale.ROOT,
                "The fit scales the map by %+.3f%% and bends it by up to %s mm.",
                100 * (fit.scale() - 1),
                millimetres(fit.bendM()));
    return String.format(
        Locale.ROOT,
        "%s Expect %.0f mm of error where the points hold the map least.",
        shape,
        1000 * fit.worstRmsM());
  }

  private static String millimetres(double lengthM) {
    return String.format(Locale.ROOT, "%.1f", Math.round(1e4 * lengthM) / 10.0);
  }
}
