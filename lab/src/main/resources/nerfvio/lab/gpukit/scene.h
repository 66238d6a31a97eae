// A map's field on the GPU, with each kernel launched as nerfvio launches it.
#pragma once

#include <cmath>

#include "data.h"
#include "driver.h"

struct View {
  double rotationAndCentre[12];
};

class Scene {
 public:
  Scene(Gpu& gpu, const Data& data) : gpu(gpu), data(data) {
    std::vector<float> entries;
    std::vector<int> first = {0};
    for (int level = 0; level < LEVELS; level++) {
      std::vector<float> table = data.floats("table" + std::to_string(level));
      entries.insert(entries.end(), table.begin(), table.end());
      first.push_back(entries.size() / 4);
    }
    tables = gpu.upload(entries);
    firstEntries = gpu.upload(first);
    // The rows of empty slots are never written, but they are copied.
    gpu.fill(features, 0);
  }

  void sendRays() {
    gpu.send(rayX);
    gpu.send(rayY);
  }

  void march(int view) {
    gpu.launch(marchRays, rays, BLOCK, views[view], spacing, rayX, rayY, rays, rays, bricks[0],
               bricks[1], bricks[2], cells, distances, footprints, counts, points, tAndAlpha);
  }

  void shade() {
    gpu.launch(shadeRays, rays, BLOCK, rays, rays, counts, points, tAndAlpha, cellSizes,
               firstEntries, tables, parameters, mlp.back(), depthScale, grey, depth, opacity);
  }

  void encode() {
    gpu.launch(encodeSamples, LEVELS * rays, BLOCK, rays, rays, counts, points, cellSizes,
               firstEntries, tables, features);
  }

  // Does TensorRT's part between encode and composite: relu(features W + b) v + c.
  void decodeOnHost() {
    gpu.fetch(counts);
    gpu.fetch(features);
    gpu.wait();
    const float *bias = &mlp[WIDTH * WIDTH], *output = bias + WIDTH;
    for (int sample = 0; sample < SLOTS * rays; sample++) {
      if (sample / rays >= reinterpret_cast<int*>(counts.host)[sample % rays]) continue;
      double sum = mlp.back();
      for (int unit = 0; unit < WIDTH; unit++) {
        double hidden = bias[unit];
        for (int i = 0; i < WIDTH; i++) {
          hidden += features.host[sample * WIDTH + i] * mlp[i * WIDTH + unit];
        }
        sum += std::max(hidden, 0.0) * output[unit];
      }
      radiance.host[sample] = sum;
    }
    gpu.send(radiance);
  }

  void composite() {
    gpu.launch(compositeRays, rays, BLOCK, rays, rays, counts, tAndAlpha, radiance, depthScale,
               grey, depth, opacity);
  }

  void compareImages() {
    gpu.launch(compareCells, scores.words * SSIM_BLOCK, SSIM_BLOCK, imageA, imageB, width, cellPx,
               exponents[0], exponents[1], scores);
  }

  // NaNs show a pixel that a kernel does not write.
  void clearPixels() {
    for (Array array : {grey, depth, opacity}) gpu.fill(array, 0x7fc00000);
  }

  void fetchPixels() {
    for (Array array : {grey, depth, opacity}) gpu.fetch(array);
    gpu.wait();
  }

  Gpu& gpu;
  const Data& data;
  const std::vector<View> views = data.get<View>("views");
  const int width = data.integer("width"), height = data.integer("height"), rays = width * height;
  const Array grey = gpu.allocate(rays), depth = gpu.allocate(rays), opacity = gpu.allocate(rays);
  const Array scores = gpu.allocate(data.floats("scores").size());

 private:
  static constexpr int BLOCK = 128, SSIM_BLOCK = 64, LEVELS = 8, WIDTH = 32, SLOTS = 3;

  Array upload(const char* name) { return gpu.upload(data.floats(name)); }

  const CUfunction marchRays = gpu.load("build/march.cubin", "marchRays");
  const CUfunction shadeRays = gpu.load("build/shade.cubin", "shadeRays");
  const CUfunction encodeSamples = gpu.load("build/encode.cubin", "encodeSamples");
  const CUfunction compositeRays = gpu.load("build/composite.cubin", "compositeRays");
  const CUfunction compareCells = gpu.load("build/ssim.cubin", "compareCells");

  const std::vector<int> bricks = data.get<int>("bricks");
  const std::vector<float> mlp = data.floats("mlp"), exponents = data.floats("exponents");
  const float spacing = data.real("spacing"), depthScale = data.real("depthScale");
  const int cellPx = data.integer("cellPx");

  const Array rayX = upload("rayX"), rayY = upload("rayY");
  const Array cells = gpu.upload(data.get<int>("cells"));
  const Array distances = upload("distances"), footprints = upload("footprints");
  const Array cellSizes = upload("cellSizes"), parameters = upload("mlp");
  const Array imageA = upload("grey0"), imageB = upload("otherImage");
  Array firstEntries, tables;

  const Array counts = gpu.allocate(rays), points = gpu.allocate(4 * SLOTS * rays);
  const Array tAndAlpha = gpu.allocate(2 * SLOTS * rays);
  const Array features = gpu.allocate(WIDTH * SLOTS * rays), radiance = gpu.allocate(SLOTS * rays);
};
