package nerfvio.estimator.geometry;

import java.util.Arrays;

/**
 * A voxel hash that numbers the occupied voxels from 0, in the order in which points fall into
 * them. It keeps no object per voxel, because the garbage collector would pause frame processing
 * for tens of milliseconds to copy such objects.
 */
public final class Lattice {
  private final double sideM;

  /** x, y and z of each voxel. */
  private long[] voxels = new long[3 << 9];

  /** An open-addressing hash table, at most half full, that stores each voxel's number plus one. */
  private int[] slots = new int[1 << 10];

  private int size;

  public Lattice(double sideM) {
    this.sideM = sideM;
  }

  public int size() {
    return size;
  }

  /**
   * Returns the number of the point's voxel. A new voxel gets the previous {@link #size} as its
   * number.
   */
  public int add(double xM, double yM, double zM) {
    long x = Math.round(xM / sideM);
    long y = Math.round(yM / sideM);
    long z = Math.round(zM / sideM);
    if (2 * size == slots.length) {
      grow();
    }
    int slot = slotOf(x, y, z);
    if (slots[slot] == 0) {
      voxels[3 * size] = x;
      voxels[3 * size + 1] = y;
      voxels[3 * size + 2] = z;
      slots[slot] = ++size;
    }
    return slots[slot] - 1;
  }

  /** Returns the voxel's slot, or else the empty slot where it would be inserted. */
  private int slotOf(long x, long y, long z) {
    long hash = ((x * 73856093 + y) * 19349663 + z) * 0x9E3779B97F4A7C15L;
    for (int probe = (int) (hash >>> 33); ; probe++) {
      int slot = probe & (slots.length - 1);
      int at = 3 * (slots[slot] - 1);
      if (at < 0 || (voxels[at] == x && voxels[at + 1] == y && voxels[at + 2] == z)) {
        return slot;
      }
    }
  }

  private void grow() {
    voxels = Arrays.copyOf(voxels, 2 * voxels.length);
    slots = new int[2 * slots.length];
    for (int voxel = 0; voxel < size; voxel++) {
      slots[slotOf(voxels[3 * voxel], voxels[3 * voxel + 1], voxels[3 * voxel + 2])] = voxel + 1;
    }
  }
}
