package nerfvio.estimator.testing;

import java.lang.management.ManagementFactory;
import java.util.List;

/** The JIT's options, which the root pom gives the tests' JVM as the launcher gives them a box. */
public final class Jit {
  private Jit() {}

  /** Returns this JVM's JIT options, for a JVM that a test starts. */
  public static List<String> options() {
    return ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(option -> option.matches("-XX:(\\+UnlockDiagnostic|Compile|Tier4).*"))
        .toList();
  }
}
