package nerfvio.device.admin;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.access.Logins;
import nerfvio.drivers.access.PasswordFile;
import nerfvio.drivers.mqtt.CommandRequest;
import nerfvio.drivers.mqtt.CommandRequest.Via;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The command {@code set_password}. It asks for the full password, since another's broker may let
 * anybody publish, and it acts on those of the box's servers that have that password.
 */
final class PasswordChange {
  private static final Logger LOG = LoggerFactory.getLogger(PasswordChange.class);

  private static final class Server {
    final String name;
    final PasswordFile full;
    final Optional<PasswordFile> readOnly;

    /** A command has no address, so all that come by one way share one pause. */
    final Map<Via, Logins> guesses = new EnumMap<>(Via.class);

    Server(String name, PasswordFile full, Optional<PasswordFile> readOnly) {
      this.name = name;
      this.full = full;
      this.readOnly = readOnly;
    }
  }

  private final Path stateFolder;
  private final LongSupplier clockNs;
  private final List<Server> servers = new ArrayList<>();

  PasswordChange(Settings settings, LongSupplier clockNs) {
    this.clockNs = clockNs;
    stateFolder = settings.device().stateFolder();
    if (settings.http().hasPage()) {
      add("page", settings.http().passwordFile(), settings.http().readOnlyPasswordFile());
    }
    if (settings.mqtt().url().isEmpty()) {
      add("broker", settings.mqtt().passwordFile(), settings.mqtt().readOnlyPasswordFile());
    }
  }

  void carryOut(CommandRequest request, ObjectNode reply) {
    String login = request.optionalText("login").orElse("full");
    require(login.equals("full") || login.equals("read_only"), "login must be full or read_only");
    boolean isFull = login.equals("full");
    String fresh = request.text("new_password");
    List<Server> chosen = new ArrayList<>(withPassword(request));
    chosen.removeIf(server -> !isFull && server.readOnly.isEmpty());
    require(!chosen.isEmpty(), "there is no read-only login; name a file for it in the settings");
    for (Server server : chosen) {
      Optional<PasswordFile> other = isFull ? server.readOnly : Optional.of(server.full);
      require(
          other.filter(file -> holds(file, fresh)).isEmpty(),
          "the full and the read-only password must differ");
    }
    chosen.forEach(server -> (isFull ? server.full : server.readOnly.orElseThrow()).change(fresh));
    List<String> names = chosen.stream().map(server -> server.name).toList();
    names.forEach(reply.putArray("servers")::add);
    LOG.info("The {} password is changed for: {}", login, String.join(", ", names));
  }

  private List<Server> withPassword(CommandRequest request) {
    require(
        !servers.isEmpty(), "the box asks for no password; name a file for one in the settings");
    String given = request.text("password");
    List<Logins.Attempt> attempts =
        servers.stream().map(server -> logIn(server, request.via(), given)).toList();
    List<Server> opened = new ArrayList<>();
    for (int i = 0; i < servers.size(); i++) {
      if (attempts.get(i) instanceof Logins.Paused paused) {
        throw new BadInputException(paused.message());
      } else if (attempts.get(i) instanceof Logins.Session) {
        opened.add(servers.get(i));
      }
    }
    require(!opened.isEmpty(), "password is not the box's present full password");
    return opened;
  }

  private Logins.Attempt logIn(Server server, Via via, String password) {
    return server
        .guesses
        .computeIfAbsent(
            via, any -> new Logins(Optional.of(server.full), Optional.empty(), clockNs))
        .logIn(InetAddress.getLoopbackAddress(), password);
  }

  /** A login whose file is gone has no password. */
  private static boolean holds(PasswordFile file, String password) {
    try {
      return file.read().equals(password);
    } catch (BadInputException unreadable) {
      return false;
    }
  }

  private void add(String name, Optional<Path> full, Optional<Path> readOnly) {
    full.ifPresent(
        file ->
            servers.add(
                new Server(
                    name,
                    new PasswordFile(file, stateFolder),
                    readOnly.map(path -> new PasswordFile(path, stateFolder)))));
  }
}
