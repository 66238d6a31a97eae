package nerfvio.drivers.network;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.UnknownHostException;

/**
 * One file from an HTTP server. No redirection is followed, since it could lead to a server that
 * nobody has named.
 */
public record HttpDownload(HttpURLConnection connection, long bytes) implements AutoCloseable {
  private static final int CONNECT_MS = 10_000;
  private static final int SILENCE_MS = 30_000;

  /** Returns once the headers have come. Each failure's message names its cause. */
  public static HttpDownload open(URI url) throws IOException {
    HttpURLConnection connection = (HttpURLConnection) url.toURL().openConnection();
    connection.setConnectTimeout(CONNECT_MS);
    connection.setReadTimeout(SILENCE_MS);
    connection.setInstanceFollowRedirects(false);
    connection.setRequestProperty("Accept", "*/*");
    connection.setRequestProperty("User-Agent", "nerfvio");
    try {
      int status = connection.getResponseCode();
      if (status != HttpURLConnection.HTTP_OK) {
        throw new IOException(
            "the server answers with status "
                + status
                + (status / 100 == 3 ? ", and no redirection is followed" : ""));
      }
      if (connection.getContentLengthLong() < 0) {
        throw new IOException("the server does not state the file's length");
      }
      return new HttpDownload(connection, connection.getContentLengthLong());
    } catch (UnknownHostException unknown) {
      throw new IOException("no address is known for " + url.getHost(), unknown);
    } catch (IOException failure) {
      connection.disconnect();
      throw failure;
    }
  }

  public InputStream content() throws IOException {
    return connection.getInputStream();
  }

  @Override
  public void close() {
    connection.disconnect();
  }
}
