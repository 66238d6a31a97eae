package nerfvio.device.page;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpResponseException;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import nerfvio.device.settings.DeviceSettings;
import nerfvio.drivers.access.CertificateStore;
import nerfvio.drivers.access.Logins;
import nerfvio.drivers.access.Role;

/** Decides who is answered. Every request passes it, whatever its route. */
final class AccessFilter {
  private static final String BASIC = "basic ";
  private static final String ROLE = "role";
  private static final String CERTIFICATE = "/certificate.pem";

  private final Logins logins;
  private final Set<String> names = new HashSet<>();
  private final Supplier<List<String>> announcedNames;

  AccessFilter(Logins logins, List<String> moreNames, Supplier<List<String>> announcedNames) {
    this.announcedNames = announcedNames;
    this.logins = logins;
    String own = DeviceSettings.hostName();
    Stream.concat(Stream.of("localhost", own, own + ".local"), moreNames.stream())
        .forEach(name -> names.add(name.strip().toLowerCase(Locale.ROOT)));
  }

  void addTo(RoutesConfig routes, CertificateStore certificates) {
    routes.before(this::check);
    routes.get(
        CERTIFICATE,
        request ->
            request
                .header("Content-Disposition", "attachment; filename=certificate.pem")
                .contentType("application/x-pem-file")
                .result(
                    certificates
                        .inUse()
                        .orElseThrow(() -> new HttpResponseException(404, "this box has no TLS"))
                        .pem()));
    // A browser has no other way to leave one Basic login for another.
    routes.get(
        "/login",
        request -> {
          if (roleOf(request) != Role.FULL) {
            throw challenge(request, "give the box's full password, with any user name");
          }
          request.redirect("./#settings");
        });
  }

  static Role roleOf(Context request) {
    return Objects.requireNonNullElse(request.attribute(ROLE), Role.READ_ONLY);
  }

  static void requireFullLogin(Context request) {
    if (roleOf(request) != Role.FULL) {
      throw new HttpResponseException(
          403, "this login is read-only; log in with the full password to change anything");
    }
  }

  private void check(Context request) {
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
    boolean looks =
        request.method().equals(HandlerType.GET) || request.method().equals(HandlerType.HEAD);
    // Every handshake shows the certificate, and a client wants it before it sends a password.
    if (looks && request.path().equals(CERTIFICATE)) {
      return;
    }
    request.attribute(ROLE, logIn(request));
    // Whether a command only looks depends on its body, so its route decides.
    if (!looks && !request.path().equals(ControlRoutes.COMMAND)) {
      requireFullLogin(request);
    }
  }

  private Role logIn(Context request) {
    InetAddress client =
        Objects.requireNonNullElse(
            NetUtil.createInetAddressFromIpAddressString(request.req().getRemoteAddr()),
            InetAddress.getLoopbackAddress());
    Logins.Attempt attempt = logins.logIn(client, givenPassword(request));
    if (attempt instanceof Logins.Session session) {
      return session.role();
    } else if (attempt instanceof Logins.Paused paused) {
      request.header("Retry-After", Long.toString(paused.seconds()));
      throw new HttpResponseException(429, paused.message());
    }
    throw challenge(request, "give the box's password, with any user name");
  }

  private static HttpResponseException challenge(Context request, String advice) {
    // A browser would hold a script's request until its user has answered the challenge.
    if (header(request, "X-Requested-With").isEmpty()) {
      request.header("WWW-Authenticate", "Basic realm=\"nerfvio\", charset=\"UTF-8\"");
    }
    return new HttpResponseException(401, advice);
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

  private static String givenPassword(Context request) {
    String login = header(request, "Authorization");
    try {
      String pair =
          login.toLowerCase(Locale.ROOT).startsWith(BASIC)
              ? new String(
                  Base64.getDecoder().decode(login.substring(BASIC.length()).strip()), UTF_8)
              : "";
      return pair.substring(pair.indexOf(':') + 1);
    } catch (IllegalArgumentException notBase64) {
      return "";
    }
  }

  private static String header(Context request, String name) {
    return Objects.requireNonNullElse(request.header(name), "");
  }
}
