package nerfvio.device.cli;

import static nerfvio.device.Invocation.nerfvio;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import nerfvio.drivers.Processes;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tag.TagDetector;
import nerfvio.estimator.tag.TagSighting;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TagsCommandTest {
  private static final int PIXELS_PER_MM = 5;

  @TempDir Path folder;

  @Test
  void popplerAndOpenCvReadThePrintedIdsAndSize() throws Exception {
    Path pdf = folder.resolve("tags.pdf");
    nerfvio("tags", "--ids=0-1, 586", "--size-mm=120.5", "--paper=letter", "--out", pdf)
        .assertSuccess();

    String complaints =
        Processes.run(
            "pdftoppm", "-gray", "-png", "-r", PIXELS_PER_MM * 25.4, pdf, folder.resolve("page"));
    List<Path> pages = Folders.list(folder).stream().filter(file -> !file.equals(pdf)).toList();
    Path script = Path.of(TagsCommandTest.class.getResource("read_tags.py").toURI());
    List<String[]> read =
        Processes.run(Processes.python("install-site", script, pages.toArray()))
            .lines()
            .map(line -> line.split(" ", -1))
            .toList();

    assertThat(complaints).doesNotContain("Syntax");
    assertThat(read).extracting(words -> words[0]).containsExactly("0", "1", "586");
    for (String[] words : read) {
      assertThat(Double.parseDouble(words[1]) / PIXELS_PER_MM).isCloseTo(120.5, within(0.4));
    }
    GreyImage last = ImageFiles.decode(Files.readAllBytes(pages.get(2))).downsampled(2);
    assertThat(new TagDetector().detect(last)).extracting(TagSighting::id).containsExactly(586);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "587 | 160 | t.pdf | 0 to 586",
        "3-1 | 160 | t.pdf | backwards",
        "1-3,2 | 160 | t.pdf | 2 twice",
        "1,,2 | 160 | t.pdf | numbers and ranges",
        "1 | 0.16 | t.pdf | 20 to 168 mm",
        "1 | NaN | t.pdf | 20 to 168 mm",
        "1 | 160 | t.png | must end in .pdf"
      })
  void badInputWritesNothing(String ids, String sideMm, String name, String message) {
    nerfvio("tags", "--ids", ids, "--size-mm", sideMm, "--out", folder.resolve(name))
        .assertBadInput(message);

    assertThat(folder).isEmptyDirectory();
  }
}
