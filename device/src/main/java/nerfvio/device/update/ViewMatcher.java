package nerfvio.device.update;

import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.DepthScan;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.localization.PosedScan;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.update.ViewChange;

/** Matches posed frames of one camera to a map, as a run does. One thread uses an instance. */
final class ViewMatcher {
  private final Camera camera;
  private final FixSource source;

  private long frames;

  /** A frame's match, and the share of it that differs from the map: 1 if it has no match. */
  record Result(Optional<MapMatch> match, double changedShare) {}

  ViewMatcher(FixSource source, Camera camera) {
    this.camera = camera;
    this.source = source;
  }

  /** Starts from a pose that is right to a few pixels. The frame's depth must have no warp. */
  Result match(CameraFrame frame, Se3 mapFromCamera) {
    Calibration ideal = new Calibration(camera, Se3.IDENTITY, 0, ImuNoise.D455);
    // Each frame counts as a break, so that no stretch of driving is gathered.
    long breaks = ++frames;
    Optional<PosedScan> scan =
        frame.depth().map(depth -> new PosedScan(DepthScan.of(depth, ideal), Se3.IDENTITY, breaks));
    Optional<MapMatch> match =
        source
            .answer(
                new FixRequest(frame, FixRequest.Effort.TRACK, Optional.of(mapFromCamera), scan))
            .filter(MapMatch.class::isInstance)
            .map(MapMatch.class::cast);
    return new Result(
        match,
        match
            .map(found -> ViewChange.of(frame, camera, found.coarse()).changedShare())
            .orElse(1.0));
  }

  static Optional<CameraFrame> frameOf(SurveyView view) {
    return view.load().map(pixels -> new CameraFrame(0, pixels.image(), pixels.depth()));
  }
}
