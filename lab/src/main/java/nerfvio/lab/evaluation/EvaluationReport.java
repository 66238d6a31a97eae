package nerfvio.lab.evaluation;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.simulator.metrics.Accuracy;
import nerfvio.simulator.metrics.Consistency;
import nerfvio.simulator.metrics.PoseErrors;

/** The figures of an evaluation, as a table for people and as JSON for scripts. */
public final class EvaluationReport {
  private static final int RELATIVE_SPAN_S = 1;

  private final Map<String, String> rows = new LinkedHashMap<>();
  private final ObjectNode json = JsonNodeFactory.instance.objectNode();

  public EvaluationReport(Accuracy accuracy) {
    PoseErrors raw = accuracy.raw();
    PoseErrors aligned = accuracy.aligned();
    PoseErrors relative = accuracy.relative(Nanos.ofSeconds(RELATIVE_SPAN_S));
    addError("ATE, as given", "raw", raw.rmsM(), raw.rmsRad());
    addError("Worst, as given", "raw_max", raw.maxM(), raw.maxRad());
    addError("ATE, aligned", "aligned", aligned.rmsM(), aligned.rmsRad());
    addError("Worst, aligned", "aligned_max", aligned.maxM(), aligned.maxRad());
    if (relative.count() > 0) {
      addError("RPE over " + RELATIVE_SPAN_S + " s", "rpe", relative.rmsM(), relative.rmsRad());
    }
    rows.put("Poses graded", Integer.toString(raw.count()));
    json.put("poses", raw.count());
    addNumber("First pose after", "first_s", accuracy.firstPoseS(), " s");
    addShare("Time covered", "coverage", accuracy.coverage());
  }

  public void add(Consistency consistency) {
    PoseErrors localized = consistency.localized();
    addShare("Localized", "localized", consistency.localizedShare());
    if (localized.count() > 0) {
      addError("Worst while localized", "localized_max", localized.maxM(), localized.maxRad());
    }
    addShare("Within 3 sigma", "within_3_sigma", consistency.withinThreeSigma());
    addNumber("NEES, position", "nees_position", consistency.positionNees(), "");
    addNumber("NEES, orientation", "nees_orientation", consistency.orientationNees(), "");
  }

  /** Each figure's text, by its label. */
  public Map<String, String> rows() {
    return Collections.unmodifiableMap(rows);
  }

  public String table() {
    return rows.entrySet().stream()
        .map(row -> String.format(Locale.ROOT, "%-23s%s", row.getKey(), row.getValue()))
        .collect(joining("\n"));
  }

  public String json() {
    return json.toString();
  }

  private void addError(String label, String key, double distanceM, double angleRad) {
    double angleDeg = Math.toDegrees(angleRad);
    rows.put(label, String.format(Locale.ROOT, "%.2f cm, %.2f deg", 100 * distanceM, angleDeg));
    put(key + "_m", distanceM);
    put(key + "_deg", angleDeg);
  }

  private void addShare(String label, String key, double share) {
    rows.put(label, String.format(Locale.ROOT, "%.1f%%", 100 * share));
    put(key, share);
  }

  private void addNumber(String label, String key, double value, String unit) {
    rows.put(label, String.format(Locale.ROOT, "%.2f%s", value, unit));
    put(key, value);
  }

  private void put(String key, double value) {
    if (Double.isFinite(value)) {
      json.put(key, BigDecimal.valueOf(value).setScale(6, RoundingMode.HALF_EVEN));
    } else {
      json.putNull(key);
    }
  }
}
