package nerfvio.drivers.mavlink;

import static nerfvio.estimator.BadInputException.require;

import com.fazecast.jSerialComm.SerialPort;
import com.fazecast.jSerialComm.SerialPortInvalidPortException;
import java.io.File;
import java.io.IOException;
import nerfvio.estimator.sensor.Nanos;

/** An autopilot on a serial line, with 8 data bits, no parity, one stop bit and no flow control. */
record SerialEndpoint(String device, int baud) implements Endpoint {
  /** A slower line would carry under ten poses a second, and PX4 needs more than five. */
  private static final int MIN_BAUD = 38_400;

  private static final int BITS_PER_BYTE = 10;

  SerialEndpoint {
    require(baud >= MIN_BAUD, "the baud rate of mavlink.url must be at least " + MIN_BAUD);
  }

  @Override
  public Line open() throws IOException {
    File file = new File(device.contains("/") ? "/" : "/dev", device);
    if (!file.exists()) {
      throw new IOException("there is no such device");
    }
    if (!file.canRead() || !file.canWrite()) {
      throw new IOException("this user may not use the device; add it to the group dialout");
    }
    SerialPort port;
    try {
      port = SerialPort.getCommPort(file.getPath());
    } catch (SerialPortInvalidPortException | LinkageError fault) {
      throw new IOException("the serial library has failed: " + fault.getMessage(), fault);
    }
    port.setComPortParameters(baud, 8, SerialPort.ONE_STOP_BIT, SerialPort.NO_PARITY);
    port.setComPortTimeouts(
        SerialPort.TIMEOUT_READ_SEMI_BLOCKING | SerialPort.TIMEOUT_WRITE_BLOCKING, 0, 0);
    if (!port.openPort()) {
      throw new IOException(
          "it is no serial port, or another program has it (error "
              + port.getLastErrorCode()
              + ")");
    }
    return new Line(port.getInputStream(), port.getOutputStream(), port::closePort);
  }

  @Override
  public long transferNs(int bytes) {
    return Nanos.ofSeconds((double) bytes * BITS_PER_BYTE / baud);
  }
}
