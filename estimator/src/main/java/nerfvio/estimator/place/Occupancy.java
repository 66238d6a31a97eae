package nerfvio.estimator.place;

import java.util.LinkedHashMap;
import java.util.Map;
import nerfvio.estimator.geometry.Vec3;
import org.jspecify.annotations.Nullable;

/**
 * A sparse grid of voxels that are unknown, free, or on or near a surface. A voxel keeps the
 * highest of those states that it was given. One thread uses an instance.
 */
public final class Occupancy {
  static final double VOXEL_M = 0.1;

  static final byte UNKNOWN = 0;
  static final byte FREE = 1;

  /** Two voxels from a surface. */
  static final byte NEAR = 2;

  /** One voxel from a surface. */
  static final byte BESIDE = 3;

  public static final byte SURFACE = 4;

  private static final int CHUNK_BITS = 4;
  private static final int CHUNK_SIDE = 1 << CHUNK_BITS;
  public static final int CHUNK_VOXELS = CHUNK_SIDE * CHUNK_SIDE * CHUNK_SIDE;

  private final Map<Voxel, byte[]> chunks;

  // Most lookups fall in the chunk of the one before.
  private Voxel lastKey = new Voxel(Integer.MAX_VALUE, 0, 0);
  private byte @Nullable [] lastChunk;

  /** Receives a voxel that is not unknown. */
  @FunctionalInterface
  interface Visitor {
    void accept(int x, int y, int z, byte state);
  }

  public Occupancy() {
    this(new LinkedHashMap<>());
  }

  /** Takes what {@link #chunks} gave. */
  public Occupancy(Map<Voxel, byte[]> chunks) {
    this.chunks = chunks;
  }

  /** The states of cubes of 16³ voxels, x fastest, by the cubes' indices. */
  public Map<Voxel, byte[]> chunks() {
    return chunks;
  }

  /** Marks a ray's end as a surface, and the space before it as free. */
  public void addRay(Vec3 fromM, Vec3 toM) {
    Vec3 ray = toM.minus(fromM);
    Vec3 step = ray.normalized().times(VOXEL_M);
    for (int i = (int) (ray.norm() / VOXEL_M) - 2; i >= 0; i--) {
      raise(fromM.plus(step.times(i)), FREE);
    }
    raise(toM, SURFACE);
  }

  void raise(Vec3 pointM, byte state) {
    raise(index(pointM.x()), index(pointM.y()), index(pointM.z()), state);
  }

  void raise(int x, int y, int z, byte state) {
    byte[] chunk = chunkAt(x, y, z);
    if (chunk == null) {
      chunk = new byte[CHUNK_VOXELS];
      chunks.put(lastKey, chunk);
      lastChunk = chunk;
    }
    int at = indexInChunk(x, y, z);
    chunk[at] = (byte) Math.max(chunk[at], state);
  }

  byte at(double xM, double yM, double zM) {
    return get(index(xM), index(yM), index(zM));
  }

  byte get(int x, int y, int z) {
    byte[] chunk = chunkAt(x, y, z);
    return chunk == null ? UNKNOWN : chunk[indexInChunk(x, y, z)];
  }

  void forEachKnown(Visitor visitor) {
    chunks.forEach(
        (key, chunk) -> {
          for (int i = 0; i < CHUNK_VOXELS; i++) {
            if (chunk[i] != UNKNOWN) {
              visitor.accept(
                  key.x() * CHUNK_SIDE + i % CHUNK_SIDE,
                  key.y() * CHUNK_SIDE + i / CHUNK_SIDE % CHUNK_SIDE,
                  key.z() * CHUNK_SIDE + i / CHUNK_SIDE / CHUNK_SIDE,
                  chunk[i]);
            }
          }
        });
  }

  private byte @Nullable [] chunkAt(int x, int y, int z) {
    if (x >> CHUNK_BITS != lastKey.x()
        || y >> CHUNK_BITS != lastKey.y()
        || z >> CHUNK_BITS != lastKey.z()) {
      lastKey = new Voxel(x >> CHUNK_BITS, y >> CHUNK_BITS, z >> CHUNK_BITS);
      lastChunk = chunks.get(lastKey);
    }
    return lastChunk;
  }

  private static int indexInChunk(int x, int y, int z) {
    int mask = CHUNK_SIDE - 1;
    return ((z & mask) * CHUNK_SIDE + (y & mask)) * CHUNK_SIDE + (x & mask);
  }

  private static int index(double metres) {
    return (int) Math.floor(metres * (1 / VOXEL_M));
  }
}
