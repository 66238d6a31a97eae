package nerfvio.drivers.bag;

/**
 * A handle that reads one message on demand, from any thread. It is small, so lists of handles are
 * cheap.
 */
@FunctionalInterface
public interface Message {
  Bytes read();
}
