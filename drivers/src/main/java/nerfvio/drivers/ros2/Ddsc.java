package nerfvio.drivers.ros2;

import com.sun.jna.Library;
import com.sun.jna.Pointer;
import org.jspecify.annotations.Nullable;

/**
 * The functions of Cyclone DDS's public C interface that the box uses. They are the same in every
 * release from 0.8 on. An entity is a positive handle, and a negative result is an error's code.
 */
@SuppressWarnings("IdentifierName")
interface Ddsc extends Library {
  int dds_create_domain(int domain, String config);

  int dds_create_participant(int domain, Pointer qos, @Nullable Pointer listener);

  int dds_create_topic(
      int participant,
      Pointer descriptor,
      String name,
      @Nullable Pointer qos,
      @Nullable Pointer listener);

  int dds_create_writer(int participant, int topic, Pointer qos, @Nullable Pointer listener);

  int dds_create_reader(
      int participant, int topic, @Nullable Pointer qos, @Nullable Pointer listener);

  int dds_delete(int entity);

  int dds_get_guid(int entity, byte[] guid);

  int dds_get_matched_subscriptions(int writer, @Nullable Pointer readers, long capacity);

  int dds_write(int writer, Pointer sample);

  int dds_take(int reader, Pointer samples, Pointer infos, long capacity, int maxSamples);

  int dds_return_loan(int reader, Pointer samples, int count);

  String dds_strretcode(int code);

  Pointer dds_create_qos();

  void dds_delete_qos(Pointer qos);

  void dds_qset_userdata(Pointer qos, byte[] value, long size);

  void dds_qset_reliability(Pointer qos, int kind, long maxBlockingNs);

  void dds_qset_history(Pointer qos, int kind, int depth);

  void dds_qset_durability(Pointer qos, int kind);

  void dds_qset_ignorelocal(Pointer qos, int kind);

  void dds_qset_writer_data_lifecycle(Pointer qos, byte autodispose);
}
