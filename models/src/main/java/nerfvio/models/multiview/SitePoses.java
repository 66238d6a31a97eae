package nerfvio.models.multiview;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.survey.KeyframeLoader;
import nerfvio.models.survey.Subsample;
import nerfvio.models.survey.TrainingKeyframe;
import nerfvio.models.survey.TransformedView;

/**
 * Gives each keyframe of a survey of several regions one pose, so that all tiles share a frame.
 * Regions are refined in turn, each with the keyframes that it shares with earlier ones held fixed.
 */
public final class SitePoses {
  /** If the poses of this many regions already agree, those of all others are taken to. */
  private static final int TESTED_REGIONS = 2;

  private final double typicalDepthM;
  private final Map<Se3, Se3> refinedByGiven = new HashMap<>();

  private SitePoses(double typicalDepthM) {
    this.typicalDepthM = typicalDepthM;
  }

  /** Takes and returns each region's keyframes. One region's pixels are in memory at a time. */
  public static List<List<SurveyView>> refine(
      List<List<SurveyView>> regions, double typicalDepthM, DoubleConsumer progress) {
    if (Subsample.middles(regions, TESTED_REGIONS).stream()
        .noneMatch(views -> new SitePoses(typicalDepthM).add(views))) {
      return regions;
    }
    SitePoses poses = new SitePoses(typicalDepthM);
    for (int i = 0; i < regions.size(); i++) {
      progress.accept(i / (double) regions.size());
      poses.add(regions.get(i));
    }
    return regions.stream().map(views -> views.stream().map(poses::refined).toList()).toList();
  }

  /** Refines a region's poses, and returns whether any has changed. */
  private boolean add(List<SurveyView> views) {
    List<TrainingKeyframe> given = KeyframeLoader.read(views, share -> {});
    if (given.isEmpty()) {
      return false;
    }
    // Floats could not resolve a far origin.
    Se3 mapFromLocal = new Se3(So3.IDENTITY, given.get(0).mapFromCamera().translation());
    List<TrainingKeyframe> local =
        given.stream()
            .map(k -> k.withPose(mapFromLocal.inverse().times(refined(k.mapFromCamera()))))
            .toList();
    List<Se3> poses =
        PoseRefiner.refine(
            MultiViewStereo.roughIfNeeded(local, typicalDepthM),
            i -> refinedByGiven.containsKey(given.get(i).mapFromCamera()),
            typicalDepthM);
    boolean changed = !poses.equals(local.stream().map(TrainingKeyframe::mapFromCamera).toList());
    for (int i = 0; i < poses.size(); i++) {
      Se3 pose = given.get(i).mapFromCamera();
      refinedByGiven.putIfAbsent(pose, changed ? mapFromLocal.times(poses.get(i)) : pose);
    }
    return changed;
  }

  private Se3 refined(Se3 given) {
    return refinedByGiven.getOrDefault(given, given);
  }

  private SurveyView refined(SurveyView view) {
    Se3 given = view.mapFromCamera();
    return new TransformedView(view, refined(given).times(given.inverse()));
  }
}
