package nerfvio.device.run;

import java.io.File;
import java.util.Map;
import java.util.concurrent.Semaphore;
import nerfvio.device.cli.SimulatedBox;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.settings.Settings;

/** A real-time run whose frame thread hangs for good when it finds a file, which it deletes. */
final class StickingBox {
  private StickingBox() {}

  /** Takes that file, the map and the broker's URL. */
  public static void main(String[] arguments) throws InterruptedException {
    Settings settings =
        Settings.DEFAULT.with(
            Map.of(
                "device.id",
                "box",
                "map.path",
                arguments[1],
                "mqtt.url",
                arguments[2],
                "device.state_dir",
                new File(arguments[0]).getParent() + "/state"));
    Subscriber hanging =
        Subscriber.toEstimates(
            estimate -> {
              if (new File(arguments[0]).delete()) {
                new Semaphore(0).acquireUninterruptibly();
              }
            });
    try (Run run =
        new Run(SimulatedBox.TRIP.open(), settings, RunOptions.of(Pace.REAL_TIME), hanging)) {
      run.toEnd();
    }
  }
}
