// Checks the engine without Python, so that it can run under emulation of other processors.
// Each program is compared with its stages' defining formulas, entry by entry.
#include <bit>
#include <cmath>
#include <complex>
#include <cstdio>
#include <numbers>
#include <random>

#include "kernels/paley.hpp"
#include "runtime/dispatch.hpp"
#include "runtime/executor.hpp"
#include "runtime/program.hpp"

namespace {

using namespace jacket;
using Number = std::complex<double>;

constexpr std::uint64_t prime = 998244353;
int passed = 0;
int failed = 0;

Stage stage(Kind kind, std::size_t order, std::size_t stride, StageData data = {}) {
  return {kind, order, stride, std::make_shared<const StageData>(std::move(data))};
}

Number root_power(std::size_t exponent, std::size_t order) {
  return std::polar(1.0, -2 * std::numbers::pi * static_cast<double>(exponent % order) /
                             static_cast<double>(order));
}

Number entry(const Stage& stage, std::size_t row, std::size_t column) {
  const auto sign = [](bool negative) { return Number(negative ? -1 : 1); };
  const int bits = std::countr_zero(stage.order);
  switch (stage.kind) {
    case Kind::walsh: return sign(std::popcount(row & column) % 2 == 1);
    case Kind::centre_weighted:
      return sign(std::popcount(row & column) % 2 == 1) *
             (row % 3 != 0 && column % 3 != 0 ? stage.data->numbers[0] : 1);
    case Kind::dense: return stage.data->numbers[row * stage.order + column];
    case Kind::signs: return sign(stage.bit(row * stage.order + column));
    case Kind::fourier: return root_power(row * column, stage.order);
    case Kind::twisted:
      return root_power(reverse_bits(row, bits) * column, stage.order);  // r = m - 1
    case Kind::diagonal: return row == column ? stage.data->numbers[row] : 0;
    case Kind::sign_diagonal: return row == column ? sign(stage.bit(row)) : 0;
    case Kind::sequency: return row == reverse_bits(column ^ column >> 1, bits) ? 1 : 0;
    default: return column == stage.data->integers[row] ? 1 : 0;
  }
}

std::vector<Number> by_formula(const std::vector<Stage>& stages, std::size_t inner,
                               std::vector<Number> x) {
  for (const Stage& one : restride(stages, inner)) {
    std::vector<Number> y(x.size());
    for (std::size_t row = 0; row < one.order; ++row) {
      for (std::size_t column = 0; column < one.order; ++column) {
        const Number factor = entry(one, row, column);
        for (std::size_t start = 0; factor != 0.0 && start < x.size(); start += one.span()) {
          for (std::size_t i = start; i < start + one.stride; ++i) {
            y[i + row * one.stride] += factor * x[i + column * one.stride];
          }
        }
      }
    }
    x = y;
  }
  return x;
}

template <class Value>
void run(Program& program, std::size_t inner, std::vector<Value>& values) {
  auto* bytes = reinterpret_cast<std::byte*>(values.data());
  execute(program.ring(), *program.pass_for(inner),
          {bytes, bytes, values.size() * sizeof(Value), 0}, 2);
}

void record(bool good, const char* name, std::size_t length) {
  ++(good ? passed : failed);
  if (!good) std::printf("FAILED: %s of length %zu\n", name, length);
}

template <class Value>
void check(const char* name, Element element, std::size_t length,
           const std::vector<Stage>& stages) {
  constexpr bool is_complex = !std::is_arithmetic_v<Value>;
  Program program(std::make_shared<Ring>(element), Storage::element, length, stages);
  std::minstd_rand random(length);
  for (const std::size_t inner : {1, 5}) {
    std::vector<Value> values(3 * length * inner);
    for (Value& value : values) {
      const auto draw = [&] { return static_cast<int>(random() % 19) - 9; };
      if constexpr (is_complex) {
        value = Value(draw(), draw());
      } else {
        value = static_cast<Value>(draw());
      }
    }
    const auto wanted = by_formula(stages, inner, {values.begin(), values.end()});
    run(program, inner, values);
    double error = 0;
    double size = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      error += std::norm(Number(values[i]) - wanted[i]);
      size += std::norm(wanted[i]);
    }
    const bool single = element == Element::float32 || element == Element::complex64;
    record(std::sqrt(error / size) < (single ? 1e-6 : 1e-14), name, length);
  }
}

template <class Value>
void check_walsh(Element element) {
  for (const std::size_t n : {2, 16, 512}) {
    check<Value>("WHT", element, n, {stage(Kind::walsh, n, 1)});
    check<Value>("sequency WHT", element, n,
                 {stage(Kind::sequency, n, 1), stage(Kind::walsh, n, 1)});
  }
  check<Value>("randomised WHT", element, 16384,
               {stage(Kind::sign_diagonal, 64, 1, {{}, {0x9E3779B97F4A7C15}}),
                stage(Kind::walsh, 128, 1), stage(Kind::walsh, 128, 128)});
  for (const std::size_t order : {12, 24, 28}) {
    StageData signs{{}, std::vector<std::uint64_t>(divide_up(order * order, 64))};
    for (std::size_t i = 0; i < order * order; ++i) {
      signs.integers[i / 64] |=
          static_cast<std::uint64_t>(paley_negative(order, i / order, i % order)) << i % 64;
    }
    check<Value>("real Hadamard", element, 16 * order,
                 {stage(Kind::walsh, 16, 1), stage(Kind::signs, order, 16, signs)});
  }
}

template <class Value>
void check_floats(Element element) {
  check_walsh<Value>(element);
  check<Value>("RJT", element, 256,
               {stage(Kind::centre_weighted, 4, 1, {{2.5}, {}}), stage(Kind::walsh, 64, 4)});
  check<Value>("small factors", element, 60,
               {stage(Kind::diagonal, 3, 1, {{2, -1, 0.5}, {}}),
                stage(Kind::dense, 2, 3, {{1, 2, 3, -4}, {}}),
                stage(Kind::permutation, 5, 12, {{}, {3, 0, 4, 1, 2}})});
}

template <class Value>
void check_complex(Element element) {
  check_floats<Value>(element);
  for (const std::size_t n : {3, 7, 11, 12, 13, 15, 17, 20, 25, 32, 90, 131, 1000}) {
    check<Value>("DFT", element, n, {stage(Kind::fourier, n, 1, {{}, {1}})});
  }
  check<Value>("(GT)_r", element, 256, {stage(Kind::twisted, 256, 1, {{}, {1, 7, 0}})});
}

void check_ntt(Element element, std::size_t n) {
  const std::uint64_t root = power_mod(3, (prime - 1) / n, prime);
  Program program(std::make_shared<Ring>(element, prime), Storage::int64, n,
                  {stage(Kind::fourier, n, 1, {{}, {root}})});
  std::vector<std::uint64_t> x(n);
  for (std::size_t j = 0; j < n; ++j) x[j] = power_mod(j, 12345, prime);
  std::vector<std::uint64_t> wanted(n);
  for (std::size_t k = 0; k < n; ++k) {
    const std::uint64_t point = power_mod(root, k, prime);
    for (std::size_t j = n; j-- > 0;) wanted[k] = (wanted[k] * point + x[j]) % prime;
  }
  run(program, 1, x);
  record(x == wanted, "NTT", n);
}

void check_float16() {
  Program program(std::make_shared<Ring>(Element::float32), Storage::float16, 2,
                  {stage(Kind::walsh, 2, 1)});
  std::vector<std::uint16_t> x{0x3C00, 0x4000, 0x0003,
                               0x0001, 0x7BFF, 0x7BFF};  // 1, 2, subnormals, the largest
  run(program, 1, x);
  record(x == std::vector<std::uint16_t>{0x4200, 0xBC00, 0x0004, 0x0002, 0x7C00, 0}, "float16", 2);
}

}  // namespace

int main() {
  check_walsh<std::int32_t>(Element::int32);
  check_walsh<std::int64_t>(Element::int64);
  check_floats<float>(Element::float32);
  check_floats<double>(Element::float64);
  check_complex<std::complex<float>>(Element::complex64);
  check_complex<std::complex<double>>(Element::complex128);
  for (const std::size_t n : {8, 119, 1792}) {
    check_ntt(Element::modular32, n);
    check_ntt(Element::modular64, n);
  }
  check_float16();
  std::printf("%s: %d passed, %d failed\n", chosen_target().name, passed, failed);
  return failed == 0 ? 0 : 1;
}
