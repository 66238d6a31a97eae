package nerfvio.lab.gpukit;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.RayBatch;
import nerfvio.kernels.cuda.KernelSource;
import nerfvio.kernels.cuda.driver.Nvrtc;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.kernels.field.HashGrid;
import nerfvio.models.field.FieldQuantizer;
import nerfvio.models.field.GridCamera;
import nerfvio.models.field.RadianceField;
import nerfvio.models.map.Similarities;
import nerfvio.models.map.Tile;

/** The kernels, one tile's field, rays from its survey's views, and the CPU's results for them. */
public final class GpuKit {
  /** With the sources, the folder then stays under 40 MB. */
  private static final int MAX_DATA_BYTES = 39_000_000;

  /** A larger field at full precision is quantised, to leave room for the results. */
  private static final int MAX_FLOAT_FIELD_BYTES = 30_000_000;

  private static final int MAX_RAYS = 424 * 240;
  private static final int VIEWS = 4;
  private static final int CELL_PX = 8;
  private static final String DATA = "data.gz";
  private static final List<String> PROGRAM =
      List.of("run", "check.cpp", "scene.h", "driver.h", "data.h");

  private final RadianceField field;
  private final Camera camera;
  private final List<Se3> tileFromCameras;

  public GpuKit(Tile tile) {
    require(!tile.source().isMesh(), "this tile comes from a scan, which only the CPU renders");
    List<Se3> viewpoints = tile.summary().viewpoints();
    RadianceField stored = (RadianceField) tile.content();
    boolean tooLarge = !stored.isQuantized() && stored.bytes() > MAX_FLOAT_FIELD_BYTES;
    field = tooLarge ? FieldQuantizer.quantize(stored, viewpoints) : stored;
    Camera survey = tile.summary().camera();
    camera =
        survey.downsampled(
            (int) Math.ceil(Math.sqrt((double) survey.width() * survey.height() / MAX_RAYS)));
    tileFromCameras =
        IntStream.range(0, VIEWS)
            .mapToObj(i -> viewpoints.get(i * viewpoints.size() / VIEWS))
            .toList();
  }

  /** Refuses a folder that holds anything but an earlier kit, or that cannot be written. */
  public static void requireFree(Path folder) throws IOException {
    if (Files.isDirectory(folder) && !Files.exists(folder.resolve("kernels/options"))) {
      try (Stream<Path> files = Files.list(folder)) {
        require(files.findAny().isEmpty(), folder + " is not empty, and holds no earlier kit");
      }
    }
    AtomicFile.open(folder.resolve(DATA)).close();
  }

  /** Writes the kit, and returns the size of its data in bytes. */
  public int write(Path folder) throws IOException {
    byte[] data = data();
    require(
        data.length <= MAX_DATA_BYTES,
        "this tile takes " + data.length / 1_000_000 + " MB, and a kit at most 40; choose another");
    AtomicFile.writeText(folder.resolve("kernels/options"), String.join(" ", Nvrtc.OPTIONS) + "\n");
    for (KernelSource source : KernelSource.ALL) {
      AtomicFile.writeText(folder.resolve("kernels").resolve(source.fileName()), source.text());
    }
    for (String name : PROGRAM) {
      try (InputStream in = GpuKit.class.getResourceAsStream(name)) {
        AtomicFile.write(folder.resolve(name), in::transferTo);
      }
    }
    // On a file system without this right, `bash run` still works.
    boolean unused = folder.resolve("run").toFile().setExecutable(true, false);
    AtomicFile.write(folder.resolve(DATA), out -> out.write(data));
    AtomicFile.writeText(
        folder.resolve("README.md"),
        """
        # A check of nerfvio's CUDA kernels

        On a Linux machine with an NVIDIA GPU and nvcc, `bash run` writes `report.md`.
        The map's %s.
        """
            .formatted(field.describe()));
    // An earlier kit's report is not about this one.
    Files.deleteIfExists(folder.resolve("report.md"));
    return data.length;
  }

  private byte[] data() throws IOException {
    KitData data = new KitData();
    putField(data);
    RayBatch rays = RayBatch.wholeImage(camera);
    data.putInts("width", camera.width());
    data.putInts("height", camera.height());
    data.putFloats("spacing", (float) rays.spacingRad());
    data.putFloats("rayX", rays.x);
    data.putFloats("rayY", rays.y);
    data.putDoubles(
        "views",
        tileFromCameras.stream()
            .flatMapToDouble(pose -> Arrays.stream(GridCamera.of(field.surface(), pose).toArray()))
            .toArray());
    float[][] greys = new float[VIEWS][];
    boolean sawSomething = false;
    for (int view = 0; view < VIEWS; view++) {
      field.newRenderer().render(tileFromCameras.get(view), rays);
      greys[view] = rays.grey.clone();
      data.putFloats("grey" + view, rays.grey);
      data.putFloats("depth" + view, rays.depthM);
      data.putFloats("opacity" + view, rays.opacity);
      sawSomething |= IntStream.range(0, rays.size()).anyMatch(i -> rays.opacity[i] > 0);
    }
    require(sawSomething, "this tile's own views show nothing to compare");
    putSimilarity(data, greys[0], greys[1]);
    return data.finish();
  }

  private void putField(KitData data) throws IOException {
    DistanceGrid grid = field.surface().grid();
    data.putInts("bricks", grid.bricksX(), grid.bricksY(), grid.bricksZ());
    data.putInts("cells", grid.cells());
    data.putValues("distances", grid.distances());
    data.putFloats("footprints", grid.finestFootprints());
    data.putFloats("cellSizes", field.features().cellSizes());
    for (int level = 0; level < HashGrid.LEVELS; level++) {
      data.putValues("table" + level, field.features().tables()[level]);
    }
    data.putFloats("mlp", field.mlp());
    data.putFloats("depthScale", (float) field.surface().voxelM());
  }

  /** The first view is compared with a blend of two, so that the scores cover a wide range. */
  private void putSimilarity(KitData data, float[] first, float[] second) throws IOException {
    float[] blend = new float[first.length];
    for (int i = 0; i < blend.length; i++) {
      blend[i] = 0.6f * first[i] + 0.4f * second[i];
    }
    data.putFloats("otherImage", blend);
    data.putInts("cellPx", CELL_PX);
    data.putFloats(
        "exponents", (float) Similarities.MASKING_CONTRAST, (float) Similarities.MASKING_STRUCTURE);
    data.putFloats("scores", ExactSsim.scores(first, blend, camera.width(), CELL_PX));
  }
}
