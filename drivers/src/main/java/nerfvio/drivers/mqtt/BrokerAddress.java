package nerfvio.drivers.mqtt;

import static nerfvio.estimator.BadInputException.require;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Locale;
import java.util.Set;
import nerfvio.estimator.BadInputException;

/** Where a broker listens. An IPv6 host keeps its brackets. */
record BrokerAddress(boolean tls, String host, int port) {
  private static final Set<String> PLAIN_SCHEMES = Set.of("mqtt", "tcp");
  private static final Set<String> TLS_SCHEMES = Set.of("mqtts", "ssl", "tls");

  static BrokerAddress parse(String url) {
    // This check comes first, so that no error message repeats a password.
    require(
        !url.contains("@"),
        "the broker's URL must hold no credentials; set mqtt.username and mqtt.password_file");
    String advice = "'" + url + "' is no broker URL; write mqtt://HOST:PORT or mqtts://HOST:PORT";
    URI uri;
    try {
      uri = new URI(url);
    } catch (URISyntaxException e) {
      throw new BadInputException(advice, e);
    }
    require(uri.getScheme() != null && uri.getHost() != null, advice);
    String scheme = uri.getScheme().toLowerCase(Locale.ROOT);
    boolean tls = TLS_SCHEMES.contains(scheme);
    require(tls || PLAIN_SCHEMES.contains(scheme), advice);
    require(uri.getPath().length() <= 1 && uri.getQuery() == null, advice);
    require(uri.getPort() != 0 && uri.getPort() <= 65535, advice);
    int usualPort = tls ? 8883 : 1883;
    return new BrokerAddress(tls, uri.getHost(), uri.getPort() < 0 ? usualPort : uri.getPort());
  }

  String url() {
    return (tls ? "ssl://" : "tcp://") + host + ":" + port;
  }
}
