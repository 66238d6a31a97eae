package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import nerfvio.device.print.Paper;
import nerfvio.device.print.TagSheets;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.estimator.tag.TagFamily;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "tags",
    description = "Writes AprilTags (36h11) to scale as a PDF, to hang up before a survey.",
    sortOptions = false,
    footer = "%nExample:%n  nerfvio tags --ids 0-9 --out tags.pdf")
final class TagsCommand extends Subcommand {
  private static final Pattern RANGE =
      Pattern.compile("\\s*(\\d{1,9})\\s*(?:[-–]\\s*(\\d{1,9})\\s*)?");

  @Option(
      names = "--ids",
      required = true,
      paramLabel = "IDS",
      description = "From 0 to 586, such as 0-9,20. Hang each id only once in a site.")
  private String idList;

  @Option(names = "--out", required = true, paramLabel = "FILE", description = "The .pdf file.")
  private Path pdf;

  @Option(
      names = "--size-mm",
      paramLabel = "MM",
      description = "The black square's side; default: 160.")
  private double sideMm = 160;

  @Option(
      names = "--paper",
      paramLabel = "PAPER",
      description = "a4, a3, a2, letter or tabloid; default: a4.")
  private Paper paper = Paper.A4;

  @Override
  protected void run(Settings settings) {
    require(
        pdf.toString().toLowerCase(Locale.ROOT).endsWith(".pdf"),
        pdf + ": the tags are written as a PDF, so the name must end in .pdf");
    List<Integer> ids = ids();
    byte[] bytes = new TagSheets(paper, sideMm).pdf(ids);
    AtomicFile.write(pdf, stream -> stream.write(bytes));
    out()
        .println(
            pdf
                + ": "
                + ids.size()
                + (ids.size() == 1 ? " page" : " pages")
                + "; print at 100%, not to fit");
  }

  private List<Integer> ids() {
    List<Integer> ids = new ArrayList<>();
    for (String part : idList.split(",", -1)) {
      Matcher range = RANGE.matcher(part);
      require(
          range.matches(),
          "--ids takes numbers and ranges, such as 0-9,20, not " + FileFaults.quote(part));
      int first = TagFamily.requireId(Integer.parseInt(range.group(1)));
      int last = TagFamily.requireId(Integer.parseInt(range.group(range.group(2) == null ? 1 : 2)));
      require(first <= last, "--ids: the range " + part.strip() + " runs backwards");
      for (int id = first; id <= last; id++) {
        require(
            !ids.contains(id), "--ids names " + id + " twice, and a site may hold it only once");
        ids.add(id);
      }
    }
    return ids;
  }
}
