package nerfvio.device.run;

import java.util.EnumSet;
import java.util.Set;
import java.util.function.Supplier;
import nerfvio.device.admin.Vital;
import nerfvio.estimator.sensor.Nanos;

/** Reads from an open run's parts whether the box is up. */
final class VitalSigns implements Supplier<Set<Vital>> {
  private static final long SILENCE_NS = Nanos.ofSeconds(3);

  private final RunParts parts;
  private long frames;
  private long frameClockNs = System.nanoTime() - SILENCE_NS;

  VitalSigns(RunParts parts) {
    this.parts = parts;
  }

  @Override
  public synchronized Set<Vital> get() {
    long framesNow = parts.stats().totals().frames();
    if (framesNow != frames) {
      frames = framesNow;
      frameClockNs = System.nanoTime();
    }
    Set<Vital> vitals = EnumSet.of(Vital.STARTED);
    if (System.nanoTime() - frameClockNs < SILENCE_NS) {
      vitals.add(Vital.FRAMES);
    }
    if (parts.map().active().isPresent()) {
      vitals.add(Vital.MAP);
    }
    if (parts.outputs().brokerProblem().isEmpty()) {
      vitals.add(Vital.BROKER);
    }
    return vitals;
  }
}
