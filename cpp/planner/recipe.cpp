#include "planner/recipe.hpp"

#include <utility>

namespace jacket {
namespace {

const char* name_of(Method method) {
  switch (method) {
    case Method::blocked: return "blocks";
    case Method::registers: return "registers";
    case Method::walsh_columns: return "Walsh columns";
    case Method::ordered_registers: return "ordered registers";
    case Method::ordered: return "ordered";
    case Method::columns: return "columns";
    case Method::lanes: return "lanes";
    case Method::dense_product: return "product";
    case Method::direct_sum: return "direct sum";
    case Method::transposed: return "transposed";
    case Method::generalised_columns: return "generalised columns";
    case Method::generalised_registers: return "generalised registers";
    case Method::short_generalised: return "short generalised";
    case Method::diagonal: return "diagonal";
    case Method::gather: return "gather";
    case Method::runs: return "runs";
    case Method::selection: return "selection";
    case Method::resizing: return "resizing";
    case Method::short_fourier: return "short FFT";
    case Method::mixed_radix: return "mixed-radix FFT";
    case Method::register_fourier: return "FFT in registers";
    case Method::four_step: return "four-step FFT";
    case Method::bluestein: return "Bluestein FFT";
    case Method::real_fourier: return "real FFT";
    case Method::mirror: return "mirror";
    case Method::circulant: return "convolution";
    case Method::exact_circulant: return "limbs";
  }
  return "";
}

}  // namespace

std::string describe(const Recipe& recipe) {
  std::string text = name_of(recipe.method);
  if (recipe.method == Method::blocked) {
    if (recipe.parts.empty()) return "copy";
    if (recipe.parts.size() == 1) return describe(recipe.parts[0]);
    text += " of " + std::to_string(divide_up(recipe.block, kibibyte)) + " KiB";
  }
  const char* separator = " ";
  for (const std::size_t size : recipe.radices.empty() ? recipe.fft_lengths : recipe.radices) {
    text += std::exchange(separator, "x") + std::to_string(size);
  }
  if (recipe.limb_bits != 0) text += " of " + std::to_string(recipe.limb_bits) + " bits";
  separator = " [";
  for (const Recipe& part : recipe.parts) text += std::exchange(separator, ", ") + describe(part);
  return recipe.parts.empty() ? text : text + "]";
}

}  // namespace jacket
