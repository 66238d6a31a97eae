package nerfvio.drivers.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.threads.SharedQueue;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import org.jspecify.annotations.Nullable;

/**
 * The wheel messages of MQTT and of ROS 2, on their way from a link's thread to the sensor thread.
 * No thread ever waits, and what cannot be used is counted.
 */
public final class WheelInbox {
  static final int MAX_WAITING = 64;
  private static final int MAX_BYTES = 4096;

  /** The robot's clock may be a little ahead, and the newest IMU sample is a little old. */
  private static final long MAX_LEAD_NS = Nanos.ofSeconds(0.2);

  private record Message(OptionalLong publishedStampNs, WheelSample unstamped) {}

  private final SharedQueue<Message> waiting = new SharedQueue<>(MAX_WAITING);
  private final SkipCounter skips = new SkipCounter();
  private long lastNs = Long.MIN_VALUE;

  void accept(byte[] payload) {
    try {
      Message parsed = parse(payload);
      add(parsed.publishedStampNs(), parsed.unstamped());
    } catch (BadInputException fault) {
      countBad(fault);
    }
  }

  /**
   * Takes a sample's velocities. Its stamp, if it has one, is on the clock of the published poses.
   */
  public void add(OptionalLong publishedStampNs, WheelSample velocities) {
    // Counting may write to the log, so it happens outside the queue's lock.
    List<Message> surplus = new ArrayList<>();
    waiting.addDroppingOldest(new Message(publishedStampNs, velocities), surplus::add);
    surplus.forEach(
        dropped ->
            skips.count(
                "surplus_wheel_sample", "wheel messages come faster than the IMU's samples"));
  }

  public void countBad(BadInputException fault) {
    skips.count(SkipCounter.BAD_WHEEL_SAMPLE, fault.at("a wheel message"));
  }

  /**
   * Returns the next sample, on the IMU's clock; null if none waits. One thread calls it.
   *
   * @param nowNs the newest IMU sample's stamp, which a message with no stamp gets
   * @param publishedNowNs the same instant on the clock of the published poses
   */
  public @Nullable WheelSample poll(long nowNs, long publishedNowNs) {
    for (Message message = waiting.poll(); message != null; message = waiting.poll()) {
      long ageNs = publishedNowNs - message.publishedStampNs().orElse(publishedNowNs);
      if (ageNs > WheelSample.MAX_AGE_NS || ageNs < -MAX_LEAD_NS) {
        skips.count(
            "mistimed_wheel_sample",
            String.format(
                Locale.ROOT,
                "a wheel message's stamp is %+.2f s from the poses' clock",
                Nanos.toSeconds(-ageNs)));
      } else if (nowNs - ageNs <= lastNs) {
        skips.count("out_of_order_wheel_sample", "a wheel message's stamp does not rise");
      } else {
        lastNs = nowNs - ageNs;
        WheelSample sample = message.unstamped();
        return new WheelSample(lastNs, sample.linearMPerS(), sample.angularRadPerS());
      }
    }
    return null;
  }

  /** Returns how many messages were left out so far, by cause. */
  public Map<String, Long> skipped() {
    return skips.counts();
  }

  private static Message parse(byte[] payload) {
    require(payload.length <= MAX_BYTES, "longer than " + MAX_BYTES + " bytes");
    JsonNode json = Json.parseObject(new String(payload, UTF_8));
    return new Message(
        json.hasNonNull("stamp") ? OptionalLong.of(Json.stampNs(json)) : OptionalLong.empty(),
        new WheelSample(
            0, Json.vector(json, "linear_velocity"), Json.vector(json, "angular_velocity")));
  }
}
