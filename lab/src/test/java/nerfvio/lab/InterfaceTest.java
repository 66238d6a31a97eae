package nerfvio.lab;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import nerfvio.device.Released;
import nerfvio.device.cli.Cli;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;

/** All that release 1.0 offered is still there, and a caller needs to give nothing more. */
class InterfaceTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Set<String> INPUTS = Set.of("command", "wheel", "fix-request");

  @Test
  void theCommandLineOnlyGrows() throws IOException {
    List<String> released = Released.lines("command-line.txt");
    List<String> now = arguments(Cli.commandLine()).toList();
    // This file becomes the next release's snapshot.
    Files.write(Path.of("target/command-line.txt"), now);

    assertThat(now).containsAll(released);
    assertThat(now)
        .filteredOn(line -> line.endsWith(" required"))
        .filteredOn(
            line ->
                released.stream().anyMatch(old -> old.startsWith(line.replaceFirst(":.*", ":"))))
        .isSubsetOf(released);
  }

  @ParameterizedTest
  @ValueSource(strings = {"command", "fix-request", "fix", "pose", "reply", "status", "wheel"})
  void aSchemaOnlyGrows(String name) throws IOException {
    List<String> released = facts(Released.file("schemas/" + name + ".json"));
    List<String> now = facts(Path.of("../docs/schemas", name + ".json"));

    assertThat(now).containsAll(released);
    if (INPUTS.contains(name)) {
      assertThat(now).filteredOn(fact -> isNewDemand(fact, released)).isEmpty();
    }
  }

  @Test
  void resultsKeepTheirFields(@TempDir Path folder) throws IOException {
    Path truth = Released.file("trip-truth.txt");
    nerfvio("run", Released.file("trip.mcap"), "--out", folder).assertSuccess();
    List<String> now = new ArrayList<>();
    addFacts("stats.json", JSON.readTree(folder.resolve("stats.json").toFile()), now);
    addFacts("eval", JSON.readTree(nerfvio("eval", truth, truth, "--json").out()), now);
    String located =
        nerfvio("locate", "--map", Released.file("room.nvmap"), Released.file("photo.png")).out();
    addFacts("locate", JSON.readTree(located), now);
    now.replaceAll(fact -> fact.replaceFirst(" = .*", ""));

    assertThat(now).containsAll(Released.lines("results.txt"));
    assertThat(folder.toFile().list()).contains("trajectory.txt", "poses.jsonl", "report.html");
  }

  @Test
  void theVersionIsTheBuilds() throws IOException {
    String version =
        Files.readString(Path.of("../pom.xml")).replaceFirst("(?s).*?<version>(.*?)<.*", "$1");

    assertThat(nerfvio("--version").out().strip()).isEqualTo("nerfvio " + version);
  }

  private static Stream<String> arguments(CommandLine command) {
    String name = command.getCommandSpec().qualifiedName();
    return Stream.concat(
        command.getCommandSpec().args().stream()
            .flatMap(InterfaceTest::forms)
            .map(form -> name + ": " + form)
            .sorted(),
        command.getSubcommands().values().stream().flatMap(InterfaceTest::arguments));
  }

  /** Returns one line for each name and each choice, so that either list may grow. */
  private static Stream<String> forms(ArgSpec argument) {
    Stream<String> names =
        argument instanceof OptionSpec option
            ? Stream.of(option.names())
            : Stream.of(argument.paramLabel());
    Class<?> type = argument.auxiliaryTypes()[0];
    List<String> values =
        type.isEnum()
            ? Arrays.stream(type.getEnumConstants())
                .map(choice -> "=" + choice.toString().toLowerCase(Locale.ROOT))
                .toList()
            : List.of(" takes " + argument.arity());
    String traits =
        (argument.isMultiValue() && !argument.hideParamSyntax() ? " repeatable" : "")
            + (argument.required() ? " required" : "");
    return names.flatMap(name -> values.stream().map(value -> name + value + traits));
  }

  /** A limit is harmless only on a field that is new itself, or on a new command. */
  private static boolean isNewDemand(String fact, List<String> released) {
    Matcher limit =
        Pattern.compile("(.*)/(required|pattern|const|(?:exclusiveM|m)(?:in|ax)\\w*) = .*")
            .matcher(fact);
    return limit.matches()
        && !released.contains(fact)
        && !fact.startsWith("/allOf/")
        && released.stream().anyMatch(old -> old.startsWith(limit.group(1) + "/"));
  }

  private static List<String> facts(Path schema) throws IOException {
    List<String> facts = new ArrayList<>();
    addFacts("", JSON.readTree(schema.toFile()), facts);
    return facts;
  }

  /** Adds each leaf with its path. Arrays count as sets, and descriptions are left out. */
  private static void addFacts(String path, JsonNode node, List<String> facts) {
    if (node.isArray()) {
      node.forEach(item -> addFacts(path, item, facts));
    } else if (node.isObject()) {
      node.properties().stream()
          .filter(field -> !field.getKey().equals("description"))
          .forEach(field -> addFacts(path + "/" + field.getKey(), field.getValue(), facts));
    } else {
      facts.add(path + " = " + node);
    }
  }
}
