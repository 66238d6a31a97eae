package nerfvio.device.page;

import java.io.IOException;
import java.util.concurrent.Semaphore;
import java.util.function.LongSupplier;
import nerfvio.estimator.sensor.Nanos;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/**
 * Limits the bodies of requests, whatever their route. An upload holds memory or the right to store
 * a map, so only a few run at once, and none may trickle in for ever.
 */
final class BodyLimits extends Handler.Wrapper {
  static final int MAX_UPLOADS = 4;
  private static final double GRACE_S = 30;
  private static final double MIN_BYTES_PER_S = 10_000;

  private final Semaphore uploads = new Semaphore(MAX_UPLOADS);
  private final LongSupplier clockNs;

  BodyLimits(LongSupplier clockNs) {
    this.clockNs = clockNs;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) throws Exception {
    if (HttpMethod.PUT.is(request.getMethod())) {
      if (!uploads.tryAcquire()) {
        response.setStatus(503);
        response.getHeaders().put(HttpHeader.CONTENT_TYPE, "application/json");
        String refusal = Replies.refusal("other uploads are running; try again").toString();
        Content.Sink.write(response, true, refusal, callback);
        return true;
      }
      Request.addCompletionListener(request, failure -> uploads.release());
    }
    return super.handle(new Timed(request), response, callback);
  }

  /** A body that stops altogether runs into the connection's idle time-out instead. */
  private final class Timed extends Request.Wrapper {
    private final long startNs = clockNs.getAsLong();
    private long bytes;

    Timed(Request request) {
      super(request);
    }

    @Override
    public Content.@Nullable Chunk read() {
      Content.Chunk chunk = super.read();
      if (chunk == null || chunk.isLast()) {
        return chunk;
      }
      bytes += chunk.remaining();
      if (clockNs.getAsLong() - startNs <= Nanos.ofSeconds(GRACE_S + bytes / MIN_BYTES_PER_S)) {
        return chunk;
      }
      chunk.release();
      return Content.Chunk.from(new IOException("it arrives at less than 10 kB/s"));
    }
  }
}
