package nerfvio.device.page;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import nerfvio.device.settings.DeviceSettings;

/** Decides who is answered. Every request passes it, whatever its route. */
final class AccessFilter {
  private static final String BASIC = "basic ";

  private final Optional<byte[]> password;
  private final Set<String> names = new HashSet<>();
  private final Supplier<List<String>> announcedNames;

  AccessFilter(
      Optional<String> password, List<String> moreNames, Supplier<List<String>> announcedNames) {
    this.announcedNames = announcedNames;
    this.password = password.map(text -> text.getBytes(UTF_8));
    String own = DeviceSettings.hostName();
    Stream.concat(Stream.of("localhost", own, own + ".local"), moreNames.stream())
        .forEach(name -> names.add(name.strip().toLowerCase(Locale.ROOT)));
  }

  void check(Context request) {
    request
        .header("Cache-Control", "no-store")
        .header("X-Content-Type-Options", "nosniff")
        .header("Cross-Origin-Resource-Policy", "same-origin")
        .header("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'");
    if (!isOwnHost(request)) {
      throw new HttpResponseException(
          403, "this box does not go by that name; add it to http.names");
    }
    if (isFromAnotherSite(request)) {
      throw new HttpResponseException(403, "another site may not ask this box");
    }
    if (password.filter(own -> !MessageDigest.isEqual(givenPassword(request), own)).isPresent()) {
      request.header("WWW-Authenticate", "Basic realm=\"nerfvio\", charset=\"UTF-8\"");
      throw new HttpResponseException(401, "give the box's password, with any user name");
    }
  }

  /**
   * Another site may point its own name at this box, and its scripts would then count as
   * same-origin (DNS rebinding).
   */
  private boolean isOwnHost(Context request) {
    String host = header(request, "Host").toLowerCase(Locale.ROOT).replaceFirst(":\\d+$", "");
    if (names.contains(host) || announcedNames.get().contains(host)) {
      return true;
    }
    // Netty's parser is used, since the JDK's would ask a name server about a malformed address.
    InetAddress named = NetUtil.createInetAddressFromIpAddressString(host);
    return named != null
        && (named.isLoopbackAddress()
            || named.equals(
                NetUtil.createInetAddressFromIpAddressString(request.req().getLocalAddr())));
  }

  /** A link from anywhere may open the page, and that is all. */
  private static boolean isFromAnotherSite(Context request) {
    String origin = header(request, "Origin");
    boolean opensPage =
        request.path().equals("/") && header(request, "Sec-Fetch-Mode").equals("navigate");
    return (!origin.isEmpty()
            && !origin.replaceFirst("^https?://", "").equalsIgnoreCase(header(request, "Host")))
        || (header(request, "Sec-Fetch-Site").endsWith("-site") && !opensPage);
  }

  private static byte[] givenPassword(Context request) {
    String login = header(request, "Authorization");
    try {
      String pair =
          login.toLowerCase(Locale.ROOT).startsWith(BASIC)
              ? new String(
                  Base64.getDecoder().decode(login.substring(BASIC.length()).strip()), UTF_8)
              : "";
      return pair.substring(pair.indexOf(':') + 1).getBytes(UTF_8);
    } catch (IllegalArgumentException notBase64) {
      return new byte[0];
    }
  }

  private static String header(Context request, String name) {
    return Objects.requireNonNullElse(request.header(name), "");
  }
}
