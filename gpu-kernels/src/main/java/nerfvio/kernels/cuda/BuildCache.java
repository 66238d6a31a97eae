package nerfvio.kernels.cuda;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import nerfvio.kernels.cuda.driver.GpuException;

/**
 * Stores compiled kernels and built engines under a hash of all their inputs. A file starts with a
 * digest of its contents, since CUDA and TensorRT may crash on a damaged file. Processes may share
 * the folder.
 */
record BuildCache(Path folder) {
  /** This leaves room for the kernels and the engines of over a hundred tiles. */
  static final int MAX_FILES = 256;

  private static final int DIGEST_BYTES = 32;

  /**
   * Loads the build that is stored for this key and source, and builds it first if the file is
   * missing, damaged or rejected by the loader.
   *
   * @param recipe the GPU, the tool's version and its options
   */
  <T> T load(String recipe, byte[] source, Supplier<byte[]> build, Function<byte[], T> loader) {
    byte[] key = digest(recipe.getBytes(UTF_8), source);
    Path file = folder.resolve(HexFormat.of().formatHex(key) + ".built");
    Optional<T> stored = read(file).flatMap(bytes -> tryLoad(bytes, loader));
    if (stored.isPresent()) {
      return stored.get();
    }
    byte[] built = build.get();
    try {
      write(file, built);
    } catch (IOException error) {
      throw new GpuException("the GPU's cache " + folder + " cannot be written: " + error, error);
    }
    return loader.apply(built);
  }

  void delete() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.toList()) {
        Files.delete(file);
      }
    }
    Files.delete(folder);
  }

  private static <T> Optional<T> tryLoad(byte[] stored, Function<byte[], T> loader) {
    try {
      return Optional.of(loader.apply(stored));
    } catch (GpuException refused) {
      // If the file is not the cause, the new build fails in the same way and reports the error.
      return Optional.empty();
    }
  }

  private static Optional<byte[]> read(Path file) {
    try {
      byte[] bytes = Files.readAllBytes(file);
      byte[] body = Arrays.copyOfRange(bytes, Math.min(DIGEST_BYTES, bytes.length), bytes.length);
      boolean intact = Arrays.equals(Arrays.copyOf(bytes, DIGEST_BYTES), digest(body));
      boolean unused = file.toFile().setLastModified(System.currentTimeMillis());
      return intact ? Optional.of(body) : Optional.empty();
    } catch (IOException missing) {
      return Optional.empty();
    }
  }

  private void write(Path file, byte[] body) throws IOException {
    Path part = Files.createTempFile(Files.createDirectories(folder), "part", ".built");
    try {
      Files.write(
          part,
          ByteBuffer.allocate(DIGEST_BYTES + body.length).put(digest(body)).put(body).array());
      Files.move(part, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(part);
    }
    for (Path unused : leastRecentlyUsed(file)) {
      Files.deleteIfExists(unused);
    }
  }

  private List<Path> leastRecentlyUsed(Path justWritten) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(file -> file.toString().endsWith(".built") && !file.equals(justWritten))
          .sorted(Comparator.comparingLong(file -> -file.toFile().lastModified()))
          .skip(MAX_FILES - 1)
          .toList();
    }
  }

  private static byte[] digest(byte[]... parts) {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      Arrays.stream(parts).forEach(digest::update);
      return digest.digest();
    } catch (NoSuchAlgorithmException impossible) {
      throw new IllegalStateException(impossible);
    }
  }
}
