package nerfvio.kernels.field;

import static jdk.incubator.vector.VectorOperators.ASHR;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.XOR;
import static nerfvio.kernels.field.HashGrid.FEATURES;
import static nerfvio.kernels.field.HashGrid.WIDTH;
import static nerfvio.kernels.field.RayPacket.SAMPLES;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Interpolates one level of a hash grid at a packet's samples. A cell is cut into six tetrahedra,
 * so a sample blends four entries instead of eight. The corners v₀ to v₃ start at the cell's low
 * corner and step along the axes in the order of the sample's fractional coordinates f₁ ≥ f₂ ≥ f₃.
 * One thread uses an instance.
 *
 * <pre>
 * features = fade · Σ wₖ table[hash(vₖ)]      w = (1 − f₁, f₁ − f₂, f₂ − f₃, f₃)
 * hash(x, y, z) = (x xor y PRIME_Y xor z PRIME_Z) mod the number of entries
 * </pre>
 */
public final class LevelEncoder {
  static final int CORNERS = 4;

  private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;
  private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;
  private static final int PRIME_Y = 0x9e3779b1;
  private static final int PRIME_Z = 0x30025795;

  /**
   * Adding this constant rounds a float to an integer in its low bits. JDK 17 cannot vectorise a
   * cast to int.
   */
  private static final float ROUNDER = 0x1.8p23f;

  /** Each corner's index in the table, and its weight, with a row of samples for each corner. */
  final int[] entries = new int[CORNERS * SAMPLES];

  final float[] weights = new float[CORNERS * SAMPLES];

  /** Each sample's fade: clamp(2 − footprint / cellSize, 0, 1), and always 1 on level 0. */
  final float[] fades = new float[SAMPLES];

  private final int[] lattice = new int[3 * SAMPLES];

  /** The fractional coordinates as float bits, which order as ints just as the floats do. */
  private final int[] fractions = new int[3 * SAMPLES];

  private final float[] cornerValues = new float[CORNERS];
  private final Values table;
  private final float cellSize;
  private final int level;

  LevelEncoder(HashGrid grid, int level) {
    this.table = grid.tables()[level];
    this.cellSize = grid.cellSizes()[level];
    this.level = level;
  }

  /** Writes this level's columns of {@code features}, which has a row for each sample. */
  void encode(RayPacket packet, float[] features) {
    int count = packet.samples();
    if (fade(packet.footprint, count)) {
      split(packet.sampleX, 0, count);
      split(packet.sampleY, SAMPLES, count);
      split(packet.sampleZ, 2 * SAMPLES, count);
      weigh(count);
      hashOuterCorners(count);
      hashInnerCorners(count);
    }
    gather(features, count);
  }

  private boolean fade(float[] footprints, int count) {
    boolean any = false;
    for (int i = 0; i < count; i++) {
      float fade = level == 0 ? 1 : 2 - footprints[i] * (1 / cellSize);
      fades[i] = fade >= 1 ? 1 : fade > 0 ? fade : 0;
      any |= fade > 0;
    }
    return any;
  }

  private void split(float[] coordinates, int row, int count) {
    // The shift keeps the levels' lattices from lining up.
    float shift = 1 + 0.37f * level;
    float scale = 1 / cellSize;
    for (int i = 0; i < count; i += FLOATS.length()) {
      FloatVector position = FloatVector.fromArray(FLOATS, coordinates, i).mul(scale).add(shift);
      FloatVector rounded = position.sub(0.5f).add(ROUNDER);
      rounded.reinterpretAsInts().and(0x3fffff).intoArray(lattice, row + i);
      position.sub(rounded.sub(ROUNDER)).reinterpretAsInts().intoArray(fractions, row + i);
    }
  }

  private void weigh(int count) {
    for (int i = 0; i < count; i += INTS.length()) {
      IntVector x = IntVector.fromArray(INTS, fractions, i);
      IntVector y = IntVector.fromArray(INTS, fractions, SAMPLES + i);
      IntVector z = IntVector.fromArray(INTS, fractions, 2 * SAMPLES + i);
      FloatVector fade = FloatVector.fromArray(FLOATS, fades, i);
      FloatVector high = x.max(y).max(z).reinterpretAsFloats().mul(fade);
      FloatVector middle = x.min(y).max(x.max(y).min(z)).reinterpretAsFloats().mul(fade);
      FloatVector low = x.min(y).min(z).reinterpretAsFloats().mul(fade);
      fade.sub(high).intoArray(weights, i);
      high.sub(middle).intoArray(weights, SAMPLES + i);
      middle.sub(low).intoArray(weights, 2 * SAMPLES + i);
      low.intoArray(weights, 3 * SAMPLES + i);
    }
  }

  private void hashOuterCorners(int count) {
    int mask = table.length() - 1;
    for (int i = 0; i < count; i += INTS.length()) {
      IntVector x = IntVector.fromArray(INTS, lattice, i);
      IntVector y = IntVector.fromArray(INTS, lattice, SAMPLES + i).mul(PRIME_Y);
      IntVector z = IntVector.fromArray(INTS, lattice, 2 * SAMPLES + i).mul(PRIME_Z);
      x.lanewise(XOR, y).lanewise(XOR, z).lanewise(LSHL, 2).and(mask).intoArray(entries, i);
      IntVector far = x.add(1).lanewise(XOR, y.add(PRIME_Y)).lanewise(XOR, z.add(PRIME_Z));
      far.lanewise(LSHL, 2).and(mask).intoArray(entries, 3 * SAMPLES + i);
    }
  }

  private void hashInnerCorners(int count) {
    int mask = table.length() - 1;
    for (int i = 0; i < count; i += INTS.length()) {
      IntVector fx = IntVector.fromArray(INTS, fractions, i);
      IntVector fy = IntVector.fromArray(INTS, fractions, SAMPLES + i);
      IntVector fz = IntVector.fromArray(INTS, fractions, 2 * SAMPLES + i);
      // Each mask is −1 where its first axis has the larger fraction, and else 0.
      IntVector xy = fy.sub(fx).lanewise(ASHR, 31);
      IntVector xz = fz.sub(fx).lanewise(ASHR, 31);
      IntVector yz = fz.sub(fy).lanewise(ASHR, 31);
      IntVector yx = xy.lanewise(XOR, -1);
      IntVector x = IntVector.fromArray(INTS, lattice, i);
      IntVector y = IntVector.fromArray(INTS, lattice, SAMPLES + i);
      IntVector z = IntVector.fromArray(INTS, lattice, 2 * SAMPLES + i).add(1);
      x.sub(xy.and(xz))
          .lanewise(XOR, y.sub(yx.and(yz)).mul(PRIME_Y))
          .lanewise(XOR, z.add(xz.or(yz)).mul(PRIME_Z))
          .lanewise(LSHL, 2)
          .and(mask)
          .intoArray(entries, SAMPLES + i);
      x.sub(xy.or(xz))
          .lanewise(XOR, y.sub(yx.or(yz)).mul(PRIME_Y))
          .lanewise(XOR, z.add(xz.and(yz)).mul(PRIME_Z))
          .lanewise(LSHL, 2)
          .and(mask)
          .intoArray(entries, 2 * SAMPLES + i);
    }
  }

  /** Stays scalar, since a second, narrower species makes JDK 17 box every kernel's vectors. */
  private void gather(float[] features, int count) {
    for (int i = 0; i < count; i++) {
      float first = 0;
      float second = 0;
      float third = 0;
      float fourth = 0;
      if (fades[i] != 0) {
        for (int corner = 0; corner < CORNERS; corner++) {
          int entry = entries[corner * SAMPLES + i];
          float weight = weights[corner * SAMPLES + i];
          first = Math.fma(weight, table.get(entry), first);
          second = Math.fma(weight, table.get(entry + 1), second);
          third = Math.fma(weight, table.get(entry + 2), third);
          fourth = Math.fma(weight, table.get(entry + 3), fourth);
        }
      }
      int at = i * WIDTH + level * FEATURES;
      features[at] = first;
      features[at + 1] = second;
      features[at + 2] = third;
      features[at + 3] = fourth;
    }
  }

  /**
   * Adds this level's part of ∂radiance / ∂position, three values a sample, given ∂radiance /
   * ∂features for the samples last encoded.
   */
  public void addPositionGradients(float[] featureGradients, int count, float[] positionGradients) {
    for (int i = 0; i < count; i++) {
      if (fades[i] == 0) {
        continue;
      }
      int at = i * WIDTH + level * FEATURES;
      for (int corner = 0; corner < CORNERS; corner++) {
        int entry = entries[corner * SAMPLES + i];
        cornerValues[corner] =
            (table.get(entry) * featureGradients[at]
                    + table.get(entry + 1) * featureGradients[at + 1])
                + (table.get(entry + 2) * featureGradients[at + 2]
                    + table.get(entry + 3) * featureGradients[at + 3]);
      }
      int xy = (fractions[SAMPLES + i] - fractions[i]) >>> 31;
      int xz = (fractions[2 * SAMPLES + i] - fractions[i]) >>> 31;
      int yz = (fractions[2 * SAMPLES + i] - fractions[SAMPLES + i]) >>> 31;
      float scale = fades[i] * (1 / cellSize);
      positionGradients[3 * i] += scale * cornerDifference(2 - xy - xz);
      positionGradients[3 * i + 1] += scale * cornerDifference(1 + xy - yz);
      positionGradients[3 * i + 2] += scale * cornerDifference(xz + yz);
    }
  }

  private float cornerDifference(int step) {
    return cornerValues[step + 1] - cornerValues[step];
  }
}
