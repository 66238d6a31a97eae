package nerfvio.device.page;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.http.Context;

/** The forms in which the page's routes answer. */
final class Replies {
  private Replies() {}

  static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }

  static void json(Context request, JsonNode body) {
    json(request, bytes(body));
  }

  static void json(Context request, byte[] body) {
    request.contentType("application/json").result(body);
  }

  static byte[] bytes(JsonNode json) {
    return json.toString().getBytes(UTF_8);
  }

  static void refuse(Context request, int status, String why) {
    json(request.status(status), refusal(why));
  }

  static ObjectNode refusal(String why) {
    return object().put("ok", false).put("error", why);
  }

  /** Adds the values to the nearest thousandth, which is all that a screen can show. */
  static ArrayNode rounded(ArrayNode array, double... values) {
    for (double value : values) {
      array.add(Math.rint(1e3 * value) / 1e3);
    }
    return array;
  }
}
