package nerfvio.drivers.recording;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import nerfvio.drivers.calibration.CalibrationFiles;
import nerfvio.drivers.calibration.LensPlausibility;
import nerfvio.drivers.calibration.StatedCamera;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.drivers.dataset.ImageFile;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.dataset.PosedSet;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.Signature;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.GreyImage;

/** Single images without poses: from files, folders of them, recordings and posed sets. */
public final class Photos implements AutoCloseable {
  private final List<Photo> photos = new ArrayList<>();
  private final List<OpenedInput> sources = new ArrayList<>();
  private final SkipCounter skips = new SkipCounter();
  private final StatedRig given;

  private final InputSettings settings;

  private Photos(StatedRig given, InputSettings settings) {
    this.given = given;
    this.settings = settings;
  }

  public static Photos open(List<Path> paths, List<Path> calibrationFiles, InputSettings settings) {
    Photos photos = new Photos(CalibrationFiles.read(calibrationFiles), settings);
    try {
      paths.forEach(photos::add);
      return photos;
    } catch (BadInputException fault) {
      photos.close();
      throw fault;
    }
  }

  /** The images in the order of the paths. They can be loaded until this object is closed. */
  public List<Photo> list() {
    return List.copyOf(photos);
  }

  /** How many images were left out so far, by cause in snake_case. */
  public Map<String, Long> skipped() {
    return skips.counts();
  }

  @Override
  public void close() {
    sources.forEach(OpenedInput::close);
  }

  private void add(Path path) {
    int before = photos.size();
    Optional<OpenedInput> source = OpenedInput.find(path, given, settings);
    if (source.isPresent()) {
      sources.add(source.get());
      source
          .get()
          .posedSet()
          .ifPresentOrElse(set -> addSet(source.get(), set), () -> addRecording(source.get()));
    } else if (Files.isDirectory(path)) {
      addAll(imagesIn(path), given.camera(0));
    } else if (Signature.of(path) == Signature.IMAGE) {
      addFile(new ImageFile(path));
    } else {
      throw FileFaults.bad(path, "it is not an image, a recording or a posed image set");
    }
    if (photos.size() == before) {
      throw FileFaults.bad(path, "it has no camera images");
    }
  }

  private void addFile(ImageFile file) {
    Optional<StatedCamera> camera = given.camera(0);
    photos.add(
        new Photo(
            file.name(),
            camera.map(StatedCamera::camera),
            () ->
                Optional.of(
                    camera.isPresent()
                        ? new CalibratedImage(file, camera.get()).read()
                        : file.grey())));
  }

  private void addSet(OpenedInput source, PosedSet set) {
    addCalibrated(
        source.posedImages(set, skips).stream()
            .map(
                entry ->
                    new CalibratedImage(
                        entry.image(), entry.camera(), source.posedSetCalibrationSource()))
            .toList());
  }

  private void addRecording(OpenedInput source) {
    source.reportDamage();
    addAll(
        source.images(skips).drain().stream().map(StoredImage.Stamped::image).toList(),
        source.rig().camera(0));
  }

  private void addAll(List<? extends StoredImage> images, Optional<StatedCamera> camera) {
    if (camera.isPresent()) {
      addCalibrated(
          images.stream().map(image -> new CalibratedImage(image, camera.get())).toList());
    } else {
      images.forEach(
          image ->
              photos.add(new Photo(image.name(), Optional.empty(), () -> attempt(image::grey))));
    }
  }

  private void addCalibrated(List<CalibratedImage> images) {
    CalibratedImage.requireOneValid(images);
    images.stream()
        .findFirst()
        .ifPresent(first -> LensPlausibility.warnOf(first.camera(), first.calibrationSource()));
    images.forEach(
        image ->
            photos.add(
                new Photo(
                    image.image().name(),
                    Optional.of(image.camera()),
                    () -> attempt(image::read))));
  }

  private Optional<GreyImage> attempt(Supplier<GreyImage> reading) {
    try {
      return Optional.of(reading.get());
    } catch (BadInputException fault) {
      skips.count(SkipCounter.BAD_IMAGE, fault);
      return Optional.empty();
    }
  }

  private static List<ImageFile> imagesIn(Path folder) {
    return Folders.list(folder).stream()
        .filter(file -> Files.isRegularFile(file) && Signature.of(file) == Signature.IMAGE)
        .map(ImageFile::new)
        .toList();
  }
}
