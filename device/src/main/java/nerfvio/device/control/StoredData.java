package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.List;
import nerfvio.device.output.LogOutput;
import nerfvio.drivers.fieldlog.FieldLog;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.mqtt.Command;
import nerfvio.estimator.BadInputException;

/** Lists and deletes the box's recordings and field logs. Any thread may call it. */
public final class StoredData {
  private final SurveyRecordings recordings;
  private final LogOutput log;

  public StoredData(StateFolder folder, Surveyor surveyor, LogOutput log) {
    recordings = new SurveyRecordings(folder, surveyor);
    this.log = log;
  }

  public List<Command> commands() {
    return List.of(
        Command.query("list_recordings", (request, reply) -> listRecordings(reply)),
        Command.plain("delete_recording", request -> recordings.delete(request.oldName("name"))),
        Command.query("list_logs", (request, reply) -> listLogs(reply)),
        Command.plain("delete_log", request -> deleteLog(request.oldName("name"))));
  }

  public void listRecordings(ObjectNode reply) {
    ArrayNode list = reply.putArray("recordings");
    recordings.list().forEach(recording -> recording.addTo(list));
  }

  public void listLogs(ObjectNode reply) {
    ArrayNode list = reply.putArray("logs");
    log.files()
        .forEach(file -> StoredFile.of(nameOf(file), file, FieldLog.isOpen(file)).addTo(list));
  }

  /** Only a name that the folder lists is ever made into a path. */
  public Path logFile(String name) {
    return log.files().stream()
        .filter(file -> nameOf(file).equals(name))
        .findFirst()
        .orElseThrow(() -> new BadInputException("there is no log " + FileFaults.quote(name)));
  }

  private void deleteLog(String name) {
    Path file = logFile(name);
    require(
        !FieldLog.isOpen(file),
        "the log " + FileFaults.quote(name) + " is being written; stop it first");
    Folders.delete(file);
  }

  private static String nameOf(Path file) {
    return String.valueOf(file.getFileName());
  }
}
