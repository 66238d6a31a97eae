package nerfvio.device.doctor;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Checks a Jetson's power mode, which caps its clocks and may switch cores off. */
final class PowerCheck {
  private static final String SUBJECT = "power mode";
  private static final Pattern MODE =
      Pattern.compile("(?m)^\\s*<\\s*POWER_MODEL\\s+ID=(\\d{1,4})\\s+NAME=([^\\s>]+)");
  private static final Pattern WATTS = Pattern.compile("(\\d{1,4})W");

  /** The ids differ from board to board, so only the name tells how fast a mode is. */
  private record Mode(int id, String name) {
    int watts() {
      return name.contains("MAXN")
          ? Integer.MAX_VALUE
          : WATTS.matcher(name).results().mapToInt(w -> Integer.parseInt(w.group(1))).sum();
    }
  }

  private PowerCheck() {}

  static CheckResult run(HostComputer host) {
    if (!host.isJetson()) {
      return CheckResult.skip(SUBJECT, "not a Jetson");
    }
    List<Mode> modes =
        MODE.matcher(host.text("etc/nvpmodel.conf"))
            .results()
            .map(mode -> new Mode(Integer.parseInt(mode.group(1)), mode.group(2)))
            .toList();
    Optional<Mode> active =
        host.find("var/lib/nvpmodel/status", "pmode:(\\d{1,4})")
            .map(Integer::parseInt)
            .flatMap(id -> modes.stream().filter(mode -> mode.id() == id).findFirst());
    if (active.isEmpty()) {
      return CheckResult.warn(SUBJECT, "nvpmodel's files do not say", "ask with sudo nvpmodel -q");
    }
    Mode fastest = modes.stream().max(Comparator.comparingInt(Mode::watts)).orElseThrow();
    if (active.get().watts() < fastest.watts()) {
      return CheckResult.warn(
          SUBJECT,
          active.get().name() + ", while the board offers " + fastest.name(),
          "if the supply and the cooling allow it: sudo nvpmodel -m " + fastest.id());
    }
    return CheckResult.ok(SUBJECT, active.get().name());
  }
}
