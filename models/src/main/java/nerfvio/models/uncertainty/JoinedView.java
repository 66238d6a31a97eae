package nerfvio.models.uncertainty;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.SiteMap;

/**
 * A view of a survey that extends a map. The survey is held to the old map where it starts, so the
 * errors of both at that joint move all of it rigidly, beside each view's own error.
 */
public record JoinedView(SurveyView view, UncertainPose joint) implements SurveyView {
  /** Takes views that are posed in the old map already, in the order in which they were taken. */
  public static List<SurveyView> allOf(List<SurveyView> views, SiteMap old) {
    SurveyView first = views.get(0);
    PoseCovariance ofOld = new MapUncertainty(old).at(first.mapFromCamera()).survey();
    UncertainPose joint = new UncertainPose(first.mapFromCamera(), ofOld.plus(first.covariance()));
    return views.stream().<SurveyView>map(view -> new JoinedView(view, joint)).toList();
  }

  @Override
  public PoseCovariance covariance() {
    return view.covariance()
        .plus(joint.times(joint.pose().inverse().times(mapFromCamera())).covariance());
  }

  @Override
  public String name() {
    return view.name();
  }

  @Override
  public Camera camera() {
    return view.camera();
  }

  @Override
  public Se3 mapFromCamera() {
    return view.mapFromCamera();
  }

  @Override
  public boolean hasRange() {
    return view.hasRange();
  }

  @Override
  public Optional<Pixels> load() {
    return view.load();
  }
}
