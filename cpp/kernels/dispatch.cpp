#include "kernels/dispatch.hpp"

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "base/system.hpp"

namespace jacket {

namespace baseline {
extern const InstructionSet instruction_set;
}
#ifdef __x86_64__
namespace avx2 {
extern const InstructionSet instruction_set;
}
namespace avx512 {
extern const InstructionSet instruction_set;
}
#endif

namespace {

std::vector<const InstructionSet*> compiled_sets() {
#ifdef __x86_64__
  return {&baseline::instruction_set, &avx2::instruction_set, &avx512::instruction_set};
#else
  return {&baseline::instruction_set};
#endif
}

std::size_t count_supported() {
#ifdef __x86_64__
  return runs_avx512() ? 3 : runs_avx2() ? 2 : 1;
#else
  return 1;
#endif
}

const InstructionSet& choose_set() {
  const auto& supported = supported_instruction_sets();
  const char* variable = std::getenv("JACKET_ISA");  // NOLINT(concurrency-mt-unsafe): at import
  if (variable == nullptr || *variable == '\0') return *supported.back();
  std::string wanted = variable;
  for (char& letter : wanted) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  std::string names;
  const auto compiled = compiled_sets();
  for (std::size_t level = 0; level < compiled.size(); ++level) {
    if (wanted == compiled[level]->name) return *supported[std::min(level, supported.size() - 1)];
    names += std::string(level == 0 ? "" : ", ") + compiled[level]->name;
  }
  throw std::invalid_argument("JACKET_ISA is '" + wanted + "'; unset it or choose from " + names);
}

}  // namespace

const std::vector<const InstructionSet*>& supported_instruction_sets() {
  static const auto sets = [] {
    auto compiled = compiled_sets();
    compiled.resize(count_supported());
    return compiled;
  }();
  return sets;
}

const InstructionSet& chosen_instruction_set() {
  static const InstructionSet& set = choose_set();
  return set;
}

Kernels kernels_for(Element element, Reduction reduction) {
  const Kernels kernels = chosen_instruction_set().kernels(element, reduction);
  return kernels.lanes != 0 ? kernels : baseline::instruction_set.kernels(element, reduction);
}

}  // namespace jacket
