package nerfvio.device.plugin;

import java.util.Comparator;
import java.util.List;
import java.util.ServiceLoader;

/** Finds the implementations that modules on the class path list in {@code META-INF/services}. */
public final class Plugins {
  private Plugins() {}

  /**
   * Returns a new instance of each implementation, sorted by class name, so that the order of the
   * class path changes nothing. Each call searches the class path: keep the result.
   */
  public static <T> List<T> load(Class<T> service) {
    return ServiceLoader.load(service, service.getClassLoader()).stream()
        .sorted(Comparator.comparing(provider -> provider.type().getName()))
        .map(ServiceLoader.Provider::get)
        .toList();
  }
}
