package nerfvio.estimator.localization;

import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tag.Tag;

/** What says that the box is at the place where it is being tracked, and not at one like it. */
final class PlaceSupport {
  /** Requests pause while the camera is blind or in a lift. In this time the box may go far. */
  private static final long BREAK_NS = Nanos.ofSeconds(1.5);

  private final Map<Integer, Tag> tags = new TreeMap<>();
  private boolean isIndependentOfTags;
  private int objections;
  private long requestNs;
  private long pauseNs;
  private boolean isBroken;

  /** What follows from a tag that names another place. */
  enum Ruling {
    /** The place has more support than the tag. */
    KEEP_PLACE,
    /** Neither can be believed. */
    DROP_BOTH,
    /** The place has no support. */
    DROP_PLACE
  }

  /** A pause counts as a break only if it is unusual, since {@code map.fix_hz} may be low. */
  void onRequest(long frameNs) {
    long sinceNs = frameNs - requestNs;
    if (sinceNs > Math.max(BREAK_NS, 2 * pauseNs)) {
      restart(false);
      isBroken = true;
    }
    pauseNs = requestNs == 0 ? 0 : sinceNs;
    requestNs = frameNs;
  }

  /** Begins a new place, which a hint or a unique view may have given. */
  void restart(boolean isIndependent) {
    tags.clear();
    isIndependentOfTags = isIndependent;
    objections = 0;
    isBroken = false;
  }

  void add(Tag confirmed) {
    tags.put(confirmed.id(), confirmed);
    objections = 0;
    isBroken = false;
  }

  /** Whether the box may have been carried off since anything last supported its place. */
  boolean isBroken() {
    return isBroken;
  }

  /** The tag on which alone the place rests, if it does. */
  Optional<Tag> soleTag() {
    return tags.values().stream()
        .findFirst()
        .filter(any -> tags.size() == 1 && !isIndependentOfTags);
  }

  /** It takes two witnesses to outvote a tag. Two tags in a row outweigh any number before them. */
  Ruling ruleOn(Tag objector) {
    boolean isCopy = tags.remove(objector.id()) != null;
    int witnesses = isIndependentOfTags ? 2 : tags.size() + (isCopy && !tags.isEmpty() ? 1 : 0);
    if (witnesses >= 2 && ++objections < 2) {
      return Ruling.KEEP_PLACE;
    }
    return witnesses > 0 || isCopy ? Ruling.DROP_BOTH : Ruling.DROP_PLACE;
  }
}
