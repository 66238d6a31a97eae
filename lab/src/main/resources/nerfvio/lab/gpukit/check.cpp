// check architecture | compare [VIEWS] | time. The script `run` builds this and calls it.
#include <chrono>
#include <cstdio>
#include <functional>

#include "scene.h"

namespace {

constexpr double PIXEL_TOLERANCE = 1e-5;
constexpr double SSIM_TOLERANCE = 1e-4;

// The differences between one kind of result and the CPU's.
struct Difference {
  const char* subject;
  double tolerance;
  size_t values = 0, identical = 0, wrong = 0;
  double largest = 0;

  void add(Array actual, const std::vector<float>& expected) {
    for (size_t i = 0; i < expected.size(); i++) {
      double error = std::fabs(double{actual.host[i]} - expected[i]);
      values++;
      identical += error == 0;
      wrong += !(error <= tolerance);
      if (std::isnan(error) || error > largest) largest = error;
    }
  }

  bool print() const {
    bool passed = wrong == 0 && values > 0;
    printf("| %s | %zu | %zu | %zu | %.1e | %.0e | %s |\n", subject, values, identical, wrong,
           largest, tolerance, passed ? "ok" : "FAILED");
    return passed;
  }
};

void addPixels(Scene& scene, int view, Difference& difference) {
  scene.fetchPixels();
  difference.add(scene.grey, scene.data.floats("grey" + std::to_string(view)));
  difference.add(scene.depth, scene.data.floats("depth" + std::to_string(view)));
  difference.add(scene.opacity, scene.data.floats("opacity" + std::to_string(view)));
}

bool compare(Scene& scene, int views) {
  Difference fused = {"march, shade", PIXEL_TOLERANCE};
  Difference apart = {"march, encode, composite", PIXEL_TOLERANCE};
  Difference ssim = {"ssim", SSIM_TOLERANCE};
  for (int view = 0; view < views; view++) {
    scene.march(view);
    scene.clearPixels();
    scene.shade();
    addPixels(scene, view, fused);
    scene.clearPixels();
    scene.encode();
    scene.decodeOnHost();
    scene.composite();
    addPixels(scene, view, apart);
  }
  scene.compareImages();
  scene.gpu.fetch(scene.scores);
  scene.gpu.wait();
  ssim.add(scene.scores, scene.data.floats("scores"));

  printf("%s; %d views of %dx%d\n\n", scene.gpu.describe().c_str(), views, scene.width,
         scene.height);
  puts("| Kernels | Values | Identical | Wrong | Largest difference | Tolerance | |");
  puts("|---|--:|--:|--:|--:|--:|---|");
  bool passed = true;
  for (const Difference& difference : {fused, apart, ssim}) passed &= difference.print();
  return passed;
}

// Each round takes the next view, so that the caches do not hold exactly its data. Rounds repeat
// for half a second, which also lets the GPU raise its clock.
void time(Scene& scene, const char* subject, const std::function<void(int view)>& prepare,
          const std::function<void(int view)>& work) {
  using Clock = std::chrono::steady_clock;
  std::vector<double> timesMs;
  Clock::time_point end = Clock::now() + std::chrono::milliseconds(500);
  do {
    int view = timesMs.size() % scene.views.size();
    prepare(view);
    scene.gpu.wait();
    Clock::time_point start = Clock::now();
    work(view);
    scene.gpu.wait();
    timesMs.push_back(std::chrono::duration<double, std::milli>(Clock::now() - start).count());
  } while (Clock::now() < end);
  std::sort(timesMs.begin(), timesMs.end());
  double median = timesMs[timesMs.size() / 2];
  printf("| %s | %.3f | %.3f | %.1f | %zu |\n", subject, median, timesMs.front(),
         scene.rays / median / 1000, timesMs.size());
}

void timeAll(Scene& scene) {
  auto nothing = [](int) {};
  auto march = [&](int view) { scene.march(view); };
  printf("| %d rays, from launch to finish | Median, ms | Best, ms | M rays/s | Rounds |\n",
         scene.rays);
  puts("|---|--:|--:|--:|--:|");
  time(scene, "A render, with its copies", nothing, [&](int view) {
    scene.sendRays();
    scene.march(view);
    scene.shade();
    scene.fetchPixels();
  });
  time(scene, "march", nothing, march);
  time(scene, "shade", march, [&](int) { scene.shade(); });
  time(scene, "encode", march, [&](int) { scene.encode(); });
  scene.decodeOnHost();
  time(scene, "composite", march, [&](int) { scene.composite(); });
  time(scene, "ssim", nothing, [&](int) { scene.compareImages(); });
}

bool run(const std::vector<std::string>& words) {
  Gpu gpu;
  bool passed = true;
  if (words.at(0) == "architecture") {
    puts(gpu.architecture().c_str());
  } else {
    Data data("build/data");
    Scene scene(gpu, data);
    int views = scene.views.size();
    if (words[0] == "time") {
      timeAll(scene);
    } else {
      passed = compare(scene, words.size() > 1 ? std::min(views, std::stoi(words[1])) : views);
    }
  }
  gpu.close();
  return passed;
}

}  // namespace

int main(int count, char** arguments) {
  try {
    return run({arguments + 1, arguments + count}) ? 0 : 1;
  } catch (const std::exception& failure) {
    fprintf(stderr, "check: %s\n", failure.what());
    return 1;
  }
}
