package nerfvio.drivers;

import java.util.List;

/**
 * What a camera says of itself. A text that it does not give is empty.
 *
 * @param usb the USB version of its connection, such as 3.2 or 2.1
 */
public record DeviceInfo(
    String name,
    String serial,
    String firmware,
    String usb,
    List<Integer> gyroRatesHz,
    List<Integer> accelRatesHz) {
  public boolean onUsb2() {
    return usb.startsWith("2");
  }

  public String describe() {
    return name + " " + serial + ", firmware " + firmware + ", USB " + usb;
  }
}
