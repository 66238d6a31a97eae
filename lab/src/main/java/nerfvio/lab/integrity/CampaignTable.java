package nerfvio.lab.integrity;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Sums up a campaign's outcomes by the kind of fault. */
public final class CampaignTable {
  private final Map<FaultKind, Row> rows = new EnumMap<>(FaultKind.class);
  private final Row total = new Row();

  public void add(TrialOutcome outcome) {
    rows.computeIfAbsent(outcome.kind(), any -> new Row()).add(outcome);
    total.add(outcome);
  }

  /** Returns the table, in Markdown. */
  public String text() {
    StringBuilder text =
        new StringBuilder(
            "| Fault | Count | Localized before | Failed | Wrong poses | Available, % |"
                + " Recovery: median, s | Worst, s |\n|---|---|---|---|---|---|---|---|\n");
    rows.forEach((kind, row) -> text.append(row.line(kind.toString())));
    return text.append(total.line("all")).toString();
  }

  private static final class Row {
    private final List<Double> recoveriesS = new ArrayList<>();
    private int count;
    private int localizedBefore;
    private int failed;
    private long wrong;
    private long frames;
    private long goodFrames;

    void add(TrialOutcome outcome) {
      count++;
      failed += outcome.failures().isEmpty() ? 0 : 1;
      wrong += outcome.wrongPoses();
      outcome.recoveryS().ifPresent(recoveriesS::add);
      if (outcome.wasLocalized()) {
        localizedBefore++;
        frames += outcome.exposed().size();
        goodFrames += outcome.exposed().stream().filter(GradedFrame::isGood).count();
      }
    }

    String line(String name) {
      List<Double> sorted = recoveriesS.stream().sorted().toList();
      return String.format(
          Locale.ROOT,
          "| %s | %d | %d | %d | %d | %s | %s | %s |\n",
          name,
          count,
          localizedBefore,
          failed,
          wrong,
          frames == 0 ? "-" : String.format(Locale.ROOT, "%.1f", 100.0 * goodFrames / frames),
          sorted.isEmpty() ? "-" : seconds(sorted.get(sorted.size() / 2)),
          sorted.isEmpty() ? "-" : seconds(sorted.get(sorted.size() - 1)));
    }

    private static String seconds(double recoveryS) {
      return Double.isFinite(recoveryS)
          ? String.format(Locale.ROOT, "%.2f", recoveryS)
          : String.format(Locale.ROOT, "over %.0f", FaultTrial.WATCH_S);
    }
  }
}
