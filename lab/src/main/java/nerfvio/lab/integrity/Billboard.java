package nerfvio.lab.integrity;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A patterned strip that stands for a person or a vehicle. It faces the camera as that was when the
 * fault began, and its lengths are in that camera's frame.
 *
 * @param slidM how far its pattern has moved along x
 */
record Billboard(double zM, double leftM, double rightM, double slidM, long seed) {
  /** A vehicle's front end crosses the view this fast. Only its pattern moves slowly. */
  private static final double SWEEP_M_PER_S = 8;

  private static final double PERSON_WIDTH_M = 0.45;

  /**
   * Returns a crowd or a vehicle, nearest first. They keep their distance, so that the camera never
   * passes through them.
   *
   * @param advancedM how far the camera has moved towards them
   */
  static List<Billboard> traffic(Fault fault, double elapsedS, double advancedM) {
    SplittableRandom random = new SplittableRandom(Double.doubleToLongBits(fault.startS()));
    if (fault.kind() == FaultKind.VEHICLE) {
      double zM = advancedM + random.nextDouble(0.8, 1.5);
      double frontM = SWEEP_M_PER_S * elapsedS - 2;
      return List.of(new Billboard(zM, -100, frontM, fault.vector().x() * elapsedS, 0));
    }
    List<Billboard> people = new ArrayList<>();
    for (int person = 0; person < Math.round(fault.size()); person++) {
      double zM = advancedM + random.nextDouble(0.7, 1.6);
      double xM = random.nextDouble(-1.5, 1.5) + random.nextDouble(-0.8, 0.8) * elapsedS;
      people.add(new Billboard(zM, xM, xM + PERSON_WIDTH_M, xM, person));
    }
    people.sort(Comparator.comparingDouble(Billboard::zM));
    return people;
  }

  double grey(double xM, double yM) {
    double alongM = xM - slidM;
    return 30 + 120 * cells(alongM / 0.23, yM / 0.19) + 80 * cells(alongM / 0.07, yM / 0.08);
  }

  /** Returns random cells of 0 to 1. Their edges are soft, so that they do not alias. */
  private double cells(double x, double y) {
    long column = (long) Math.floor(x);
    long row = (long) Math.floor(y);
    double right = Math.min(1, 3 * (x - column));
    double down = Math.min(1, 3 * (y - row));
    double top = (1 - right) * cell(column, row) + right * cell(column + 1, row);
    double bottom = (1 - right) * cell(column, row + 1) + right * cell(column + 1, row + 1);
    return top + down * (bottom - top);
  }

  private double cell(long column, long row) {
    return new SplittableRandom((seed << 40) + (column << 20) + row).nextDouble();
  }
}
