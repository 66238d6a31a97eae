package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Triangulation;
import nerfvio.estimator.geometry.Vec2;

/** One corner's observations in consecutive keyframes. */
record FeatureTrack(long id, List<FeatureTrack.View> views) {
  /** A longer track is cut, since its cost grows with the square of its length. */
  private static final int MAX_VIEWS = 40;

  /**
   * One observation.
   *
   * @param depthM the measured z-depth, or 0 if there is none
   */
  record View(int keyframe, Vec2 pixel, double depthM) {
    static View of(List<Keyframe> keyframes, int keyframe, int corner) {
      KeyframeObservations observations = keyframes.get(keyframe).observations();
      return new View(keyframe, observations.pixel(corner), observations.depthM(corner));
    }
  }

  /** Returns all tracks that have two views or more. */
  static List<FeatureTrack> allOf(List<Keyframe> keyframes) {
    List<FeatureTrack> tracks = new ArrayList<>();
    for (int keyframe = 0; keyframe < keyframes.size(); keyframe++) {
      KeyframeObservations observations = keyframes.get(keyframe).observations();
      for (int corner = 0; corner < observations.size(); corner++) {
        long id = observations.id(corner);
        if (keyframe == 0 || keyframes.get(keyframe - 1).observations().indexOf(id) < 0) {
          List<View> views = follow(keyframes, id, keyframe, 1, keyframes.size());
          int pieces = views.size() < 2 ? 0 : (views.size() + MAX_VIEWS - 1) / MAX_VIEWS;
          for (int i = 0; i < pieces; i++) {
            // Successive pieces share a view. Otherwise all tracks of a device at rest would be cut
            // at the same keyframe.
            int from = Math.max(i * views.size() / pieces - 1, 0);
            tracks.add(new FeatureTrack(id, views.subList(from, (i + 1) * views.size() / pieces)));
          }
        }
      }
    }
    return tracks;
  }

  /** The track of a keyframe's corner, with that keyframe's view first. */
  static FeatureTrack around(List<Keyframe> keyframes, int keyframe, int corner) {
    long id = keyframes.get(keyframe).observations().id(corner);
    List<View> views = follow(keyframes, id, keyframe, 1, MAX_VIEWS / 4);
    views.addAll(follow(keyframes, id, keyframe - 1, -1, MAX_VIEWS / 4));
    return new FeatureTrack(id, views);
  }

  private static List<View> follow(
      List<Keyframe> keyframes, long id, int first, int step, int limit) {
    List<View> views = new ArrayList<>();
    for (int k = first; k >= 0 && k < keyframes.size() && views.size() < limit; k += step) {
      int corner = keyframes.get(k).observations().indexOf(id);
      if (corner < 0) {
        break;
      }
      views.add(View.of(keyframes, k, corner));
    }
    return views;
  }

  /** The tracker's ids are never negative, so those are left for the corners of tags. */
  boolean isOfTag() {
    return id < 0;
  }

  View anchor() {
    return views.get(0);
  }

  /**
   * Triangulates the point in the first view's camera.
   *
   * @param sigmaPx an observation's standard deviation
   */
  Optional<Triangulation> triangulate(
      IntFunction<Se3> surveyFromCamera, Camera lens, double sigmaPx) {
    Se3 surveyFromAnchor = surveyFromCamera.apply(anchor().keyframe());
    List<Triangulation.Bearing> bearings = new ArrayList<>();
    for (View view : views) {
      Se3 cameraFromAnchor =
          surveyFromCamera.apply(view.keyframe()).inverse().times(surveyFromAnchor);
      bearings.add(new Triangulation.Bearing(cameraFromAnchor, lens.unproject(view.pixel())));
    }
    return Triangulation.of(bearings, bearings.get(0).normalized(), sigmaPx / lens.fx());
  }
}
