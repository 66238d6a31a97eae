package nerfvio.device.doctor;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import nerfvio.drivers.files.FileFaults;

/** Checks that the field log's folder is writable, and has room for the log budget. */
final class DiskCheck {
  private static final String SUBJECT = "disk";

  private DiskCheck() {}

  static CheckResult run(Path folder, double logBudgetMb) {
    // Only a run creates the folder, so the check uses its nearest existing parent.
    Path existing = folder.toAbsolutePath();
    while (!Files.exists(existing) && existing.getParent() != null) {
      existing = existing.getParent();
    }
    if (!Files.isDirectory(existing) || !Files.isWritable(existing)) {
      return CheckResult.fail(
          SUBJECT,
          existing + " is not a folder that this user may write",
          "mend device.state_dir or log.dir; for the service's folders, use sudo -u nerfvio");
    }
    try {
      double freeMb = Files.getFileStore(existing).getUsableSpace() / 1e6;
      String detail = String.format(Locale.ROOT, "%.0f MB free for %s", freeMb, folder);
      return freeMb >= logBudgetMb
          ? CheckResult.ok(SUBJECT, detail)
          : CheckResult.warn(
              SUBJECT,
              String.format(Locale.ROOT, "%s, and logs may take %.0f MB", detail, logBudgetMb),
              "delete old surveys and logs, or lower log.budget_mb");
    } catch (IOException error) {
      return CheckResult.warn(SUBJECT, existing + ": " + FileFaults.cause(error), "ask df");
    }
  }
}
