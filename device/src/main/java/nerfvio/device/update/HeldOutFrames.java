package nerfvio.device.update;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.SiteMap;
import nerfvio.models.survey.Subsample;

/** Posed frames of one camera that an update did not learn from. */
record HeldOutFrames(Camera camera, List<CameraFrame> frames, List<Se3> poses) {
  private static final int MAX_FRAMES = 20;
  private static final int RENDER_WIDTH_PX = 400;
  private static final float MIN_OPACITY = 0.9f;

  /** A conclusive fix that is further off than a localized pose may be is wrong. */
  private static final double WRONG_M = 0.1;

  private static final double WRONG_RAD = Math.toRadians(2);

  /** Only a fix that claims this precision tells where the frame of its tile lies. */
  private static final double PRECISE_M = 0.03;

  /**
   * How the frames fare in one map.
   *
   * @param found the conclusive fixes that are right
   * @param changedShare the mean over the frames
   * @param offsets of each precise fix from its frame's pose, as {@link Se3#errorTo} gives them
   */
  record Score(int found, int wrong, double changedShare, List<double[]> offsets) {}

  /** An even sample of a trip's photographs. There must be at least one view. */
  static HeldOutFrames photographed(List<? extends SurveyView> views) {
    List<CameraFrame> frames = new ArrayList<>();
    List<Se3> poses = new ArrayList<>();
    for (SurveyView view : Subsample.middles(views, MAX_FRAMES)) {
      ViewMatcher.frameOf(view)
          .ifPresent(
              frame -> {
                frames.add(frame);
                poses.add(view.mapFromCamera());
              });
    }
    return new HeldOutFrames(views.get(0).camera(), frames, poses);
  }

  /**
   * The survey's renders of these poses. They stand in for its photographs, which a map does not
   * hold.
   */
  HeldOutFrames renderedBy(SiteMap map) {
    Camera small = camera.downsampled(Math.max(1, camera.width() / RENDER_WIDTH_PX));
    MapRenderer renderer = map.newRenderer();
    RayBatch rays = RayBatch.wholeImage(small);
    List<CameraFrame> renders = new ArrayList<>();
    for (Se3 pose : poses) {
      renderer.render(pose, rays);
      float[] depthM = new float[rays.size()];
      for (int i = 0; i < depthM.length; i++) {
        depthM[i] = rays.opacity[i] > MIN_OPACITY ? rays.depthM[i] : 0;
      }
      DepthImage depth = new DepthImage(small.width(), small.height(), depthM);
      renders.add(new CameraFrame(0, rays.toImage(small.width()), Optional.of(depth)));
    }
    return new HeldOutFrames(small, renders, poses);
  }

  Score scoreIn(ViewMatcher map) {
    int found = 0;
    int wrong = 0;
    double changedShare = 0;
    List<double[]> offsets = new ArrayList<>();
    for (int i = 0; i < frames.size(); i++) {
      ViewMatcher.Result result = map.match(frames.get(i), poses.get(i));
      changedShare += result.changedShare() / frames.size();
      MapMatch match = result.match().orElse(null);
      if (match == null) {
        continue;
      }
      Se3 measured = match.fix().mapFromCamera();
      boolean isWrong =
          measured.distanceTo(poses.get(i)) > WRONG_M
              || measured.angleToRad(poses.get(i)) > WRONG_RAD;
      found += match.isConclusive() && !isWrong ? 1 : 0;
      wrong += match.isConclusive() && isWrong ? 1 : 0;
      if (match.fix().covariance().positionRmsM() < PRECISE_M) {
        offsets.add(poses.get(i).errorTo(measured));
      }
    }
    return new Score(found, wrong, changedShare, offsets);
  }
}
