package nerfvio.lab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.device.Invocation;
import nerfvio.device.cli.Cli;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

class HelpTest {
  @ParameterizedTest
  @MethodSource("commands")
  void everyHelpHasAnExampleOfItsOwnThatParses(String command) {
    String help =
        Invocation.nerfvio(
                (Object[]) (command + " --help").substring("nerfvio ".length()).split(" "))
            .assertSuccess()
            .out();
    List<String> examples =
        Arrays.stream(find(command).getCommandSpec().usageMessage().footer())
            .flatMap(footer -> footer.replace("%n", "\n").replace("&&", "\n").lines())
            .map(String::strip)
            .filter(line -> line.startsWith("nerfvio "))
            .toList();
    assertThat(help).contains("Example");
    assertThat(examples).anyMatch(example -> example.startsWith(command));
    for (String example : examples) {
      Cli.commandLine().parseArgs(example.substring("nerfvio ".length()).split(" +"));
    }
  }

  static Stream<String> commands() {
    return withSubcommands(Cli.commandLine())
        .map(command -> command.getCommandSpec().qualifiedName());
  }

  private static CommandLine find(String name) {
    return withSubcommands(Cli.commandLine())
        .filter(command -> command.getCommandSpec().qualifiedName().equals(name))
        .findFirst()
        .orElseThrow();
  }

  private static Stream<CommandLine> withSubcommands(CommandLine command) {
    return Stream.concat(
        Stream.of(command),
        command.getSubcommands().values().stream().flatMap(HelpTest::withSubcommands));
  }
}
