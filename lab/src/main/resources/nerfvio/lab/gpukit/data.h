// The kit's data. Each array is a line with its name and length in bytes, and then those bytes.
#pragma once

#include <cstring>
#include <fstream>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

class Data {
 public:
  explicit Data(const std::string& file) {
    std::ifstream in(file, std::ios::binary);
    std::string name;
    for (size_t bytes; in >> name >> bytes && in.ignore();) {
      std::string& content = arrays[name];
      content.resize(bytes);
      if (!in.read(content.data(), bytes)) throw std::runtime_error(file + " is cut short");
    }
  }

  template <class T>
  std::vector<T> get(const std::string& name) const {
    if (!arrays.count(name)) throw std::runtime_error("the data has no " + name);
    const std::string& content = arrays.at(name);
    std::vector<T> values(content.size() / sizeof(T));
    memcpy(values.data(), content.data(), values.size() * sizeof(T));
    return values;
  }

  // A quantised array is stored as bytes, which index a codebook.
  std::vector<float> floats(const std::string& name) const {
    if (!arrays.count(name + ".codes")) return get<float>(name);
    std::vector<float> codebook = get<float>(name + ".codebook"), values;
    for (unsigned char code : arrays.at(name + ".codes")) values.push_back(codebook.at(code));
    return values;
  }

  int integer(const std::string& name) const { return get<int>(name).at(0); }
  float real(const std::string& name) const { return get<float>(name).at(0); }

 private:
  std::map<std::string, std::string> arrays;
};
