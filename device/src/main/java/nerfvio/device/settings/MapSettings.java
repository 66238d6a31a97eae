package nerfvio.device.settings;

import static nerfvio.estimator.BadInputException.require;

import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.Optional;
import nerfvio.device.plugin.MatcherPlugin;
import nerfvio.device.plugin.Matchers;
import nerfvio.device.plugin.TrainingBudget;
import nerfvio.estimator.localization.MatchSettings;

/**
 * The {@code map.*} settings.
 *
 * @param remote whether map fixes come from {@code serve}; {@code path} then only identifies the
 *     map
 * @param serverUrl the folder of an HTTP server from which {@code fetch_map} takes maps
 * @param fixHz the maximum rate of accepted map fixes; 0 for no limit
 */
public record MapSettings(
    Optional<Path> path,
    MatcherPlugin matcher,
    boolean remote,
    Optional<String> serverUrl,
    double fixHz,
    MatchSettings features,
    TrainingBudget regressor) {
  static final MapSettings DEFAULT =
      new MapSettings(
          Optional.empty(),
          Matchers.DEFAULT,
          false,
          Optional.empty(),
          0,
          MatchSettings.DEFAULT,
          TrainingBudget.DEFAULT);

  public MapSettings {
    require(fixHz == 0 || (fixHz >= 0.001 && fixHz <= 1000), "it must be 0, or 0.001 to 1000 Hz");
    require(
        serverUrl.filter(url -> !isPlainFolder(url)).isEmpty(),
        "map.server_url must be like https://HOST/FOLDER or http://HOST:PORT, with no login and no query");
  }

  /** Settings are shown and logged, so the URL may have no part that could hold a secret. */
  private static boolean isPlainFolder(String text) {
    try {
      URI url = new URI(text);
      return text.matches("https?://.*")
          && url.getHost() != null
          && url.getPort() <= 65535
          && url.getRawUserInfo() == null
          && url.getRawQuery() == null
          && url.getRawFragment() == null;
    } catch (URISyntaxException malformed) {
      return false;
    }
  }
}
