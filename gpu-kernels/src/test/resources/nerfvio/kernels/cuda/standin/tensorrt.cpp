// A libnvinfer.so.10 and libnvonnxparser.so.10 for tests, which JavaCPP's real bindings load. It
// has only their binary layout: an object is a virtual table and a pointer to an implementation,
// whose own virtual table holds the methods. Any slot that is not listed here aborts.
// A plan is a prefix and the ONNX file, which the test's callback runs.
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace {

using Table = std::array<void*, 128>;
using Runner = void (*)(const char* onnx, size_t bytes, void* stream, void* input, void* output);

enum Severity { ERROR = 1, WARNING = 2 };
constexpr int FP16 = 0, TF32 = 6, WORKSPACE = 0;
const std::string PLAN = "plan";

struct Logger {
  virtual void log(int severity, const char* message) = 0;
};

struct Object;

struct Implementation {
  void** methods;
  Object* object;
};

struct Object {
  void** destructors;
  Implementation* pointer;
  Implementation implementation;
  std::string kind;
  Object* maker;
  Logger* logger;
  // The caller's ONNX file for a parser, and an own copy from the plan onwards.
  const char* source;
  size_t sourceBytes;
  std::string bytes;
  uint32_t flags = 1 << TF32;
  size_t workspace = SIZE_MAX;
  int auxiliaryStreams = -1;
  std::map<std::string, void*> tensors;
};

// Objects are never freed, so a stale one cannot pass for a new one.
std::set<Object*> live;
int version = 100300;
int requestedVersion;
std::string failing, lastBuild;
Runner runner;

void require(bool condition, const std::string& why) {
  if (condition) return;
  fprintf(stderr, "the stand-in TensorRT rejects: %s\n", why.c_str());
  abort();
}

Object* checked(Object* object, const std::string& kind) {
  require(live.count(object) && object->kind == kind, "this is no live " + kind);
  return object;
}

bool fails(Logger* logger, const std::string& call) {
  if (failing != call) return false;
  logger->log(ERROR, ("injected into " + call).c_str());
  logger->log(WARNING, "a warning, which is no reason");
  return true;
}

void unknownSlot() { require(false, "a call through an unknown slot"); }

void destroy(Object* object) {
  require(live.erase(object), "an object is deleted twice");
  for (Object* other : live) {
    require(other->maker != object, "a " + object->kind + " is deleted before its " + other->kind);
  }
}

struct Slot {
  template <class Function>
  Slot(int index, Function* function) : index(index), function((void*)function) {}
  int index;
  void* function;
};

Table tableOf(std::initializer_list<Slot> slots) {
  Table table;
  table.fill((void*)unknownSlot);
  for (Slot slot : slots) table[slot.index] = slot.function;
  return table;
}

// A virtual destructor has two slots, and only the second frees the object.
Table deleting = tableOf({{1, destroy}});
Table noMethods = tableOf({});

Object* make(const std::string& kind, Table& methods, Object* maker, Logger* logger) {
  Object* object = new Object{};
  object->destructors = deleting.data();
  object->pointer = &object->implementation;
  object->implementation = {methods.data(), object};
  object->kind = kind;
  object->maker = maker;
  object->logger = logger;
  live.insert(object);
  return object;
}

Object* child(Object* maker, const std::string& call, const std::string& kind, Table& methods) {
  return fails(maker->logger, call) ? nullptr : make(kind, methods, maker, maker->logger);
}

bool setTensorAddress(Implementation* self, const char* name, void* address) {
  Object* context = checked(self->object, "context");
  context->tensors[name] = address;
  return !fails(context->logger, "setTensorAddress");
}

bool enqueue(Implementation* self, void* stream) {
  Object* context = checked(self->object, "context");
  if (fails(context->logger, "enqueueV3")) return false;
  require(context->tensors.count("input") && context->tensors.count("output"), "an unset tensor");
  const std::string& onnx = context->maker->bytes;
  runner(onnx.data(), onnx.size(), stream, context->tensors["input"], context->tensors["output"]);
  return true;
}

Table contextMethods = tableOf({{24, setTensorAddress}, {37, enqueue}});

Object* createContext(Implementation* self, int allocationStrategy) {
  require(allocationStrategy == 0, "a context that does not allocate its own memory");
  return child(checked(self->object, "engine"), "createExecutionContext", "context",
               contextMethods);
}

Table engineMethods = tableOf({{5, createContext}});

Object* deserialize(Implementation* self, const char* blob, size_t bytes) {
  Object* runtime = checked(self->object, "runtime");
  std::string plan(blob, bytes);
  if (plan.rfind(PLAN, 0) != 0) {
    runtime->logger->log(ERROR, "this is no plan");
    return nullptr;
  }
  Object* engine = child(runtime, "deserializeCudaEngine", "engine", engineMethods);
  if (engine) engine->bytes = plan.substr(PLAN.size());
  return engine;
}

Table runtimeMethods = tableOf({{3, deserialize}});

void* planData(Implementation* self) { return checked(self->object, "plan")->bytes.data(); }
size_t planSize(Implementation* self) { return checked(self->object, "plan")->bytes.size(); }

Table planMethods = tableOf({{2, planData}, {3, planSize}});

void clearFlag(Implementation* self, int flag) {
  checked(self->object, "config")->flags &= ~(1u << flag);
}

void setFlag(Implementation* self, int flag) {
  checked(self->object, "config")->flags |= 1u << flag;
}

void setPoolLimit(Implementation* self, int pool, size_t bytes) {
  require(pool == WORKSPACE, "an unknown pool");
  checked(self->object, "config")->workspace = bytes;
}

void setAuxiliaryStreams(Implementation* self, int count) {
  checked(self->object, "config")->auxiliaryStreams = count;
}

Table configMethods =
    tableOf({{10, clearFlag}, {11, setFlag}, {43, setPoolLimit}, {54, setAuxiliaryStreams}});

Object* createConfig(Implementation* self) {
  return child(checked(self->object, "builder"), "createBuilderConfig", "config", configMethods);
}

Object* createNetwork(Implementation* self, uint32_t flags) {
  require(flags == 0, "a network with flags");
  return child(checked(self->object, "builder"), "createNetworkV2", "network", noMethods);
}

// The weights are read only now, through the parser and from the caller's memory.
Object* build(Implementation* self, Object* network, Object* config) {
  checked(network, "network");
  checked(config, "config");
  auto parser =
      std::find_if(live.begin(), live.end(), [&](Object* o) { return o->maker == network; });
  require(parser != live.end() && (*parser)->source, "a network without its parser");
  require((config->flags & ~(1 << FP16 | 1 << TF32)) == 0, "an unknown flag");
  lastBuild = std::string(config->flags & 1 << FP16 ? "FP16, " : "") +
              (config->flags & 1 << TF32 ? "TF32, " : "") +
              std::to_string(config->workspace >> 20) + " MB, " +
              std::to_string(config->auxiliaryStreams) + " more streams";
  Object* plan =
      child(checked(self->object, "builder"), "buildSerializedNetwork", "plan", planMethods);
  if (plan) plan->bytes = PLAN + std::string((*parser)->source, (*parser)->sourceBytes);
  return plan;
}

Table builderMethods = tableOf({{7, createConfig}, {8, createNetwork}, {14, build}});

bool parse(Object* self, const char* onnx, size_t bytes, const char*) {
  checked(self, "parser")->source = onnx;
  self->sourceBytes = bytes;
  return !fails(self->logger, "parse");
}

// A parser has no implementation apart from itself.
Table parserMethods = tableOf({{0, parse}, {9, destroy}});

Object* createRoot(const std::string& call, const std::string& kind, Table& methods, Logger* logger,
                   int requested) {
  requestedVersion = requested;
  return fails(logger, call) ? nullptr : make(kind, methods, nullptr, logger);
}

}  // namespace

extern "C" {

int getInferLibVersion() { return version; }

void* createInferBuilder_INTERNAL(void* logger, int requested) {
  return createRoot("createInferBuilder", "builder", builderMethods, (Logger*)logger, requested);
}

void* createInferRuntime_INTERNAL(void* logger, int requested) {
  return createRoot("createInferRuntime", "runtime", runtimeMethods, (Logger*)logger, requested);
}

void* createNvOnnxParser_INTERNAL(void* network, void* logger, int) {
  if (fails((Logger*)logger, "createParser")) return nullptr;
  Object* parser = make("parser", noMethods, checked((Object*)network, "network"), (Logger*)logger);
  parser->destructors = parserMethods.data();
  return parser;
}

void standIn_setUpTensorRt(int installedVersion, const char* failingCall, Runner run) {
  version = installedVersion;
  failing = failingCall;
  runner = run;
}

int standIn_requestedVersion() { return requestedVersion; }
int standIn_liveObjects() { return live.size(); }
const char* standIn_lastBuild() { return lastBuild.c_str(); }
}
