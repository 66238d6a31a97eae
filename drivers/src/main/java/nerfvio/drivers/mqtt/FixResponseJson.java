package nerfvio.drivers.mqtt;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.graph.Cholesky;
import nerfvio.estimator.localization.ChangeMask;
import nerfvio.estimator.localization.CoarseRender;
import nerfvio.estimator.localization.FixResponse;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.localization.Refutation;
import nerfvio.estimator.localization.UnverifiedFix;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/**
 * A map's answer, in the fields {@code fix}, {@code match} and {@code refuted} of
 * docs/schemas/fix.json.
 */
final class FixResponseJson {
  private static final double JPEG_QUALITY = 0.75;

  private FixResponseJson() {}

  static void put(ObjectNode reply, FixResponse answer) {
    // A box of release 1.0 ignores the other field, and so never fuses a refuted fix.
    String field = answer instanceof Refutation ? "refuted" : "fix";
    ObjectNode fix = Json.put(reply.putObject(field), answer.fix().mapFromCamera());
    Json.put(fix, "noise", answer.fix().noise().matrix().data);
    Json.put(fix, "repeating", answer.fix().repeating().matrix().data);
    Json.put(fix, "survey", answer.fix().survey().matrix().data);
    if (answer instanceof MapMatch match) {
      put(reply.putObject("match"), match);
    }
  }

  private static void put(ObjectNode json, MapMatch match) {
    json.put("origin", match.origin())
        .put("agreement", match.agreement())
        .put("background_agreement", match.backgroundAgreement())
        .put("mean_shift_px", match.meanShiftPx())
        .put("render", ImageFiles.encodeJpeg(match.coarse().image(), JPEG_QUALITY))
        .put("depth", ImageFiles.encodePng(match.coarse().depth()))
        .put("cell_px", match.mask().cellPx());
    Json.put(
        json,
        "inliers",
        match.inlierPixels().stream()
            .flatMapToDouble(pixel -> DoubleStream.of(pixel.x(), pixel.y()))
            .toArray());
    ChangeMask mask = match.mask();
    byte[] cells = new byte[mask.passed().length];
    for (int i = 0; i < cells.length; i++) {
      cells[i] = (byte) (mask.passed()[i] ? 255 : 0);
    }
    json.put("mask", ImageFiles.encodePng(new GreyImage(mask.columns(), mask.rows(), cells)));
  }

  /**
   * Parses a reply to a request from this camera, and checks that it is safe to fuse and to draw.
   */
  static Optional<FixResponse> read(JsonNode reply, Camera camera) {
    if (reply.has("refuted")) {
      return Optional.of(new Refutation(fix(reply.path("refuted"))));
    }
    if (!reply.has("fix")) {
      return Optional.empty();
    }
    MapFix fix = fix(reply.path("fix"));
    return Optional.of(
        reply.has("match") ? match(reply.path("match"), fix, camera) : new UnverifiedFix(fix));
  }

  private static MapFix fix(JsonNode json) {
    return new MapFix(
        Json.pose(json),
        covariance(json, "noise"),
        covariance(json, "repeating"),
        survey(json),
        Optional.empty());
  }

  private static PoseCovariance covariance(JsonNode fix, String field) {
    PoseCovariance covariance = Json.covariance(fix, field);
    require(Cholesky.of(covariance.matrix()).isPresent(), field + " must be positive definite");
    return covariance;
  }

  /** A server of release 1.0 does not state this. */
  private static PoseCovariance survey(JsonNode fix) {
    PoseCovariance survey =
        fix.has("survey") ? Json.covariance(fix, "survey") : PoseCovariance.ZERO;
    require(survey.isPositiveSemidefinite(), "survey must be positive semidefinite");
    return survey;
  }

  private static MapMatch match(JsonNode json, MapFix fix, Camera camera) {
    GreyImage render = ImageFiles.decode(Json.bytes(json, "render"));
    DepthImage depth = ImageFiles.decodeDepth(Json.bytes(json, "depth"), ImageFiles.MILLIMETRE);
    int factor = camera.width() / render.width();
    require(
        factor > 0
            && render.height() == camera.height() / factor
            && depth.width() == render.width()
            && depth.height() == render.height(),
        "the render does not fit the camera");
    GreyImage cells = ImageFiles.decode(Json.bytes(json, "mask"));
    long cellPx = Json.integer(json, "cell_px");
    require(
        cellPx > 0
            && cellPx <= camera.width() / cells.width()
            && cellPx <= camera.height() / cells.height(),
        "the mask does not fit the camera");
    boolean[] passed = new boolean[cells.pixels().length];
    for (int i = 0; i < passed.length; i++) {
      passed[i] = cells.pixels()[i] != 0;
    }
    double[] inliers = Json.numbers(json, "inliers", json.path("inliers").size() / 2 * 2);
    return new MapMatch(
        fix,
        IntStream.range(0, inliers.length / 2)
            .mapToObj(i -> new Vec2(inliers[2 * i], inliers[2 * i + 1]))
            .toList(),
        Json.number(json.path("agreement"), "agreement"),
        Json.number(json.path("background_agreement"), "background_agreement"),
        Json.number(json.path("mean_shift_px"), "mean_shift_px"),
        Json.text(json, "origin"),
        new CoarseRender(fix.mapFromCamera(), factor, render, depth),
        new ChangeMask(cells.width(), cells.height(), (int) cellPx, passed));
  }
}
