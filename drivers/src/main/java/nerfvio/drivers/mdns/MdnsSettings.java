package nerfvio.drivers.mdns;

/** The {@code mdns.*} settings. */
public record MdnsSettings(boolean enabled) {
  public static final MdnsSettings DEFAULT = new MdnsSettings(false);
}
