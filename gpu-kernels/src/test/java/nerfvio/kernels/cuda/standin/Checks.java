package nerfvio.kernels.cuda.standin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;

/**
 * Runs a class's checks together in one {@link GpuJvm}. Each check is a public method of a public
 * class, and takes an empty folder.
 */
public final class Checks {
  private static final String PASSED = "passed: ";

  private Checks() {}

  public static Stream<DynamicTest> run(GpuJvm jvm, Class<?> checks, Path folder) {
    String output = jvm.run(Checks.class, checks.getName(), folder).assertSuccess().output();
    return methods(checks).stream()
        .map(Method::getName)
        .map(name -> dynamicTest(name, () -> assertPassed(name, output)));
  }

  public static void main(String[] arguments) throws Exception {
    Class<?> checks = Class.forName(arguments[0]);
    for (Method method : methods(checks)) {
      Path folder = Files.createDirectory(Path.of(arguments[1], method.getName()));
      try {
        method.invoke(checks.getConstructor().newInstance(), folder);
        System.out.println(PASSED + method.getName());
      } catch (InvocationTargetException failure) {
        System.out.println("failed: " + method.getName());
        failure.getCause().printStackTrace(System.out);
      }
    }
  }

  private static void assertPassed(String name, String output) {
    assertThat(output.lines().anyMatch((PASSED + name)::equals))
        .withFailMessage(() -> output.substring(Math.max(0, output.indexOf("failed: " + name))))
        .isTrue();
  }

  private static List<Method> methods(Class<?> checks) {
    return Stream.of(checks.getDeclaredMethods())
        .filter(method -> Modifier.isPublic(method.getModifiers()))
        .sorted(Comparator.comparing(Method::getName))
        .toList();
  }
}
