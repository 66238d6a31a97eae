// A DDS participant on Fast DDS, the default of ROS 2, which carries payloads without reading them.
// Its arguments are the domain and its lease in seconds, which for a ROS node is 20.
// It obeys these lines, in which QOS is reliable, lossy or latched:
//   subscribe TOPIC TYPE QOS | advertise TOPIC TYPE QOS | write TOPIC HEX
// It prints these:
//   data TOPIC WALL_NS HEX | matched TOPIC | participant GUID USER_DATA
//   writer|reader TOPIC TYPE GUID USER_DATA
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>

#include <chrono>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/domain/DomainParticipantListener.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <iostream>
#include <map>
#include <mutex>

namespace {
using namespace eprosima::fastdds::dds;
namespace rtps = eprosima::fastrtps::rtps;
using Payload = std::vector<uint8_t>;

void Print(const std::string& line) {
  static std::mutex lock;
  std::lock_guard<std::mutex> held(lock);
  std::cout << line << std::endl;
}

std::string Hex(const uint8_t* bytes, size_t count) {
  std::string text;
  for (size_t i = 0; i < count; i++) {
    text += {"0123456789abcdef"[bytes[i] >> 4], "0123456789abcdef"[bytes[i] & 15]};
  }
  return text;
}

std::string Describe(const rtps::GUID_t& guid, const Payload& user_data) {
  return Hex(guid.guidPrefix.value, 12) + Hex(guid.entityId.value, 4) + " " +
         std::string(user_data.begin(), user_data.end());
}

class RawType : public TopicDataType {
 public:
  explicit RawType(const std::string& name) {
    setName(name.c_str());
    m_typeSize = 4096;
    m_isGetKeyDefined = false;
  }
  bool serialize(void* data, rtps::SerializedPayload_t* out) override {
    const Payload& bytes = *static_cast<Payload*>(data);
    std::copy(bytes.begin(), bytes.end(), out->data);
    out->length = bytes.size();
    return true;
  }
  bool deserialize(rtps::SerializedPayload_t* in, void* data) override {
    static_cast<Payload*>(data)->assign(in->data, in->data + in->length);
    return true;
  }
  std::function<uint32_t()> getSerializedSizeProvider(void* data) override {
    return [data] { return static_cast<Payload*>(data)->size(); };
  }
  void* createData() override { return new Payload(); }
  void deleteData(void* data) override { delete static_cast<Payload*>(data); }
  bool getKey(void*, rtps::InstanceHandle_t*, bool) override { return false; }
};

class Printer : public DomainParticipantListener {
  void on_data_available(DataReader* reader) override {
    Payload bytes;
    SampleInfo info;
    while (reader->take_next_sample(&bytes, &info) == ReturnCode_t::RETCODE_OK) {
      std::chrono::nanoseconds now = std::chrono::system_clock::now().time_since_epoch();
      if (info.valid_data) {
        Print("data " + reader->get_topicdescription()->get_name() + " " +
              std::to_string(now.count()) + " " + Hex(bytes.data(), bytes.size()));
      }
    }
  }
  void on_publication_matched(DataWriter* writer, const PublicationMatchedStatus& now) override {
    if (now.current_count_change > 0) Print("matched " + writer->get_topic()->get_name());
  }
  void on_participant_discovery(DomainParticipant*, rtps::ParticipantDiscoveryInfo&& it) override {
    if (it.status == rtps::ParticipantDiscoveryInfo::DISCOVERED_PARTICIPANT) {
      Print("participant " + Describe(it.info.m_guid, it.info.m_userData.getValue()));
    }
  }
  void on_publisher_discovery(DomainParticipant*, rtps::WriterDiscoveryInfo&& it) override {
    if (it.status == rtps::WriterDiscoveryInfo::DISCOVERED_WRITER) PrintEndpoint("writer", it.info);
  }
  void on_subscriber_discovery(DomainParticipant*, rtps::ReaderDiscoveryInfo&& it) override {
    if (it.status == rtps::ReaderDiscoveryInfo::DISCOVERED_READER) PrintEndpoint("reader", it.info);
  }
  template <class Endpoint>
  static void PrintEndpoint(const std::string& kind, const Endpoint& it) {
    Print(kind + " " + it.topicName().to_string() + " " + it.typeName().to_string() + " " +
          Describe(it.guid(), it.m_qos.m_userData.getValue()));
  }
};

// These are rmw_fastrtps's choices for ROS's default, sensor-data and latched profiles.
template <class Qos>
Qos Profile(const std::string& name) {
  Qos qos;
  qos.reliability().kind = name == "lossy" ? BEST_EFFORT_RELIABILITY_QOS : RELIABLE_RELIABILITY_QOS;
  qos.durability().kind =
      name == "latched" ? TRANSIENT_LOCAL_DURABILITY_QOS : VOLATILE_DURABILITY_QOS;
  qos.history().depth = 10;
  qos.endpoint().history_memory_policy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
  qos.data_sharing().off();
  return qos;
}
}  // namespace

int main(int, char** arguments) {
  // Shared memory would reach beyond the network's namespace, and leave files after a kill.
  DomainParticipantQos qos;
  qos.transport().use_builtin_transports = false;
  qos.transport().user_transports.push_back(
      std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>());
  int lease_s = std::stoi(arguments[2]);
  qos.wire_protocol().builtin.discovery_config.leaseDuration = lease_s;
  qos.wire_protocol().builtin.discovery_config.leaseDuration_announcementperiod = 0.15 * lease_s;
  Printer printer;
  DomainParticipant* participant = DomainParticipantFactory::get_instance()->create_participant(
      std::stoi(arguments[1]), qos, &printer, StatusMask::none());
  Publisher* publisher = participant->create_publisher(PUBLISHER_QOS_DEFAULT);
  Subscriber* subscriber = participant->create_subscriber(SUBSCRIBER_QOS_DEFAULT);
  std::map<std::string, Topic*> topics;
  std::map<std::string, DataWriter*> writers;

  for (std::string verb, name, argument, profile; std::cin >> verb >> name >> argument;) {
    if (verb == "write") {
      Payload bytes;
      for (size_t i = 0; i < argument.size(); i += 2) {
        bytes.push_back(std::stoi(argument.substr(i, 2), nullptr, 16));
      }
      writers.at(name)->write(&bytes);
      continue;
    }
    std::cin >> profile;
    if (participant->find_type(argument).empty()) {
      TypeSupport(new RawType(argument)).register_type(participant);
    }
    if (topics.count(name) == 0) {
      topics[name] = participant->create_topic(name, argument, TOPIC_QOS_DEFAULT);
    }
    if (verb == "subscribe") {
      subscriber->create_datareader(topics[name], Profile<DataReaderQos>(profile), &printer);
    } else {
      writers[name] =
          publisher->create_datawriter(topics[name], Profile<DataWriterQos>(profile), &printer);
    }
  }
  // It leaves as a crashed node does, with no farewell.
  std::_Exit(0);
}
