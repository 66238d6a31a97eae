package nerfvio.drivers.broker;

import io.netty.buffer.ByteBufUtil;

/** The rules of MQTT 3.1.1, section 4.7, for topics and filters. Nothing here recurses. */
final class TopicFilters {
  private TopicFilters() {}

  static boolean isTopic(String topic) {
    return isWithinLimits(topic) && topic.indexOf('+') < 0 && topic.indexOf('#') < 0;
  }

  static boolean isFilter(String filter) {
    if (!isWithinLimits(filter)) {
      return false;
    }
    for (int i = 0; i < filter.length(); i++) {
      char sign = filter.charAt(i);
      boolean isLast = i == filter.length() - 1;
      boolean isWholeLevel =
          (i == 0 || filter.charAt(i - 1) == '/') && (isLast || filter.charAt(i + 1) == '/');
      if ((sign == '+' && !isWholeLevel) || (sign == '#' && !(isWholeLevel && isLast))) {
        return false;
      }
    }
    return true;
  }

  /** Both must be valid. */
  static boolean matches(String filter, String topic) {
    if (topic.startsWith("$") && !filter.startsWith("$")) {
      return false;
    }
    int inTopic = 0;
    for (int inFilter = 0; inFilter < filter.length(); inFilter++) {
      char sign = filter.charAt(inFilter);
      if (sign == '#') {
        return true;
      } else if (sign == '+') {
        int slash = topic.indexOf('/', inTopic);
        inTopic = slash < 0 ? topic.length() : slash;
      } else if (inTopic == topic.length()) {
        // The filter a/# also matches the topic a.
        return filter.startsWith("/#", inFilter);
      } else if (sign != topic.charAt(inTopic++)) {
        return false;
      }
    }
    return inTopic == topic.length();
  }

  private static boolean isWithinLimits(String name) {
    return !name.isEmpty()
        && ByteBufUtil.utf8Bytes(name) <= BrokerLimits.NAME_BYTES
        && name.indexOf(0) < 0
        && name.chars().filter(sign -> sign == '/').count() < BrokerLimits.TOPIC_LEVELS;
  }
}
