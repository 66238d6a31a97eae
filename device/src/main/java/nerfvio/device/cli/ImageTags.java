package nerfvio.device.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.SortedMap;
import java.util.TreeMap;
import nerfvio.estimator.tag.Tag;
import nerfvio.estimator.tag.TagLedger;
import nerfvio.estimator.tag.TagVerdict;

/** The verdicts on the tags of one image. No image's verdicts bear on another's. */
final class ImageTags implements TagLedger {
  private final SortedMap<Integer, TagVerdict> verdicts = new TreeMap<>();

  @Override
  public boolean isBelieved(Tag tag) {
    return true;
  }

  @Override
  public void note(Tag tag, TagVerdict verdict) {
    verdicts.put(tag.id(), verdict);
  }

  /** Adds the field {@code tags} if there is a verdict, and begins the next image. */
  void moveTo(ObjectNode line) {
    verdicts.forEach(
        (id, verdict) ->
            line.withArrayProperty("tags").addObject().put("id", id).put("verdict", verdict.key()));
    verdicts.clear();
  }
}
