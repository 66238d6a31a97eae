package nerfvio.device.plugin;

import java.util.List;
import java.util.stream.Stream;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.BadInputException;

/** The matchers that {@code map.matcher} can choose. */
public final class Matchers {
  public static final MatcherPlugin DEFAULT = new FeaturesPlugin();

  /** The default, and then those on the class path. */
  public static final List<MatcherPlugin> INSTALLED =
      Stream.concat(Stream.of(DEFAULT), Plugins.load(MatcherPlugin.class).stream()).toList();

  private Matchers() {}

  /** An unknown name is bad input. */
  public static MatcherPlugin named(String name) {
    return INSTALLED.stream()
        .filter(matcher -> matcher.name().equals(name))
        .findFirst()
        .orElseThrow(() -> new BadInputException("unknown matcher " + FileFaults.quote(name)));
  }
}
