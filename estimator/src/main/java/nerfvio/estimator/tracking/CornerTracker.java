package nerfvio.estimator.tracking;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import org.jspecify.annotations.Nullable;

/**
 * Tracks corners through a camera's frames. A {@link PointTracker} finds each corner again, and the
 * {@link EpipolarCheck} tests it against the others. One thread uses an instance, and the same
 * frames always give the same tracks.
 */
public final class CornerTracker {
  /** The pyramid ends before its shorter side falls below this. */
  private static final int SMALLEST_LEVEL_PX = 28;

  private static final double MAX_STRETCH = 1.7;

  /** New corners are sought when fewer than this share of the wanted number are left. */
  private static final double REPLENISH_SHARE = 0.92;

  private static final double SPARING_SHARE = 0.6;
  private static final int FEWEST_SPARING = 80;

  private Camera camera;
  private final TrackerSettings settings;
  private final CornerDetector detector;
  private final Supplier<PointTracker> pointTrackers;

  private final EpipolarCheck epipolar;
  private final List<Track> tracks = new ArrayList<>();
  private final Deque<Track> spare = new ArrayDeque<>();
  private ImagePyramid previous;
  private ImagePyramid current;
  private long nextId;
  private int wantedCorners;

  private static final class Track {
    final PointTracker pointTracker;
    long id;
    Vec2 normalized = new Vec2(0, 0);

    /** How far the last frame showed the corner from where the rotation alone put it. */
    Vec2 parallaxPx = new Vec2(0, 0);

    boolean isNew;
    boolean ended;

    Track(PointTracker pointTracker) {
      this.pointTracker = pointTracker;
    }
  }

  /** Tracks each corner by KLT. */
  public CornerTracker(Camera camera, TrackerSettings settings) {
    this(camera, settings, KltPointTracker.factory(settings.windowRadiusPx()));
  }

  /** Tracks each corner with a point tracker from the supplier. */
  public CornerTracker(
      Camera camera, TrackerSettings settings, Supplier<PointTracker> pointTrackers) {
    this.pointTrackers = pointTrackers;
    this.camera = camera;
    this.settings = settings;
    wantedCorners = settings.maxCorners();
    int levels = 1;
    while (Math.min(camera.width(), camera.height()) >> levels >= SMALLEST_LEVEL_PX) {
      levels++;
    }
    previous = new ImagePyramid(camera.width(), camera.height(), levels);
    current = new ImagePyramid(camera.width(), camera.height(), levels);
    detector = new CornerDetector(camera.width(), camera.height());

    epipolar = new EpipolarCheck(settings.maxCorners(), settings.outlierPx() / camera.fx());
  }

  /**
   * Returns the corners in the next frame, in order of their ids: first the tracked corners, then
   * new ones.
   *
   * @param cameraFromPreviousCamera the gyro's rotation since the last frame; it may be biased
   */
  public List<TrackedCorner> track(GreyImage image, So3 cameraFromPreviousCamera) {
    return track(image, cameraFromPreviousCamera, Map.of());
  }

  /**
   * Tracks likewise, but starts each search on the ray that an estimator expects, where {@code
   * expected} has the corner's id.
   */
  public List<TrackedCorner> track(
      GreyImage image, So3 cameraFromPreviousCamera, Map<Long, Vec3> expected) {
    ImagePyramid free = previous;
    previous = current;
    current = free;
    current.set(image);
    epipolar.clear();
    for (Track track : tracks) {
      track.ended = !follow(track, cameraFromPreviousCamera, expected.get(track.id));
    }
    removeEnded();
    epipolar.fit();
    for (int i = 0; i < tracks.size(); i++) {
      tracks.get(i).ended = epipolar.isOutlier(i);
    }
    removeEnded();
    if (tracks.size() < REPLENISH_SHARE * wantedCorners) {
      replenish(image);
    }
    return tracks.stream()
        .map(
            t ->
                new TrackedCorner(
                    t.id, t.pointTracker.centre(), t.normalized, t.pointTracker.relativeSigma()))
        .toList();
  }

  /** The point trackers of the live corners, in order of the corners' ids. */
  public Map<Long, PointTracker> pointTrackersById() {
    Map<Long, PointTracker> byId = new LinkedHashMap<>();
    tracks.forEach(track -> byId.put(track.id, track.pointTracker));
    return byId;
  }

  /** Takes a refined lens, for images of the same size. */
  public void setCamera(Camera refined) {
    camera = refined;
  }

  /** Follows fewer corners from now on, or the full number again. The youngest tracks end first. */
  public void setSparing(boolean isSparing) {
    int sparingCorners = Math.max((int) (SPARING_SHARE * settings.maxCorners()), FEWEST_SPARING);
    wantedCorners =
        isSparing ? Math.min(sparingCorners, settings.maxCorners()) : settings.maxCorners();
    tracks.stream().skip(wantedCorners).forEach(track -> track.ended = true);
    removeEnded();
  }

  /** Ends all tracks. */
  public void clear() {
    spare.addAll(tracks);
    tracks.clear();
  }

  /** Ends a track, if it is still alive. Its corner may be found again under a new id. */
  public void drop(long id) {
    tracks.forEach(track -> track.ended = track.id == id);
    removeEnded();
  }

  private boolean follow(Track track, So3 rotation, @Nullable Vec3 expected) {
    Vec3 ray = rotation.apply(track.normalized.atDepth(1).normalized());
    if (!(ray.z() > 0)) {
      return false;
    }
    PointTracker pointTracker = track.pointTracker;
    Vec2 rotated = camera.project(ray);
    Vec2 guess = expected == null ? rotated.plus(track.parallaxPx) : camera.project(expected);
    if (!pointTracker.follow(previous, current, guess, !track.isNew, roll(rotation))) {
      return false;
    }
    track.normalized = camera.unproject(pointTracker.centre());
    track.parallaxPx = pointTracker.centre().minus(rotated);
    track.isNew = false;
    boolean fits = isComparable(pointTracker.shape()) && Double.isFinite(track.normalized.x());
    if (fits) {
      epipolar.add(ray, track.normalized.atDepth(1).normalized());
    }
    return fits;
  }

  /** The rotation of a patch in the image that the camera's roll about its optical axis causes. */
  private static Mat2 roll(So3 rotation) {
    double sine = 2 * rotation.z() * rotation.w();
    double cosine = 1 - 2 * rotation.z() * rotation.z();
    return new Mat2(cosine, -sine, sine, cosine);
  }

  /** Whether both singular values of the warp are near enough to 1 for the patches to compare. */
  private static boolean isComparable(Mat2 shape) {
    double similar = new Vec2(shape.m00() + shape.m11(), shape.m10() - shape.m01()).norm() / 2;
    double shear = new Vec2(shape.m00() - shape.m11(), shape.m10() + shape.m01()).norm() / 2;
    return similar + shear < MAX_STRETCH && similar - shear > 1 / MAX_STRETCH;
  }

  private void removeEnded() {
    tracks.removeIf(track -> track.ended && spare.add(track));
  }

  private void replenish(GreyImage image) {
    List<Vec2> taken = tracks.stream().map(track -> track.pointTracker.centre()).toList();
    int wanted = wantedCorners - tracks.size();
    double marginPx = settings.windowRadiusPx() + 3;
    CornerDetector.Mask inside = (x, y) -> camera.contains(new Vec2(x, y), marginPx);
    for (Vec2 pixel : detector.detect(image, wanted, settings.spacingPx(), taken, inside)) {
      Track track = spare.isEmpty() ? new Track(pointTrackers.get()) : spare.removeLast();
      track.pointTracker.capture(current, pixel);
      Vec2 normalized = camera.unproject(track.pointTracker.centre());
      if (Double.isFinite(normalized.x())) {
        track.id = nextId++;
        track.normalized = normalized;
        track.parallaxPx = new Vec2(0, 0);
        track.isNew = true;
        tracks.add(track);
      }
    }
  }
}
