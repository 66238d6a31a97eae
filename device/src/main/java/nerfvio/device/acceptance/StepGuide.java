package nerfvio.device.acceptance;

import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import nerfvio.estimator.sensor.Nanos;

/** Tells the user what to do and when, and heats the board, as the timeline advances. */
final class StepGuide {
  /** This outlasts a run's warm-up, and the reset of a camera that has fallen silent. */
  private static final long SILENCE_NS = Nanos.ofSeconds(30);

  private static final long POLL_MS = 50;
  private static final double REMINDER_SHARE = 0.2;
  private static final double READING_PERIOD_S = 5;

  private final StepTimeline timeline;
  private final Heater heater;
  private final Consumer<String> user;
  private final BooleanSupplier hasEnded;

  StepGuide(StepTimeline timeline, Heater heater, Consumer<String> user, BooleanSupplier hasEnded) {
    this.timeline = timeline;
    this.heater = heater;
    this.user = user;
    this.hasEnded = hasEnded;
  }

  /** Returns after the last step, or once the run has ended or its frames have stopped. */
  void lead() throws InterruptedException {
    double startS = 0;
    int number = 0;
    for (AcceptanceStep step : AcceptanceStep.values()) {
      if (!await(startS)) {
        return;
      }
      double endS = timeline.endS(step);
      user.accept(
          "[%d/%d] For %d s: %s"
              .formatted(
                  ++number,
                  AcceptanceStep.values().length,
                  Math.round(endS - startS),
                  step.instruction));
      if (!accompany(step, startS, endS)) {
        return;
      }
      startS = endS;
    }
    await(startS);
  }

  private boolean accompany(AcceptanceStep step, double startS, double endS)
      throws InterruptedException {
    if (step == AcceptanceStep.LOOP) {
      double leftS = REMINDER_SHARE * (endS - startS);
      if (!await(endS - leftS)) {
        return false;
      }
      user.accept("      The camera must be back on its mark in " + Math.round(leftS) + " s.");
    } else if (step == AcceptanceStep.HEAT) {
      heater.start();
      // The first reading waits for the CPU's clock to rise.
      for (double atS = startS + READING_PERIOD_S; atS <= endS; atS += READING_PERIOD_S) {
        if (!await(atS)) {
          return false;
        }
        heater.note(Math.round(atS - startS), timeline.temperatureC());
      }
    }
    return true;
  }

  private boolean await(double dueS) throws InterruptedException {
    double seenS = timeline.elapsedS();
    long seenAtNs = System.nanoTime();
    while (seenS < dueS) {
      if (hasEnded.getAsBoolean() || System.nanoTime() - seenAtNs > SILENCE_NS) {
        return false;
      }
      Thread.sleep(POLL_MS);
      if (timeline.elapsedS() > seenS) {
        seenS = timeline.elapsedS();
        seenAtNs = System.nanoTime();
      }
    }
    return true;
  }
}
