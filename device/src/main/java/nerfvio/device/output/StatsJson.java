package nerfvio.device.output;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Map;
import java.util.TreeMap;
import nerfvio.device.pipeline.RunStats.Timing;
import nerfvio.device.pipeline.RunStats.Totals;

/** A run's figures, as stats.json, the status message and standard output all give them. */
public final class StatsJson {
  private StatsJson() {}

  public static ObjectNode of(Totals totals, Map<String, Long> skippedSamples) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    json.put("frames", totals.frames());
    json.put("dropped_frames", totals.droppedFrames());
    json.put("map_requests", totals.mapRequests());
    json.put("map_fixes", totals.mapFixes());
    put(json.putObject("frame_cpu_ms"), totals.frameCpuMs());
    put(json.putObject("latency_ms"), totals.latencyMs());
    new TreeMap<>(skippedSamples).forEach(json.putObject("skipped")::put);
    return json;
  }

  public static void put(ObjectNode json, Timing timing) {
    json.put("mean", timing.mean());
    json.put("p50", timing.p50());
    json.put("p99", timing.p99());
    json.put("max", timing.max());
  }
}
