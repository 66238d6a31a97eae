package nerfvio.drivers.recording;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import nerfvio.estimator.diagnosis.Finding;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs the first few diagnostic findings about a recording, each once. One thread uses an instance.
 */
public final class FindingLog {
  private static final Logger LOG = LoggerFactory.getLogger(FindingLog.class);
  private static final int MAX_FINDINGS = 5;

  private final Set<String> messages = new LinkedHashSet<>();

  public void warnOnce(Finding finding) {
    if (messages.size() < MAX_FINDINGS && messages.add(finding.message())) {
      LOG.warn("The input may be wrong: {}", finding.message());
    }
  }

  /** The logged messages, oldest first. */
  public List<String> messages() {
    return List.copyOf(messages);
  }
}
