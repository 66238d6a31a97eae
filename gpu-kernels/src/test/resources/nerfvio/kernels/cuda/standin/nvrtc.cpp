// A libnvrtc.so.12 for tests. It gives the source, as it is, to g++, and keeps each result in the
// folder STAND_IN_HOME under the source's hash. Its "cubin" is the path of that shared library.
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <fstream>
#include <iterator>
#include <set>
#include <string>

namespace {

enum Result {
  SUCCESS = 0,
  INVALID_INPUT = 3,
  INVALID_PROGRAM = 4,
  INVALID_OPTION = 5,
  COMPILATION = 6
};

struct Program {
  std::string source, cubin, log;
};

std::set<Program*> programs;
int compilations;

// $1: the stand-in's folder. $2: the files' common stem.
const char* const COMPILE = "bash \"$1/compile.sh\" \"$2.cu\" \"$2.so\" 2>\"$2.log\"";

bool compile(Program& program, const std::string& home, const std::string& library) {
  std::string stem = library + "." + std::to_string(getpid());
  std::ofstream(stem + ".cu") << program.source;
  const char* words[] = {"sh", "-c", COMPILE, "sh", home.c_str(), stem.c_str(), nullptr};
  pid_t child;
  int status = -1;
  if (posix_spawnp(&child, "sh", nullptr, nullptr, (char**)words, environ) == 0) {
    waitpid(child, &status, 0);
  }
  std::ifstream log(stem + ".log");
  program.log.assign(std::istreambuf_iterator<char>(log), {});
  remove((stem + ".log").c_str());
  remove((stem + ".cu").c_str());
  return status == 0 && rename((stem + ".so").c_str(), library.c_str()) == 0;
}

Result sizeOf(Program* program, std::string Program::*text, size_t* size) {
  if (!programs.count(program)) return INVALID_PROGRAM;
  *size = (program->*text).size() + 1;
  return SUCCESS;
}

Result copyOf(Program* program, std::string Program::*text, char* to) {
  if (!programs.count(program)) return INVALID_PROGRAM;
  strcpy(to, (program->*text).c_str());
  return SUCCESS;
}

}  // namespace

extern "C" {

const char* nvrtcGetErrorString(Result result) {
  return result == COMPILATION ? "NVRTC_ERROR_COMPILATION" : "NVRTC_ERROR";
}

Result nvrtcVersion(int* major, int* minor) {
  *major = 12;
  *minor = 6;
  return SUCCESS;
}

Result nvrtcCreateProgram(Program** program, const char* source, const char*, int headerCount,
                          const char* const*, const char* const*) {
  if (!program || !source || headerCount != 0) return INVALID_INPUT;
  programs.insert(*program = new Program{source, "", ""});
  return SUCCESS;
}

Result nvrtcDestroyProgram(Program** program) {
  if (!programs.erase(*program)) return INVALID_PROGRAM;
  delete *program;
  *program = nullptr;
  return SUCCESS;
}

Result nvrtcCompileProgram(Program* program, int count, const char* const* options) {
  if (!programs.count(program)) return INVALID_PROGRAM;
  // The g++ command is equivalent to exactly these options.
  std::set<std::string> expected = {"--std=c++17", "--fmad=false", "--gpu-architecture=sm_87"};
  if (std::set<std::string>(options, options + count) != expected) return INVALID_OPTION;
  // NVRTC has no standard headers.
  if (program->source.find("#include") != std::string::npos) return COMPILATION;
  compilations++;
  std::string home = getenv("STAND_IN_HOME");
  std::string hash = std::to_string(std::hash<std::string>()(program->source));
  std::string library = home + "/kernel-" + hash + ".so";
  if (access(library.c_str(), R_OK) != 0 && !compile(*program, home, library)) return COMPILATION;
  program->cubin = library;
  return SUCCESS;
}

Result nvrtcGetCUBINSize(Program* program, size_t* size) {
  return sizeOf(program, &Program::cubin, size);
}
Result nvrtcGetCUBIN(Program* program, char* to) { return copyOf(program, &Program::cubin, to); }
Result nvrtcGetProgramLogSize(Program* program, size_t* size) {
  return sizeOf(program, &Program::log, size);
}
Result nvrtcGetProgramLog(Program* program, char* to) { return copyOf(program, &Program::log, to); }

int standIn_compilations() { return compilations; }
int standIn_livePrograms() { return programs.size(); }
}
