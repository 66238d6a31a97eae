package nerfvio.drivers.broker;

import java.net.InetAddress;
import java.util.Map;
import nerfvio.drivers.access.Logins;
import nerfvio.drivers.access.Role;

/**
 * Who may use the broker. MQTT has user names, so each password counts only with its role's name.
 *
 * @param userNames has each role that has a password
 */
public record BrokerLogins(Logins passwords, Map<Role, String> userNames) {
  /** Reads the password files, so the broker's own thread must not call it. */
  Logins.Attempt logIn(InetAddress client, String userName, String password) {
    if (passwords.isOpen() || password.isEmpty()) {
      return passwords.logIn(client, password);
    }
    // No password has two lines, so an unknown name counts as one more wrong guess.
    Logins.Attempt attempt =
        passwords.logIn(
            client, userNames.containsValue(userName) ? password : userName + "\n" + password);
    return attempt instanceof Logins.Session session
            && !userName.equals(userNames.get(session.role()))
        ? new Logins.Refused()
        : attempt;
  }
}
