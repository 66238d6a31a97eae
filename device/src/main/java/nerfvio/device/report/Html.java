package nerfvio.device.report;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Objects;
import nerfvio.drivers.Release;

/** The pieces of markup that the page's parts share. */
public final class Html {
  private Html() {}

  static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }

  static String format(String template, Object... values) {
    return String.format(Locale.ROOT, template, values);
  }

  /** Returns a section with a heading. Only {@code content} is markup; the rest is escaped. */
  public static String section(String heading, String note, String content) {
    return format(
        "<section><h2>%s</h2><p>%s</p>\n%s</section>\n", escape(heading), escape(note), content);
  }

  /** One entry of a legend, in the colour of a style sheet's class. */
  public static String key(String style, String label) {
    return format("<span class=\"key %s\">%s</span>", style, escape(label));
  }

  public static String legend(String keys) {
    return "<div class=\"legend\">" + keys + "</div>\n";
  }

  /** Lays the content out side by side where the screen is wide enough. */
  public static String columns(String content) {
    return "<div class=\"columns\">" + content + "</div>\n";
  }

  /** Returns one of the headline figures at the top of the page. */
  static String figure(String label, String value) {
    return format("<div><dt>%s</dt><dd>%s</dd></div>\n", escape(label), escape(value));
  }

  /** Returns a page that needs no other file. The title is escaped; the rest is markup. */
  static String page(String title, String figures, String sections) {
    return format(
        """
        <!doctype html>
        <html lang="en"><head><meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
        <title>%1$s · nerfvio</title>
        <style>%2$s</style></head>
        <body><header><b>nerfvio %5$s</b><h1>%1$s</h1></header>
        <main><dl>%3$s</dl>
        %4$s</main></body></html>
        """,
        escape(title), styleSheet(), figures, sections, escape(Release.VERSION));
  }

  private static String styleSheet() {
    try (InputStream in = Objects.requireNonNull(Html.class.getResourceAsStream("report.css"))) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }
}
