package nerfvio.drivers.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.drivers.access.Logins.Paused;
import nerfvio.drivers.access.Logins.Refused;
import nerfvio.drivers.access.Logins.Session;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.BadInputException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LoginsTest {
  @TempDir Path folder;
  private long nowNs;
  private Logins logins;

  @BeforeEach
  void open() throws IOException {
    Files.writeString(folder.resolve("full"), "driver\n");
    Files.writeString(folder.resolve("guest"), "watcher\r\n");
    logins = new Logins(Optional.of(file("full")), Optional.of(file("guest")), () -> nowNs);
  }

  @Test
  void thePasswordDecidesTheRole() throws IOException {
    assertThat(session("driver").role()).isEqualTo(Role.FULL);
    assertThat(session("watcher").role()).isEqualTo(Role.READ_ONLY);
    assertThat(logins.logIn(client(1), "drive")).isEqualTo(new Refused());
    assertThat(logins.logIn(client(1), "")).isEqualTo(new Refused());

    logins = new Logins(Optional.empty(), Optional.empty(), () -> nowNs);
    assertThat(session("").role()).isEqualTo(Role.FULL);
    assertThat(session("anything").isValid()).isTrue();
  }

  @Test
  void anEditedFileEndsOnlyItsOwnSessions() throws IOException {
    Session driver = session("driver");
    Session watcher = session("watcher");

    Files.writeString(folder.resolve("full"), "DRIVER\n");
    assertThat(driver.isValid()).isFalse();
    assertThat(watcher.isValid()).isTrue();
    assertThat(session("DRIVER").role()).isEqualTo(Role.FULL);

    Files.delete(folder.resolve("guest"));
    assertThat(watcher.isValid()).isFalse();
    Files.writeString(folder.resolve("full"), "");
    assertThat(logins.logIn(client(1), "")).isEqualTo(new Refused());
    assertThat(logins.logIn(client(1), "DRIVER")).isEqualTo(new Refused());
  }

  @Test
  void aChangedPasswordIsPrivateAndHoldsUntilTheOwnerWritesAnother() throws IOException {
    Session before = session("driver");

    file("full").change("grüne Wiese: 7");

    assertThat(before.isValid()).isFalse();
    assertThat(session("grüne Wiese: 7").role()).isEqualTo(Role.FULL);
    assertThat(folder.resolve("full")).hasContent("driver");
    Path secrets = folder.resolve("state/secrets");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(secrets)))
        .isEqualTo("rwx------");
    assertThat(Files.getPosixFilePermissions(Folders.list(secrets).get(0)))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));

    Files.writeString(folder.resolve("full"), "rescued\n");
    assertThat(file("full").read()).isEqualTo("rescued");
    Files.writeString(folder.resolve("full"), "driver\n");
    assertThat(file("full").read()).isEqualTo("driver");
  }

  @Test
  void aBadNewPasswordIsRefusedWithoutBeingShown() {
    for (String bad : List.of("shorty", "two\nlines long", "y".repeat(129), "half a \ud83d pair")) {
      assertThatThrownBy(() -> file("full").change(bad))
          .isInstanceOf(BadInputException.class)
          .hasMessageNotContaining(bad);
    }
    assertThat(file("full").read()).isEqualTo("driver");
  }

  @Test
  void aMissingReadOnlyFileClosesOnlyThatLogin() throws IOException {
    Files.delete(folder.resolve("guest"));
    Logins restarted = new Logins(Optional.of(file("full")), Optional.of(file("guest")), () -> 0);

    assertThat(restarted.logIn(client(1), "watcher")).isInstanceOf(Logins.Refused.class);
    assertThat(restarted.logIn(client(1), "driver")).isInstanceOf(Session.class);
  }

  @Test
  void aSharedPasswordNeverGivesFullAccess() throws IOException {
    Files.writeString(folder.resolve("full"), "watcher\n");

    assertThat(session("watcher").role()).isEqualTo(Role.READ_ONLY);
    assertThatThrownBy(
            () -> new Logins(Optional.of(file("full")), Optional.of(file("guest")), () -> 0))
        .hasMessageContaining("must differ");
    assertThatThrownBy(() -> new Logins(Optional.empty(), Optional.of(file("guest")), () -> 0))
        .hasMessageContaining("needs a full login");
  }

  @Test
  void wrongPasswordsPauseOnlyTheirAddressForLongerEachTime() throws IOException {
    guess(1, 4);
    assertThat(logins.logIn(client(1), "watcher")).isInstanceOf(Session.class);
    List<Long> pausesS = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      logins.logIn(client(1), "another guess " + i);
      Paused paused = (Paused) logins.logIn(client(1), "driver");
      assertThat(logins.logIn(client(2), "driver")).isInstanceOf(Session.class);
      pausesS.add(paused.seconds());
      nowNs += paused.remaining().toNanos();
      assertThat(logins.logIn(client(1), "driver")).isInstanceOf(Session.class);
    }
    assertThat(pausesS).containsExactly(5L, 10L, 20L, 40L, 80L, 160L, 300L, 300L);

    nowNs += Duration.ofMinutes(30).toNanos();
    guess(1, 4);
    assertThat(logins.logIn(client(1), "driver")).isInstanceOf(Session.class);
  }

  @Test
  void anOldPasswordThatIsSentAgainAndAgainPausesNobody() throws IOException {
    for (int i = 0; i < 50; i++) {
      logins.logIn(client(1), "the old one");
      logins.logIn(client(1), "");
    }
    assertThat(logins.logIn(client(1), "driver")).isInstanceOf(Session.class);
  }

  @Test
  void onlyTheLatestGuessersAreRemembered() throws IOException {
    guess(0, 5);
    for (int i = 1; i < LoginPauses.MAX_CLIENTS; i++) {
      guess(i, 1);
    }
    assertThat(logins.logIn(client(0), "driver")).isInstanceOf(Paused.class);
    guess(LoginPauses.MAX_CLIENTS, 1);
    assertThat(logins.logIn(client(0), "driver")).isInstanceOf(Session.class);
  }

  private void guess(int client, int times) throws IOException {
    for (int i = 0; i < times; i++) {
      assertThat(logins.logIn(client(client), "guess " + i)).isEqualTo(new Refused());
    }
  }

  private Session session(String password) throws IOException {
    return (Session) logins.logIn(client(1), password);
  }

  private PasswordFile file(String name) {
    return new PasswordFile(folder.resolve(name), folder.resolve("state"));
  }

  private static InetAddress client(int number) throws IOException {
    return InetAddress.getByAddress(new byte[] {127, 0, (byte) (number >> 8), (byte) number});
  }
}
