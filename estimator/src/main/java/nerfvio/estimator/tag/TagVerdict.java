package nerfvio.estimator.tag;

import java.util.Locale;

/** What a view that was compared with the map says of a tag in it. */
public enum TagVerdict {
  CONFIRMED("it hangs where the map has it"),
  UNCONFIRMED("the view around it does not match its place in the map"),
  SHIFTED("it hangs a little off its place in the map"),
  MOVED("it hangs elsewhere than in the map, so it was moved or duplicated"),
  DUPLICATED("two copies of it are in view"),
  CONTRADICTED(
      "it names a place that looks the same, but other evidence names another; it or another tag was moved or duplicated");

  private final String words;

  TagVerdict(String words) {
    this.words = words;
  }

  /** A clause for users, whose subject is the tag. */
  public String words() {
    return words;
  }

  /** The name in JSON. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
