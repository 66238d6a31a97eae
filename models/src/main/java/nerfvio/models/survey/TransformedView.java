package nerfvio.models.survey;

import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.SurveyView;

/** A survey view whose pose is transformed into another frame, or corrected. */
public record TransformedView(SurveyView view, Se3 mapFromSurvey) implements SurveyView {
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
    return mapFromSurvey.times(view.mapFromCamera());
  }

  @Override
  public PoseCovariance covariance() {
    return view.covariance().rotated(mapFromSurvey.rotation());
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
