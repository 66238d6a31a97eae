package nerfvio.drivers.recording;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.LongFunction;
import nerfvio.drivers.calibration.StatedCamera;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.Dataset;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.slam.SurveyFrame;
import nerfvio.estimator.slam.SurveyTrajectory;

/** A recording's images, each with its depth and stereo partner, before they have poses. */
public final class UnposedImages implements AutoCloseable {

  private static final long MAX_STEREO_OFFSET_NS = 2_000_000;

  private final OpenedInput source;
  private final SkipCounter skips = new SkipCounter();
  private final StatedCamera camera;
  private final NavigableMap<Long, Frame> frames = new TreeMap<>();

  private record Frame(
      long stampNs,
      CalibratedImage calibrated,
      Optional<StoredImage> storedDepth,
      Optional<StoredView.Partner> partner)
      implements SurveyFrame {
    @Override
    public Optional<GreyImage> image() {
      return load(Optional.empty()).map(SurveyView.Pixels::image);
    }

    @Override
    public boolean hasDepth() {
      return storedDepth.isPresent();
    }

    @Override
    public Optional<DepthImage> depth() {
      return hasDepth() ? load(storedDepth).flatMap(SurveyView.Pixels::depth) : Optional.empty();
    }

    /** Loads without logging, since the replay and the posed views report unreadable images. */
    private Optional<SurveyView.Pixels> load(Optional<StoredImage> depth) {
      return new StoredView(calibrated, Se3.IDENTITY, depth, Optional.empty(), SkipCounter.silent())
          .load();
    }
  }

  UnposedImages(OpenedInput source) {
    this.source = source;
    source.reportDamage();
    List<StoredImage.Stamped> images = source.images(skips).drain();
    if (images.isEmpty()) {
      throw source.noImages();
    }
    StatedRig rig = source.rig();
    camera = source.mainCamera(rig);
    Map<Long, StoredImage> depths =
        pairUp(images, source.depths(skips), DepthSynchronizer.MAX_OFFSET_NS);
    Map<Long, StoredImage> stereoImages =
        pairUp(images, source.stereoImages(skips), MAX_STEREO_OFFSET_NS);
    for (StoredImage.Stamped image : images) {
      frames.put(
          image.stampNs(),
          new Frame(
              image.stampNs(),
              new CalibratedImage(image.image(), camera),
              Optional.ofNullable(depths.get(image.stampNs())),
              Optional.ofNullable(stereoImages.get(image.stampNs()))
                  .flatMap(other -> partner(other, rig))));
    }
  }

  /** The frames, at least one, in order of time. */
  public List<SurveyFrame> frames() {
    return List.copyOf(frames.values());
  }

  /** The frames that have a pose in {@code path}, as views with its refined calibration. */
  public Survey posed(SurveyTrajectory path) {
    LongFunction<Optional<Se3>> poses = stampNs -> path.mapFromCamera().at(stampNs, 0);
    Iterator<Long> stampsNs =
        frames.keySet().stream().filter(ns -> poses.apply(ns).isPresent()).iterator();
    return posed(poses, "the survey's path").map(view -> path.refined(stampsNs.next(), view));
  }

  /** The survey shares this object's open files: closing either closes both. */
  Survey posed(LongFunction<Optional<Se3>> mapFromCamera, String posesName) {
    List<StoredView> views = new ArrayList<>();
    for (Frame frame : frames.values()) {
      Optional<Se3> pose = mapFromCamera.apply(frame.stampNs());
      if (pose.isPresent()) {
        views.add(
            new StoredView(
                frame.calibrated(), pose.get(), frame.storedDepth(), frame.partner(), skips));
      } else {
        skips.count(
            "image_without_pose",
            frame.calibrated().image().place() + ": " + posesName + " has no pose at its time");
      }
    }
    return Survey.checked(source, views, skips);
  }

  /** The calibration as the files state it, with no correction. */
  public Calibration statedCalibration() {
    return FileFaults.in(source.path(), source.rig()::calibration);
  }

  /** The wheel odometry, in order of time. A replay has reported the samples that are left out. */
  public List<WheelSample> wheels() {
    return source.wheels(SkipCounter.silent()).drain();
  }

  public Dataset.Topics topics() {
    return source.dataset().topics();
  }

  StatedCamera statedCamera() {
    return camera;
  }

  @Override
  public void close() {
    source.close();
  }

  private static Optional<StoredView.Partner> partner(StoredImage image, StatedRig rig) {
    return rig.camera(1)
        .flatMap(
            camera ->
                camera
                    .firstFromCamera()
                    .map(pose -> new StoredView.Partner(new CalibratedImage(image, camera), pose)));
  }

  /**
   * Assigns each of {@code others} to the image nearest in time. The keys are the images' stamps.
   */
  private static Map<Long, StoredImage> pairUp(
      List<StoredImage.Stamped> images,
      Optional<Cursor<StoredImage.Stamped>> others,
      long maxOffsetNs) {
    long[] stampsNs = images.stream().mapToLong(StoredImage.Stamped::stampNs).toArray();
    Map<Long, StoredImage> paired = new HashMap<>();
    Map<Long, Long> offsetsNs = new HashMap<>();
    for (StoredImage.Stamped other : others.map(Cursor::drain).orElse(List.of())) {
      int found = Arrays.binarySearch(stampsNs, other.stampNs());
      int after = found >= 0 ? found : Math.min(-found - 1, stampsNs.length - 1);
      long beforeNs = stampsNs[Math.max(after - 1, 0)];
      long nearestNs =
          other.stampNs() - beforeNs < stampsNs[after] - other.stampNs()
              ? beforeNs
              : stampsNs[after];
      long offsetNs = Math.abs(nearestNs - other.stampNs());
      if (offsetNs < offsetsNs.getOrDefault(nearestNs, maxOffsetNs)) {
        offsetsNs.put(nearestNs, offsetNs);
        paired.put(nearestNs, other.image());
      }
    }
    return paired;
  }
}
