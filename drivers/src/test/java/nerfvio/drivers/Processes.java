package nerfvio.drivers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import nerfvio.drivers.files.Folders;
import nerfvio.estimator.testing.Prerequisites;
import org.opentest4j.TestAbortedException;

/** Runs the real programs that tests check against, and waits for what happens elsewhere. */
public final class Processes {
  /** Only a failing test waits this long. */
  public static final Duration PATIENCE = Duration.ofSeconds(60);

  private static final Pattern PYTHON_IMPORT =
      Pattern.compile("(?m)^(import |from \\S+ import )(\\([^)]*\\)|.*)");
  private static final Pattern NODE_IMPORT = Pattern.compile("require\\(\"[^\"]+\"\\);");

  private Processes() {}

  public static ProcessBuilder command(String program, Object... arguments) {
    String path = program.startsWith("/") ? program : Prerequisites.tool(program).toString();
    return withArguments(new ProcessBuilder(path), arguments);
  }

  /** A second JVM that runs a main class of the tests. */
  public static ProcessBuilder java(Class<?> main, Object... arguments) {
    return command(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        Stream.concat(
                Stream.of(
                    "-XX:TieredStopAtLevel=1",
                    "-XX:+UseSerialGC",
                    "-cp",
                    System.getProperty("java.class.path"),
                    main.getName()),
                Stream.of(arguments))
            .toArray());
  }

  /**
   * The command in a mount namespace of its own, after a shell script has set that up. The script
   * gets the folder as {@code $1}. No root is needed.
   */
  public static ProcessBuilder withMounts(String script, Path folder, ProcessBuilder inner) {
    requireNamespaces(folder);
    List<Object> words = new ArrayList<>(List.of("--map-root-user", "--mount", "bash", "-ec"));
    words.addAll(List.of(script + "\nshift; exec \"$@\"", "bash", folder));
    words.addAll(inner.command());
    return command("unshare", words.toArray());
  }

  public static void requireNamespaces(Path folder) {
    if (!succeeds(
        command("unshare", "--map-root-user", "--mount", "mount", "-t", "tmpfs", "none", folder))) {
      Prerequisites.missing("this user may not mount in a namespace of its own");
    }
  }

  /**
   * Runs a script with Debian's own Python, which is the one that sees Debian's packages. Every
   * top-level import of the script is a prerequisite, which {@code .ci/installer} installs.
   */
  public static ProcessBuilder python(String installer, Path script, Object... arguments) {
    String python = Prerequisites.tool("/usr/bin/python3").toString();
    requireImports(command(python, "-c", matches(PYTHON_IMPORT, script)), script, installer);
    return withArguments(command(python, script), arguments);
  }

  /** Runs a script with Node.js. Every module that the script requires is a prerequisite. */
  public static ProcessBuilder node(Path script, Object... arguments) {
    String modules = Prerequisites.installed("node/node_modules", "install-formats").toString();
    ProcessBuilder imports = command("node", "-e", matches(NODE_IMPORT, script));
    imports.environment().put("NODE_PATH", modules);
    requireImports(imports, script, "install-formats");
    ProcessBuilder node = withArguments(command("node", script), arguments);
    node.environment().put("NODE_PATH", modules);
    return node;
  }

  private static String matches(Pattern pattern, Path script) {
    try {
      return pattern
          .matcher(Files.readString(script))
          .results()
          .map(MatchResult::group)
          .collect(Collectors.joining("\n"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void requireImports(ProcessBuilder imports, Path script, String installer) {
    try {
      run(imports);
    } catch (AssertionError failed) {
      Prerequisites.missing(
          "%s lacks a module that .ci/%s installs: %s"
              .formatted(script.getFileName(), installer, failed.getMessage()));
    }
  }

  private static ProcessBuilder withArguments(ProcessBuilder command, Object... arguments) {
    Stream.of(arguments).map(String::valueOf).forEach(command.command()::add);
    return command;
  }

  /** The output of a program that must succeed. */
  public static String run(String program, Object... arguments) {
    return run(command(program, arguments));
  }

  public static String run(ProcessBuilder command) {
    try {
      Process process = command.redirectErrorStream(true).start();
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      assertThat(process.onExit().join().exitValue()).as(output).isZero();
      return output;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The lowest nice value among the threads of each name, as the kernel has them. */
  public static Map<String, Integer> niceValues(ProcessHandle process) {
    Map<String, Integer> values = new HashMap<>();
    for (Path task : Folders.list(Path.of("/proc/" + process.pid(), "task"))) {
      try {
        String stat = Files.readString(task.resolve("stat"));
        int end = stat.lastIndexOf(')');
        int nice = Integer.parseInt(stat.substring(end + 2).split(" ", -1)[16]);
        values.merge(stat.substring(stat.indexOf('(') + 1, end), nice, Math::min);
      } catch (IOException ended) {
        // A thread may end while the others are read.
      }
    }
    return values;
  }

  public static boolean succeeds(ProcessBuilder command) {
    try {
      return command
              .redirectErrorStream(true)
              .redirectOutput(ProcessBuilder.Redirect.DISCARD)
              .start()
              .onExit()
              .join()
              .exitValue()
          == 0;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns as soon as the condition holds. */
  public static void eventually(Callable<Boolean> condition) {
    long startNs = System.nanoTime();
    try {
      while (!condition.call()) {
        assertThat(System.nanoTime() - startNs).as("ns waited").isLessThan(PATIENCE.toNanos());
        Thread.sleep(25);
      }
    } catch (TestAbortedException lacksAPrerequisite) {
      throw lacksAPrerequisite;
    } catch (Exception e) {
      throw new AssertionError(e);
    }
  }
}
