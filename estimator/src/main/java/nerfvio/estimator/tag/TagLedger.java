package nerfvio.estimator.tag;

/** Takes the verdicts on a map's tags, and says which tags are still believed. */
public interface TagLedger {
  boolean isBelieved(Tag tag);

  void note(Tag tag, TagVerdict verdict);
}
